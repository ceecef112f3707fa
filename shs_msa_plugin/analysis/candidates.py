"""The candidates: each particle with each interaction, what it costs, and where its fit starts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from ..common.numbers import Values
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.parameters import Parameters
from ..fitting.priors import with_priors
from ..fitting.wanted import with_given_steps
from ..hosts.catalogue import INTERACTIONS
from ..hosts.choices import BEST, particles_for
from ..models import roles
from ..models.catalogue import BINARY, paired
from ..models.model import CHARGED_STICKY, STICKY, Model
from .composition import with_composition
from .options import FitOptions

PARAMETER_COST = 7.0
"""In the score, for each beyond those of sticky spheres."""
_COST_OF_ADHESION = 2.0  # beside a charge. It is what is asked for, so its range must stay open.
MOST_ADHESION = 3.0  # only a very dilute sample has a state there, and it then stands for no bound
_THINNEST, _NARROWEST = 0.5, 0.005  # a shell in Å, and a polydispersity: at 0 neither has a slope
SHELL = "shell over core"
"""Among proportions, the ratio of their contrasts."""


class Form(NamedTuple):
    """A row of the table of particles."""

    proportions: Sequence[Values]
    """To start from. Their lengths may be in any unit."""
    within: tuple[str, ...] = ("sphere",)
    """The simpler particles that it can imitate."""
    is_costly: bool = False
    """Then it is tried only while nothing else is enough, and from one of those."""


def _each(**values: Sequence[float]) -> list[Values]:
    return [dict(zip(values, row, strict=True)) for row in product(*values.values())]


def _coated(shares: Sequence[float], contrasts: Sequence[float], **others: Any) -> list[Values]:
    return _each(**others, thickness=shares, **{SHELL: contrasts})


_SHELLS = {SHELL: [0.35, 1.8, -1.2]}
FORMS = {
    "sphere": Form(_each(radius=[1]), within=()),
    "ellipsoid": Form(_each(radius_equatorial=[1], radius_polar=[0.3, 0.65, 1.5, 2.4, 3.8])),
    "fuzzy_sphere": Form(_each(radius=[1], fuzziness=[0.1, 0.25])),
    "vesicle": Form(_each(radius=[1], thickness=[0.12, 0.35])),
    "core_shell_sphere": Form(
        _coated([0.2, 0.55], [0.35, 2.0, -1.2, -0.3], radius=[1]),
        ("sphere", "fuzzy_sphere", "vesicle"),
    ),
    "polymer_micelle": Form(
        _each(radius_core=[1], rg=[0.2, 0.45], n_aggreg=[80], **{SHELL: [0.3, 1.2]}),
        ("sphere", "fuzzy_sphere"),
    ),
    "binary": Form(
        _each(radius_1=[1], radius_2=[0.3, 0.5, 0.7], volfraction_2=[0.3, 0.7]),
        ("sphere", "ellipsoid", "core_shell_sphere", "polymer_micelle"),
        is_costly=True,
    ),
    "core_shell_ellipsoid": Form(
        _each(radius_equat_core=[1], x_core=[0.3, 0.6, 1.8], thick_shell=[0.35], **_SHELLS),
        ("ellipsoid", "vesicle", "core_shell_sphere"),
        is_costly=True,
    ),
}
FORMS["core_shell"] = FORMS["core_shell_sphere"]

# These describe the solvent or the theory, so a model that lacks them loses nothing.
_SPARED = (
    *(roles.SALT, roles.TEMPERATURE, roles.PERMITTIVITY, roles.SLD),
    *(roles.CLOSURE, roles.EXPONENT, roles.WELL_WIDTH),
)
_SAME_SLD = {"sld": "sld_core", "sld_core": "sld"}
# A micelle's number of chains is not counted, since the data show it only roughly.
_OF_THE_SHAPE = roles.RADIUS, roles.THICKNESS, roles.RATIO, roles.SLD, roles.WIDTH, roles.OTHER


def _renamed(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """What is known of a solid particle's SLD is known of a core's, and the reverse."""
    same = {"sld": "sld_shell"} if model.particle.name == "vesicle" else _SAME_SLD
    own = {name: given[other] for name, other in same.items() if other in given} | dict(given)
    return {name: value for name, value in own.items() if name in model.known}


def _contradicts(model: Model, options: FitOptions) -> bool:
    """A force that is fixed at 0 rules out the models that have it for their own sake."""
    every, known = options.fitted_model, {**options.start, **options.fix, **options.each}
    absent = [n for n in every.with_role(options.fix, *roles.FORCES) if options.is_fixed_at_0(n)]
    lacked = (name for name in options.named - {*absent, *model.known} if name in every.parameters)
    if any(every.role(name) not in _SPARED for name in lacked):
        return True
    if model.named(roles.CHARGE) and any(name in model.known for name in absent):
        return True
    core = known.get("sld_core", "sld_solvent")
    return model.particle.name == "vesicle" and core not in (
        "sld_solvent",
        known.get("sld_solvent"),
    )


def _as_taken_by(model: Model, options: FitOptions) -> FitOptions:
    own: dict[str, Any] = {
        n: _renamed(model, getattr(options, n)) for n in ("start", "fix", "free")
    }
    if model.particle is BINARY:  # one kind of particle in two sizes
        own["fix"] |= (
            {"adhesion_2": "adhesion_1"} if not own["fix"].keys() & model.taus.values() else {}
        )
    others = {n: v for n, v in options.each.items() if n not in options.fitted_model.parameters}
    own["each"] = _renamed(model, options.each) | others
    own["share"] = tuple(name for name in options.share if name in model.known)
    return replace(options, **own, model=str(model.alias), shape=model.particle.shape).checked()


def options_for(model: Model, options: FitOptions) -> FitOptions | None:
    """As one model of a search takes them. None if it contradicts what the user gave."""
    try:
        return None if _contradicts(model, options) else _as_taken_by(model, options)
    except ValueError:  # such as solid spheres with the solvent's SLD
        return None


def _searchable(parameters: Parameters) -> Parameters:
    floors = {roles.WIDTH: _NARROWEST, roles.THICKNESS: _THINNEST}
    bounds = {}
    for key, (low, high) in parameters.varied.items():
        low = low or min(floors.get(parameters.role(key), 0.0), high / 2)
        is_open = parameters.role(key) is roles.ADHESION and high == float("inf")
        bounds[key] = low, max(MOST_ADHESION, 2 * low) if is_open else high
    return parameters.vary(**bounds)


def _with_costs(parameters: Parameters) -> Parameters:
    """Sticky spheres have a radius, a width and an adhesion for nothing."""
    model, varied = parameters.chain.model, {*map(roles.name_of, parameters.varied)}
    names = varied & model.parameters.keys()
    fractions = len(parameters.with_role(parameters.varied, roles.VOLFRACTION))
    shares = fractions - fractions // len(model.named(roles.VOLFRACTION))
    of_shape = PARAMETER_COST * (len(model.with_role(names, *_OF_THE_SHAPE)) + shares - 2)
    of_forces = PARAMETER_COST * (len(model.with_role(names, *roles.FORCES, roles.SALT)) - 1)
    if model.interaction is CHARGED_STICKY and model.with_role(names, roles.ADHESION):
        of_forces += _COST_OF_ADHESION - PARAMETER_COST
    return replace(parameters, shape_cost=max(of_shape, 0.0), cost=of_shape + of_forces)


@dataclass(frozen=True, eq=False)
class Candidate:
    options: FitOptions
    """Those that ask for this model."""

    @cached_property
    def model(self) -> Model:
        return self.options.fitted_model

    @property
    def form(self) -> Form | None:
        """None for a shape that is not in the table."""
        return FORMS.get(self.model.particle.name)

    def unfitted(self, curves: Sequence[Curve], numbers: Sequence[int]) -> Fit:
        """On the curves with these numbers in the series."""
        options = self.options.for_curves(numbers)
        parameters = with_given_steps(options.parameters(len(curves)), [c.data for c in curves])
        if not options.plain:
            parameters = _with_costs(_searchable(parameters))
            parameters = with_composition(with_priors(parameters), options, curves)
        return Fit.of(curves, parameters)


class Table:
    """The candidates that the user has left open. Each is made when it is first asked for."""

    def __init__(self, options: FitOptions) -> None:
        self._options, self._made = options, dict[Model, Candidate | None]()
        self.models = [options.fitted_model]
        if options.model != BEST:
            self._made[options.fitted_model] = Candidate(options)
            return
        forces = [STICKY] if options.compare else INTERACTIONS
        every = (paired(p, force) for p in particles_for(options.shape) for force in forces)
        self.models = [model for model in every if model.has_own_kernel]

    def __getitem__(self, model: Model) -> Candidate | None:
        if model not in self._made:
            options = options_for(model, self._options)
            self._made[model] = Candidate(options) if options else None
        return self._made[model]

    def plainest(self) -> Candidate:
        """If there is none, the error is that of the plainest model with the user's parameters."""
        if first := next(iter(self), None):
            return first
        for model in (model for model in self.models if not _contradicts(model, self._options)):
            _as_taken_by(model, self._options)
        raise ValueError("no one model has all the parameters that you gave")

    def __iter__(self) -> Iterator[Candidate]:
        """The plainest first."""
        return filter(None, map(self.__getitem__, self.models))
