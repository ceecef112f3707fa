"""The words for each note's code, and for the verdict's reason, filled in from their values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..analysis.answer import DETECTED, NOT_DETECTED, NOT_TESTED
from ..analysis.notes import Note
from ..analysis.options import FitOptions
from ..analysis.result import Result
from ..analysis.trials import DECISIVE
from ..common.words import listed, with_error
from ..hosts.choices import BEST
from ..options.command_line import command_line, flags_of

RUN = " Run: "
"""What sets a whole command off from its warning, so that a report can leave it on one line."""
NO_ANSWER = "no_particles", "no_model", "no_size"
Values = Mapping[str, Any]


class Message(NamedTuple):
    text: str | Callable[[Values], str]
    """A template for the note's values, or what chooses one. Lists become words."""
    advice: str = ""
    unless: str = ""
    """The option, parameter or value which, if it is set, makes the advice idle."""
    changes: Callable[[Values], dict[str, Any]] | None = None
    """The options of the command that follows the advice."""


def _either(key: str, if_so: str, if_not: str) -> Callable[[Values], str]:
    return lambda values: if_so if values[key] else if_not


def _the_default(values: Values) -> dict[str, Any]:
    of_sizes = dict.fromkeys(["shape", "sizes", "radii", "smoothing"])
    return of_sizes | {"model": BEST, "plain": False}


def _try_best(values: Values) -> str:
    if not values["has_answer"]:
        return "Only {model} was tried, as you asked."
    if values["is_plain"]:
        return "These values and errors hold only if {model} is exact, and it fits poorly."
    return (
        "These ranges hold only if the model that you asked for, {model}, is right. It needs large "
        "departures to fit, so another may be."
    )


def _width(values: Values) -> str:
    kind = "the full" if values["is_whole"] else "half the"
    why = "fits better" if values["is_clear"] else "fits hardly better than the other"
    return (
        "The file does not say what kind of width its resolution is. It was taken as "
        f"{kind} width at half maximum, which {why}."
    )


def _step(values: Values) -> str:
    size = f"{values['size']:+.1%}"
    if values["error"]:
        size = f"{with_error(100 * values['size'], 100 * values['error'])}%"
    return f"The curve has a step of {size} at q = {{q:.3g}}.{{allowed}}"


def _contrast(values: Values) -> str:
    assumed = listed([f"{name} = {value:g}" for name, value in values["assumed"].items()])
    fitted = " The fitted {fitted} is relative to that." if values["fitted"] else ""
    return f"Not every SLD was given, so the fit assumed {assumed}.{fitted}"


def _other_tau(values: Values) -> str:
    way = "more" if values["adhesion"] > values["others"] else "less"
    return f"{{file}} is {way} sticky than the other files, so it has a tau of its own."


def _equally_good(values: Values) -> str:
    kinds = {"has_other_shape": "the particle", "has_other_force": "the interaction"}
    open_ = listed([words for key, words in kinds.items() if values[key]])
    return f"The data leave {open_} open, since {{models}} would fit as well.{{allowed}}"


def _correlated(values: Values) -> str:
    groups = "; ".join(map(listed, values["groups"]))
    return f"These parameters trade against each other, so none is well determined: {groups}."


