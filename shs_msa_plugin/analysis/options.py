"""What the user asked for, and the parameters that follow from it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from ..common.numbers import Range
from ..common.words import nearest
from ..data.selection import Selection, parse_mask
from ..fitting.multiple_scattering import MultipleScattering
from ..fitting.parameters import Parameters
from ..fitting.wanted import bounds_of, wanted_parameters
from ..hosts.catalogue import model_named
from ..hosts.choices import BEST, any_model
from ..models.baxter_tau import CLOSURE, as_adhesions, inverted, inverted_range
from ..models.catalogue import ALIASES, SPHERES, parameter_of
from ..models.materials import Sample
from ..models.model import STICKY, Model
from ..models.roles import AGGREGATION, DISTRIBUTION, EXPONENT, RADIUS, SLD, VOLFRACTION, WIDTH
from ..models.terms import ADDED_PARAMETERS, SCATTERINGS
from ..options.table import Options
from ..reference.adhesion import CLOSURES
from .notes import Note, note

CONCENTRATION = "concentration"
_OF_READING = [entry.name for entry in fields(Selection)]
_OF_THE_SAMPLE = "solvent", "radiation"
OF_THE_MATERIAL = "material", *_OF_THE_SAMPLE, CONCENTRATION
_IN_WORDS = ("q_unit", "columns", "dq", "mask")


class FitOptions(Options):
    """The options of the table in their tidy form, checked against the model."""

    shape: str | None
    free: Mapping[str, Range]
    each: Mapping[str, Sequence[Any] | None]
    """A value for each curve, or None to fit one for each."""

    def __post_init__(self) -> None:
        _ = self.selection  # which checks its part
        if self.model == BEST and (self.plain or self.sizes):
            object.__setattr__(self, "model", SPHERES.alias)
        model = self.fitted_model
        object.__setattr__(self, "shape", model.particle.shape)
        for name, value in self._in_adhesions().items() if model.taus.keys() & self.named else ():
            object.__setattr__(self, name, value)
        if self.free.keys() >= {"well_width", "core_ratio"}:
            raise ValueError("well_width cannot be told from core_ratio, so fit only one of them")
        if self.share and not self.together:
            raise ValueError("--share needs --together")
        if self.compare and self.together:
            raise ValueError("--compare ranks theories on one curve, and is not for --together")
        self._check_sizes()
        self._check_sample()
        for name in self.share:
            if parameter_of(model, name).name in self.each:
                raise ValueError(f"{name} cannot be both shared and each file's own")
        for name, values in self.each.items():
            self._check_each(name, values)

    def _check_sample(self) -> None:
        for name in OF_THE_MATERIAL if self.material is None else ():
            if getattr(self, name) is not None:
                raise ValueError(f"--{name} needs --material")
        if self.material is not None and self.plain:
            raise ValueError("--plain uses no --material; give the SLDs with --fix instead")

    def sample(self, curve: int) -> Sample:
        own = self.for_curves([curve])
        given = ((own.each.get(name) or [None])[0] or getattr(own, name) for name in _OF_THE_SAMPLE)
        solvent, radiation = (value and str(value) for value in given)
        return Sample(
            str(self.material), solvent, radiation and radiation.lower(), own.concentration
        )

    @property
    def made_of(self) -> dict[str, float]:
        """The SLDs that follow from the first curve's formulas."""
        if not (slds := self.material is not None and self.sample(0).slds):
            return {}
        model = self.fitted_model
        own = set(model.named(SLD)).difference(model.particle.shell_slds)
        return {name: slds[name == "sld_solvent"] for name in own}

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

    def label_notes(self) -> list[Note]:
        notes, used = [], _OF_THE_SAMPLE if self.material else ()
        for name in (name for name in self.each if self._is_label(name) and name not in used):
            # what is nearer to another model's name, as salt is, was meant as a label
            others = (other for model in ALIASES.values() for other in model.parameters)
            near = nearest(name, [*self.per_curve_names, *others])
            is_meant = near in self.per_curve_names and near != name
            notes.append(note("label", name=name, meant=near if is_meant else None))
        return notes

    @property
    def named(self) -> set[str]:
        return {*self.start, *self.fix, *self.free, *self.each, *self.share}

    def is_fixed_at_0(self, name: str) -> bool:
        known = parameter_of(self.fitted_model, name)
        return self.fix[name] not in self.fitted_model.known and not known.parse(self.fix[name])

    @property
    def _unknown_slds(self) -> list[str]:
        said = self.named - set(self.share)
        return [name for name in self.fitted_model.named(SLD) if name not in said]

    @property
    def _is_absolute(self) -> bool:
        """Whether all that sets the contrast is given."""
        volumes = {"v_core", "v_corona"}.intersection(self.fitted_model.parameters)
        return not self._unknown_slds and volumes <= self.named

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
        # of a micelle, the data show the number of chains and the corona's share of the contrast
        corona = ["v_corona"] if "sld_corona" in self.named else []
        aggregation = [n for n in (*model.named(AGGREGATION), *corona) if n not in self.named]
        return dict.fromkeys(aggregation) | {
            name: None if name in model.particle.shell_slds else ends
            for name, ends in model.particle.also_fitted.items()
            if name not in {*self.named - set(self.share), *left}
            and not (name == "core_ratio" and "well_width" in self.free)
        }

    def contrast_notes(self) -> list[Note]:
        """One, unless all SLDs are given or the scale stands for them."""
        model, fitted = self.fitted_model, self.also_fitted
        unknown = [name for name in self._unknown_slds if name not in {*fitted, *self.made_of}]
        slds = [name for name in model.named(SLD) if name not in fitted]
        if not unknown or len(unknown) == len(slds) and len(model.named(SLD)) <= 2:
            return []
        assumed = {name: parameter_of(model, name).default for name in unknown}
        return [note("contrast", assumed=assumed, fitted=model.with_role(fitted, SLD))]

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
        grams = self.concentration and ratio * self.concentration
        return replace(self, each=each, start=start, fix=fix, free=free, concentration=grams)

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
        own |= {n for n in self.made_of if len({one.values[n] for one in alone}) > 1}
        own |= {"scale"} if self._has_own_scales(tied) else set()
        joint = highest.vary(
            **{n: ends for one in (*alone, highest) for n, ends in one.varied.items()}
        )
        if "sld_solvent" in own and "sld_core" in self.made_of.keys() - self.named:
            # several contrasts tell a core from its shell, where the formula is that of both
            joint, own = joint.vary(sld_core=(-math.inf, math.inf)), own - {"sld_core"}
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
        return not (self._is_absolute or is_tied)

    def checked(self) -> FitOptions:
        """Every curve's, so that a mistake in the last shows before the first is fitted."""
        is_one = {*self.each, *self.share, *self.fix} & {CONCENTRATION, "volfraction", "solvent"}
        if self.together and self.concentration is not None and not is_one:
            raise ValueError(
                "in a series --concentration is the highest, so give each file's with --each "
                "concentration=..., or --share volfraction if they are all alike"
            )
        count = max((len(values) for values in self.each.values() if values), default=1)
        for n in range(count if self.material is not None else 0):
            self.sample(n)
        self.parameters(count)
        return self

    @property
    def fewest_points(self) -> int:
        return 15 if self.model == BEST else max(5, len(self.parameters().varied) + 3)


def _for_one_curve(options: FitOptions) -> Parameters:
    model = options.fitted_model
    if options.compare and model.interaction is not STICKY:
        raise ValueError(f"--compare ranks theories of stickiness, and is not for {model.name}")
    is_absolute = options._is_absolute and "scale" not in options.start
    free = {**options.also_fitted, **options.free}
    fix = dict(options.fix)
    if "closure" in model.parameters and "closure" not in options.named:
        fix["closure"] = CLOSURE  # under the paper's, adhesion is not 1/(12 τ)
    fix |= {name: sld for name, sld in options.made_of.items() if name not in options.named}
    wanted = wanted_parameters(model, options.start, fix, free, options.add, is_absolute)
    model.particle.check({**model.defaults, **wanted.values})
    return wanted
