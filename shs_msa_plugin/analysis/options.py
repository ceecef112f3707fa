"""What the user asked for, and the parameters that follow from it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from ..common.numbers import Range
from ..common.words import listed, nearest
from ..data.selection import Selection, parse_mask
from ..fitting.multiple_scattering import MultipleScattering
from ..fitting.parameters import Parameters
from ..fitting.wanted import bounds_of, wanted_parameters
from ..hosts.catalogue import model_named
from ..hosts.choices import BEST, any_model
from ..models.baxter_tau import CLOSURE, as_adhesions, implied_closure, inverted, inverted_range
from ..models.catalogue import ALIASES, SPHERES, parameter_of
from ..models.model import STICKY, Model
from ..models.roles import (
    DISTRIBUTION,
    EXPONENT,
    RADIUS,
    SLD,
    VOLFRACTION,
    WIDTH,
)
from ..models.terms import ADDED_PARAMETERS, SCATTERINGS
from ..options.table import Options
from ..reference.adhesion import CLOSURES
from .verdict import Notice

CONCENTRATION = "concentration"
_OF_READING = [entry.name for entry in fields(Selection)]
_IN_WORDS = ("q_unit", "columns", "dq", "mask")


class FitOptions(Options):
    """The options of the table in their tidy form, checked against the model."""

    shape: str | None
    free: Mapping[str, Range]
    each: Mapping[str, Sequence[Any] | None]
    """A value for each curve, or None to fit one for each."""

    def __post_init__(self) -> None:
        _ = self.selection  # which checks its part
        model = self.fitted_model
        object.__setattr__(self, "shape", model.particle.shape)
        closure = implied_closure(model, self.named)
        for name, value in self._in_adhesions().items() if model.taus.keys() & self.named else ():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "fix", {**self.fix, **closure})
        if self.free.keys() >= {"well_width", "core_ratio"}:
            raise ValueError("well_width cannot be told from core_ratio, so fit only one of them")
        if self.share and not self.together:
            raise ValueError("--share needs --together")
        if self.compare and self.model == BEST:
            raise ValueError("--compare is for one model: run it with the one that best finds")
        if self.compare and self.together:
            raise ValueError("--compare ranks theories on one curve, and is not for --together")
        self._check_sizes()
        for name in self.share:
            if parameter_of(model, name).name in self.each:
                raise ValueError(f"{name} cannot be both shared and each file's own")
        for name, values in self.each.items():
            self._check_each(name, values)

    def _check_sizes(self) -> None:
        if self.sizes is None:
            if self.radii is not None or self.smoothing is not None:
                raise ValueError("--radii and --smoothing need --sizes free")
            return
        if self.sizes != "free":
            raise ValueError(
                f"--sizes can only be free, not {self.sizes!r}; choose among the bell shapes with "
                "--fix distribution=..."
            )
        if self.fitted_model is not SPHERES:
            other = f"--shape {self.shape}" if self.shape else f"--model {self.model}"
            raise ValueError(f"--sizes free is for homogeneous spheres, not {other}")
        for name in ("compare", "dream"):
            if getattr(self, name):
                raise ValueError(f"--{name} is not for --sizes free, which has its own 95% band")
        for name in SPHERES.with_role(sorted(self.named), RADIUS, WIDTH, DISTRIBUTION, EXPONENT):
            raise ValueError(
                f"{name} cannot be given with --sizes free, which finds the sizes itself and takes "
                "size_exponent as 1; --radii LOW:HIGH limits them"
            )
        if self.smoothing is not None and not 1e-9 <= self.smoothing <= 1e9:
            raise ValueError(f"--smoothing must be from 1e-9 to 1e9, not {self.smoothing:g}")
        low, high = self.radii or (1, 2)
        if not (low and high and 0 < 1.05 * low <= high <= 1e5 * low):
            raise ValueError(
                "--radii must be LOW:HIGH in A, above 0 and with HIGH from 1.05 to 100000 times LOW"
            )

    def _in_adhesions(self) -> dict[str, Any]:
        """The options that name parameters, with each tau_py as its adhesion."""
        model = self.fitted_model
        given = [o["closure"] for o in (self.start, self.fix) if "closure" in o]
        given += self.each.get("closure") or ()
        if any(CLOSURES[int(parameter_of(model, "closure").parse(v))] != CLOSURE for v in given):
            raise ValueError(f"in a fit, tau_py needs closure={CLOSURE}; give no other")
        return {
            "start": as_adhesions(model, self.start),
            "fix": as_adhesions(model, self.fix),
            "free": as_adhesions(model, self.free, inverted_range),
            "each": as_adhesions(model, self.each, lambda n, v: v and [inverted(n, t) for t in v]),
            "share": tuple(model.taus.get(name, name) for name in self.share),
        }

    def _check_each(self, name: str, values: Sequence[Any] | None) -> None:
        if values is None and name in (CONCENTRATION, *_OF_READING):
            raise ValueError(f"--each {name} needs a value for each file: {name}=V1,V2,...")
        if values is None:
            parameter_of(self.fitted_model, name)
        elif self._is_label(name):
            return
        elif name in self._parameters and name in {*self.fix, *self.start, *self.free}:
            raise ValueError(f"{name} has a value for each file, and cannot be given again")
        elif name in (CONCENTRATION, *self._parameters) and None in values:
            raise ValueError(f"{name} has no value for file {values.index(None) + 1}")
        for value in values or ():
            is_number = isinstance(value, int | float) and math.isfinite(value)
            if name == CONCENTRATION and not (is_number and value > 0):
                raise ValueError(f"a {CONCENTRATION} must be a number above 0, not {value!r}")
            if name in _OF_READING and name not in _IN_WORDS and not (is_number or value is None):
                raise ValueError(f"{name} must be a number, not {value!r}")

    @property
    def fitted_model(self) -> Model:
        return any_model(self.shape) if self.model == BEST else model_named(self.model, self.shape)

    @property
    def _parameters(self) -> list[str]:
        return list({**self.fitted_model.parameters, **ADDED_PARAMETERS})

    @property
    def per_curve_names(self) -> list[str]:
        """All that `each` acts on. Any other name is a label."""
        return [*self._parameters, *self.fitted_model.taus, *_OF_READING, CONCENTRATION]

    @property
    def selection(self) -> Selection:
        return Selection(**{name: getattr(self, name) for name in _OF_READING})

    def _is_label(self, name: str) -> bool:
        return name not in self.per_curve_names

    def labels(self, curve: int) -> dict[str, Any]:
        """A concentration is one too."""
        names = (name for name in self.each if self._is_label(name) or name == CONCENTRATION)
        return {name: values[curve] for name in names if (values := self.each[name])}

    @property
    def concentrations(self) -> Sequence[float] | None:
        """If the user gave each file's, or its volume fraction, and they differ."""
        known = self.each.get(CONCENTRATION) or self.each.get("volfraction")
        return list(map(float, known)) if known and len(set(known)) > 1 else None

    def label_notes(self) -> list[str]:
        notes = []
        for name in filter(self._is_label, self.each):
            # what is nearer to another model's name, as salt is, was meant as a label
            others = (other for model in ALIASES.values() for other in model.parameters)
            near = nearest(name, [*self.per_curve_names, *others])
            hint = f" Did you mean {near}?" if near in self.per_curve_names and near != name else ""
            notes.append(f"{name!r} names no parameter, so it is only a label.{hint}")
        return notes

    @property
    def named(self) -> set[str]:
        return {*self.start, *self.fix, *self.free, *self.each, *self.share}

    @property
    def _unknown_slds(self) -> list[str]:
        said = self.named - set(self.share)
        return [name for name in self.fitted_model.named(SLD) if name not in said]

    @property
    def also_fitted(self) -> dict[str, Range]:
        """What this particle has varied, where the user has said nothing of it."""
        model, given = self.fitted_model, {**self.start, **self.fix}
        core, solvent = (given.get(name) for name in ("sld_core", "sld_solvent"))
        # around a core that does not scatter, the shell's contrast is only another scale
        is_hollow = (
            core == "sld_solvent" or None not in (core, solvent) and str(core) == str(solvent)
        )
        left = model.particle.shell_slds if is_hollow else []
        return {
            name: None if name in model.particle.shell_slds else ends
            for name, ends in model.particle.also_fitted.items()
            if name not in {*self.named - set(self.share), *left}
            and not (name == "core_ratio" and "well_width" in self.free)
        }

    def notices(self) -> list[Notice]:
        notices, model = [Notice("label", note) for note in self.label_notes()], self.fitted_model
        fitted = self.also_fitted
        unknown = [name for name in self._unknown_slds if name not in fitted]
        slds = [name for name in model.named(SLD) if name not in fitted]
        if unknown and (len(unknown) < len(slds) or len(model.named(SLD)) > 2):  # else scale has it
            defaults = ", ".join(
                f"{name} = {parameter_of(model, name).default:g}" for name in unknown
            )
            text = f"The contrast is not fully given, so the fit assumed {defaults}."
            if shells := model.with_role(fitted, SLD):
                text += f" The fitted {listed(shells)} means something only beside those."
            notices.append(Notice("contrast", text))
        return notices

    def for_curves(self, curves: Sequence[int]) -> FitOptions:
        """What is given of a volume fraction is for the highest concentration, and follows it."""
        each = {name: v and [v[n] for n in curves] for name, v in self.each.items()}
        ratio = max(each.get(CONCENTRATION) or [1]) / max(self.each.get(CONCENTRATION) or [1])
        start, fix, free = dict(self.start), dict(self.fix), dict(self.free)
        for name in self.fitted_model.named(VOLFRACTION) if ratio < 1 else ():
            for given in (given for given in (start, fix) if name in given):
                given[name] = ratio * parameter_of(self.fitted_model, name).parse(given[name])
            if free.get(name):
                low, high = bounds_of(self.fitted_model, name, free[name])
                free[name] = ratio * low, ratio * high
        return replace(self, each=each, start=start, fix=fix, free=free)

    def for_curve(self, curve: int) -> FitOptions:
        """Those that fit one of the curves alone."""
        known = {n: v[curve] for n, v in self.each.items() if v and not self._is_label(n)}
        reading = {name: known[name] for name in _OF_READING if known.get(name) is not None}
        if isinstance(number := reading.get("dataset"), float) and number.is_integer():
            reading["dataset"] = int(number)
        if "mask" in reading:
            reading["mask"] = (*self.mask, *parse_mask(reading["mask"]))
        own = self.for_curves([curve])
        fix = {**own.fix, **{name: known[name] for name in self._parameters if name in known}}
        # Under the paper's closure, adhesion would change with concentration.
        is_open = "closure" in self._parameters and "closure" not in {*self.start, *self.each}
        if self.together and is_open:
            fix.setdefault("closure", "percus_yevick")
        return replace(
            own,
            fix=fix,
            free={**{name: None for name, v in self.each.items() if v is None}, **own.free},
            together=False,
            each={name: [value] for name, value in self.labels(curve).items()},
            share=(),
            **reading,
        )

    def parameters(self, curves: int = 1) -> Parameters:
        """Raises ValueError for options that contradict each other or the model."""
        alone = [_for_one_curve(self.for_curve(n)) for n in range(curves)]
        if not self.together:
            return alone[0]
        known = self.each.get(CONCENTRATION)
        tied = alone[0].named(VOLFRACTION) if known else []
        for name in self.each.keys() & tied:
            raise ValueError(
                f"{CONCENTRATION} ties the volume fractions, so --each cannot name {name}"
            )
        # The highest concentration has the ratio 1, so the shared value is its volume fraction.
        ratios = [value / max(known) for value in known[:curves]] if known else [1.0]
        highest = alone[ratios.index(max(ratios))]
        usual = {n for n in self._parameters if highest.role(n).is_own} - {
            *self.share,
            *self.fix,
            *tied,
        }
        own = usual | {n for n in self.each if n in self._parameters and not self._is_label(n)}
        own |= {"scale"} if self._has_own_scales(tied) else set()
        joint = highest.vary(
            **{n: ends for one in (*alone, highest) for n, ends in one.varied.items()}
        )
        joint = replace(joint, curves=curves, ratios=dict.fromkeys(tied, ratios)).unshare(*own)
        if SCATTERINGS.name in joint.names and SCATTERINGS.name not in self.named:
            joint = joint.remove(MultipleScattering(False)).add(
                MultipleScattering(is_one_cell=True)
            )
        pairs = zip(joint.keys, alone, strict=True)
        return joint.fix(
            **{
                keys[n]: one.values[n]
                for keys, one in pairs
                for n in own & keys.keys() - one.varied.keys()
            }
        )

    def _has_own_scales(self, tied: Sequence[str]) -> bool:
        """One scale is kept only where the user's options say that the files are on one."""
        volfractions = set(self.fitted_model.named(VOLFRACTION)) - set(tied)
        is_tied = {*self.share, *self.fix} & {"scale", *volfractions}
        return bool(self._unknown_slds and not is_tied)

    def checked(self) -> FitOptions:
        """Every curve's, so that a mistake in the last shows before the first is fitted."""
        self.parameters(max((len(values) for values in self.each.values() if values), default=1))
        return self

    @property
    def fewest_points(self) -> int:
        return 15 if self.model == BEST else max(5, len(self.parameters().varied) + 3)


def _for_one_curve(options: FitOptions) -> Parameters:
    model = options.fitted_model
    if options.compare and model.interaction is not STICKY:
        raise ValueError(f"--compare ranks theories of stickiness, and is not for {model.name}")
    is_absolute = not options._unknown_slds and "scale" not in options.start
    free = {**options.also_fitted, **options.free}
    wanted = wanted_parameters(model, options.start, options.fix, free, options.add, is_absolute)
    model.particle.check({**model.defaults, **wanted.values})
    return wanted
