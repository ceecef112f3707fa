"""What a fit leaves open about the particles' shape, and where the theory of that shape ends."""

from __future__ import annotations

from collections.abc import Iterator

from ..common.progress import announce
from ..fitting.fit import Fit
from ..fitting.from_spheres import as_spheres, resized, with_lengths
from ..fitting.noise import noise_of
from ..fitting.objective import CLOSE
from ..hosts.shapes import Shape
from ..models.proportions import Axis
from ..models.roles import RADIUS, RATIO, SLD, WIDTH, name_of
from ..models.spheroids import VALIDATED_RATIOS, SpheroidModel
from .finding import Finding
from .statistics import beats, describes, quoted
from .verdict import Doubt, Notice

MOST_DECOUPLED = 0.1  # the volume fraction up to which decoupling does not invent an adhesion
_HOLLOW = 0.15  # the core's contrast over the shell's


def _beyond_the_theory(fit: Fit) -> Iterator[Doubt]:
    model = fit.model
    if model.is_decoupled and model.taus and (eta := max(fit.volfractions)) > MOST_DECOUPLED:
        text = (
            f"These particles are not round, and the model lets them touch as if they were "
            f"(the decoupling approximation). At a volume fraction of {eta:.2g} that can make the "
            "volume fraction far too high and invent an adhesion. Measure below "
            f"{MOST_DECOUPLED:g} if you can."
        )
        yield Doubt("decoupling", text, "decoupling")
    if isinstance(model, SpheroidModel):
        low, high = VALIDATED_RATIOS
        ratios = (model.axes(state).ratio for state in fit.states)
        for ratio in [ratio for ratio in ratios if not low <= ratio <= high][:1]:
            text = (
                f"The axial ratio is {ratio:.2g}, and the theory of spheroids is not validated "
                f"outside 1/{1 / low:g} to {high:g}. Such particles may also align. Do not quote "
                "the volume fraction or tau."
            )
            yield Doubt("not_validated", text, "not_validated")


def _hollow(fit: Fit) -> Iterator[Notice]:
    state, fitted = fit.states[0], set(map(name_of, fit.free(SLD)))
    shells = [name for name in fit.model.particle.shell_slds if name in fitted]
    if not shells or "sld_core" in {*fit.parameters.given, *fitted} or not describes(fit):
        return
    core, shell = (abs(state[name] - state["sld_solvent"]) for name in ("sld_core", shells[0]))
    if core < _HOLLOW * shell:
        text = (
            f"The particles are hollow, or nearly: their core has {core / shell:.0%} of the "
            "contrast of their shell. If it holds solvent, say so with --fix "
            "sld_core=sld_solvent."
        )
        yield Notice("hollow", text)


def _other_shapes(fit: Fit, shape: Shape, axis: Axis) -> Iterator[Notice]:
    """Spheres of other sizes, or the shape on the other side of them, may fit as well."""
    announce("other proportions")
    state, noise = fit.states[0], noise_of(fit).for_verdict
    ratio, radius = axis.ratio(state), shape.extent(state)
    spheres = as_spheres(fit, shape)
    wider = {key: fit.values[key] + 0.1 for key in spheres.free(WIDTH)}
    sizes = dict.fromkeys(spheres.free(RADIUS), shape.populations(state)[0].radius)
    spheres = spheres.refit(starts=[{**spheres.values, **sizes, **wider}], effort=CLOSE)
    if not beats(fit, spheres, noise, parameters=1):
        width = spheres.states[0]["polydispersity"]
        text = (
            "The data cannot tell the shape from the polydispersity: spheres with a polydispersity "
            f"of {width:.2g} fit as well ({quoted(spheres)}). Do not quote the axial ratio, unless "
            "you know the sizes from elsewhere and give them with --fix polydispersity=..."
        )
        yield Notice("shape_or_sizes", text)
        return
    mirror = resized(fit, shape, axis.at(state, 1 / ratio), radius)
    other = fit.refit(starts=[with_lengths(fit, fit.values, mirror)], effort=CLOSE)
    found = axis.ratio(other.states[0])
    if (found - 1) * (ratio - 1) < 0 and not beats(fit, other, noise, parameters=1):
        words = ["flattened (oblate)", "elongated (prolate)"]
        text = (
            f"The data cannot tell prolate from oblate. This fit is {words[ratio > 1]}, with an "
            f"axial ratio of {ratio:.2g}, but particles that are {words[found > 1]} with a ratio "
            f"of {found:.2g} fit as well ({quoted(other)}). Images or higher q may decide."
        )
        yield Notice("prolate_or_oblate", text)


def with_shape_checked(found: Finding) -> Finding:
    """A correction to the form factor would hide any shape, so the fit before it is asked."""
    fit, shape = found.fit, found.fit.model.particle
    if found.has("no_particles"):
        return found
    found = found.noting(*_beyond_the_theory(fit), *_hollow(fit))
    fit = found.earlier[-1] if fit.chain.has("correction") else fit
    if not isinstance(shape, Shape) or not shape.axis or not describes(fit):
        return found
    lengths = {shape.axis.along, shape.axis.across} - {None}
    is_free = lengths <= set(map(name_of, fit.free(RADIUS, RATIO)))
    return found.noting(*_other_shapes(fit, shape, shape.axis)) if is_free else found