_ALONE = " It was left out of the joint fit, and fitted alone."
_OF_THE_READING = {
    "reading": Message("{text}"),
    "q_unit": Message(
        "The file names no unit of q, so 1/A was assumed. If it is 1/nm, every length is 10 times "
        "as large.",
        "Say which with --q-unit.",
        "q_unit",
    ),
    "width": Message(_width),
    "errors": Message(
        "The points scatter {factor:.2g} times as much as the file's errors say, so the fit went "
        "by their scatter. Reduced chi2 still uses the file's errors."
    ),
    "contrast": Message(_contrast, "Give those that you know with --fix."),
    "label": Message(
        _either(
            "meant",
            "{name} is no parameter, so it only labels the files. Did you mean {meant}?",
            "{name} is no parameter, so it only labels the files.",
        )
    ),
    "per_concentration": Message(
        "The scales fall as the volume fractions rise, so the files seem to have been divided by "
        "their concentrations. That does no harm while each has its own scale."
    ),
}
_OF_THE_MEASUREMENT = {
    "stray_points": Message(
        _either(
            "is_sesans",
            "The points at {places} A lie far off the curve.{allowed}",
            "The points at q = {places} lie far off the curve.{allowed}",
        ),
        "If they are faults of the detector, leave them out with --mask.",
        "mask",
    ),
    "step": Message(_step, "If two detector settings meet there, check how they were merged."),
    "beam_stop": Message(
        "The points below q = {q_min:g} fall short, as in a beam stop's shadow.{allowed}",
        "It is safer to leave them out with --q-min {q_min:g}.",
        "q_min",
        lambda values: {"q_min": values["q_min"]},
    ),
    "multiple_scattering": Message(
        "Part of the beam was scattered more than once.{allowed}",
        "A thinner cell or a lower contrast would be better.",
    ),
    "try_pinhole": Message(
        _either(
            "is_stated",
            "The curve is more smeared than its stated resolution explains, by about {dq:.0%} of "
            "q.{allowed}",
            "The curve looks smeared by about {dq:.0%} of q, but the file states no resolution."
            "{allowed}",
        ),
        "It is better to give the instrument's own, with --dq.",
        "is_stated",
    ),
    "try_slit": Message(
        "The curve looks smeared by a slit of about {length:.2g} 1/A, which the file does not "
        "state.{allowed}",
        "It is better to give the instrument's own, with --slit-length.",
        "slit_length",
    ),
    "try_scale": Message(
        "The intensity is {factor:.2g} times what the SLDs give.{allowed}",
        "Check them and the calibration. If the units are arbitrary, add --fit scale.",
        "scale",
        lambda values: {"free": {**values["options"].free, "scale": None}},
    ),
    "try_each_scale": Message(
        "The files are not on one scale: the lowest is {ratio:.2g} times the highest.{allowed}",
        "If they were not meant to be, add --each scale.",
        "scale",
        lambda values: {"each": {**values["options"].each, "scale": None}},
    ),
    "absolute_intensity": Message(
        "The absolute intensity disagrees with the rest: it is {factor:.2g} times what this "
        "material should scatter.{allowed}",
        "Check the calibration, the cell's thickness and the material's density.",
    ),
    "concentration": Message(
        "The concentration disagrees with the rest: the curve shows {factor:.2g} times as much "
        "material as was stated.{allowed}",
        "Check that it is in g/L, and that all the material is in the particles.",
    ),
    "short_range": Message(
        "The data end at q*radius = {reach:.2g}, before the form factor's first minimum, so they "
        "say little of the shape or the spread of sizes.",
        "Measure to higher q.",
    ),
}
_OF_THE_FIT = {
    "no_particles": Message(
        _either(
            "is_negative",
            "The intensity is negative at low q, so the data show no particles.",
            "A background with a power law fits as well as any particle, so the data show none.",
        ),
        "Check that this is the sample's file, and how the solvent was subtracted.",
    ),
    "no_model": Message(
        _either(
            "is_chains",
            "Free chains fit as well as any particle, so this may be a polymer solution or blend.",
            "No fluid of particles that was tried describes this curve. The sample may be a "
            "crystal, a gel or a glass, or hold rods or sheets.",
        )
    ),
    "no_size": Message(
        "The data start far beyond the Guinier range, so they give no size.",
        "They can join a curve that reaches lower q: fit both with --together.",
        "together",
    ),
    "try_best": Message(
        _try_best, "The default fit finds the particle and the interaction.", changes=_the_default
    ),
    "poor_fit": Message(
        _either(
            "is_plain",
            "The fit is poor (reduced chi2 {chisq_reduced:.3g}), so its errors are too small.",
            "The model misses the data by more than their errors (reduced chi2 "
            "{chisq_reduced:.3g}).{allowed} Look at the residuals for what it lacks.",
        )
    ),
    "not_spheres": Message(
        "The particles' form factor differs from that of {model} by up to {share:.0%}.{allowed}",
        "If you know their shape, give it with --shape.",
        "shape",
    ),
    "equally_good": Message(_equally_good),
    "prolate_or_oblate": Message(
        "The data cannot tell elongated from flattened particles: an axial ratio of {other:.2g} "
        "fits as well as {ratio:.2g}."
    ),
    "shape_or_sizes": Message(
        "The particles are nearly round, so their axial ratio may only stand for a spread of sizes."
    ),
    "hollow": Message(
        "The core has only {share:.0%} of the shell's contrast, so the particles may be hollow.",
        "If they are, use --shape vesicle.",
    ),
    "oligomers": Message(
        "Some particles seem bound in clusters for good, which in a dilute sample looks like "
        "stickiness.{allowed}",
        "A dilution series tells them apart: fit it with --together.",
        "together",
    ),
    "dilute": Message(
        "So few particles meet that the curve gives only an upper limit on the volume fraction.",
        "If you know it, give it with --fix volfraction=...",
        "volfraction",
    ),
    "no_adhesion": Message("{name} cannot be told from 0. It is below {most:.2g}, at 95%."),
    "at_limit": Message(
        _either(
            "is_lower",
            "{name} ended at its lower limit, {limit:.4g}.",
            "{name} ended at its upper limit, {limit:.4g}.",
        )
    ),
    "undetermined": Message("The data do not determine {names}.", "Give what you know with --fix."),
    "correlated": Message(_correlated, "Give one that you know with --fix."),
    "dream": Message(
        "DREAM's chains have not mixed (R-hat {mixing:.3g}), so its intervals are rough."
    ),
    "sizes_unseen": Message(
        "{share:.0%} of the volume lies outside the radii that this range of q sees, {low:.3g} to "
        "{high:.0f} A, so its sizes are uncertain."
    ),
    "sizes_undetermined": Message(
        "The sizes depend on {names}, which the data do not determine. Go by their band.",
        "Give what you know with --fix.",
    ),
}
_OF_THE_STATE = {
    "crystal": Message(
        "S(q) peaks at {peak:.2g} near q = {q:.3g}, but fluids freeze at about {freezing:g}. The "
        "sample may be ordered, and the theory is for fluids."
    ),
    "implausible": Message(
        "The fitted {name} is beyond what a colloidal fluid has. Check the units and the model."
    ),
    "decoupling": Message(
        "This shape's structure factor is that of spheres. Above a volume fraction of {most:g}, "
        "that can feign or hide stickiness."
    ),
    "not_validated": Message(
        "The axial ratio is {ratio:.2g}, and the theory was tested only from {low:.2g} to "
        "{high:.2g}."
    ),
    "near_spinodal": Message(
        "The state is {depth:.0%} of the way to the spinodal, where the theory is least accurate."
    ),
    "below_critical": Message("{text}"),
    "strong_repulsion": Message("{text}"),
    "beyond_baxter": Message(
        "By k, the particles attract more strongly than Baxter's theory can describe at this "
        "volume fraction. They may form dimers or clusters. Quote k or B2, and not tau."
    ),
    "swollen_core": Message(
        "The particles keep {excess:.0%} further apart than their size, as if they had a charge or "
        "a layer that does not scatter. The volume fraction includes that margin."
    ),
    "implausible_charge": Message(
        "The fit needs a higher charge than such a particle can have, so the charge is no result. "
        "It may stand for another repulsion, or a larger hard radius."
    ),
    "charge_or_salt": Message(
        "The data cannot tell charge from salt: more of one offsets more of the other.",
        "If you know the salt, give it with --fix concentration_salt=...",
        "concentration_salt",
    ),
    "soft_layer": Message(
        "The repulsion was fitted as a charge, but it may be a soft layer, such as grafted chains.",
        "If the particles are charged, give the salt with --fix concentration_salt=..., and if "
        "not, add --fix charge=0.",
    ),
}
_OF_A_SERIES = {
    "duplicate": Message(
        "{again} holds the same data as {first}, which must not count twice." + _ALONE
    ),
    "blank": Message(
        _either(
            "is_negative",
            "{file} is negative at low q, as if too much had been subtracted." + _ALONE,
            "{file} shows no particles, and may be a blank." + _ALONE,
        )
    ),
    "left_out": Message("{file} has particles of another size than the rest." + _ALONE),
    "other_tau": Message(_other_tau),
}
MESSAGES = _OF_THE_READING | _OF_THE_MEASUREMENT | _OF_THE_FIT | _OF_THE_STATE | _OF_A_SERIES
_UNDECIDABLE = {
    NOT_TESTED: "Your options do not let the adhesion vary down to 0, so it was not tested.",
    "too_dilute": "So few particles meet that the data set no limit on tau. Measure a more "
    "concentrated sample.",
    "repulsion": "The repulsion keeps the particles from touching, so stickiness would leave no "
    "mark. Salt would screen a charge.",
}


def _as_words(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return listed([f"{x:.4g}" if isinstance(x, float) else _as_words(x) for x in value])


def _command(options: FitOptions, files: Sequence[str], changes: dict[str, Any]) -> str:
    try:
        return RUN + command_line(files, flags_of(replace(options, **changes).checked()))
    except ValueError:  # the user's other options rule it out
        return ""


def text_of(
    note: Note, options: FitOptions, files: Sequence[str] = (), has_answer: bool = True
) -> str:
    """Without `files`, as for data from memory, advice comes without its command."""
    message, has_ranges = MESSAGES[note.code], has_answer and not options.plain
    values = note.values | {
        "options": options,
        "has_answer": has_answer,
        "allowed": " The ranges allow for that." if has_ranges else "",
    }
    template = message.text if isinstance(message.text, str) else message.text(values)
    given = note.values | vars(options) | dict.fromkeys(options.named, True)
    is_advised = message.advice and not given.get(message.unless)
    text = f"{template} {message.advice}" if is_advised else template
    text = text.format_map({name: _as_words(value) for name, value in values.items()})
    if is_advised and message.changes and files:
        text += _command(options, files, message.changes(values))
    return text


def _reason(stickiness: Values, lead: float, warnings: Mapping[str, str]) -> str:
    verdict, cause = stickiness["verdict"], stickiness["cause"]
    if verdict == DETECTED:
        margin = f"{lead:.0f}" if lead < 1000 else "over 1000"
        return (
            f"The particles attract each other. Without that, the best fit is worse by {margin} on "
            f"the scale of chi2, where {DECISIVE:g} decides."
        )
    if verdict == NOT_DETECTED and lead < 1:
        return "The particles fit as well without any attraction."
    if verdict == NOT_DETECTED:
        return (
            f"An attraction improves the fit by {lead:.1f} on the scale of chi2. It takes "
            f"{DECISIVE:g}, and an adhesion above the theory's own error, to show one."
        )
    return warnings[cause] if cause in NO_ANSWER else _UNDECIDABLE[cause]


def in_words(result: Result, options: FitOptions, is_on_disk: bool) -> Result:
    files = (result.series or {}).get("files", [result.file]) if is_on_disk else ()
    codes = [note.code for note in result._notes]
    has_answer = set(codes).isdisjoint(NO_ANSWER)
    texts = [text_of(note, options, files, has_answer) for note in result._notes]
    if stickiness := result.stickiness:
        reason = _reason(stickiness, result._lead, dict(zip(codes, texts, strict=True)))
        stickiness = stickiness | {"reason": reason}
    return replace(result, warnings=texts, warning_codes=codes, stickiness=stickiness, _notes=())
