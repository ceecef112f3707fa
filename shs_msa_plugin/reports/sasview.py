"""A result for pasting into SasView."""

from __future__ import annotations

from string import ascii_uppercase

from ..analysis.result import Result, model_of
from ..common.words import listed
from ..fitting import departures, faults
from ..fitting.priors import FREEDOMS
from ..hosts.catalogue import INSTALLED
from ..models.roles import SLD
from ..models.terms import LARGER, SCATTERINGS, STEPS, TERMS, Term, terms_in
from .as_read import is_read_otherwise

_VISIBLE = 0.005
_STAGES = {
    LARGER[0].name: departures.LARGER.name,
    SCATTERINGS.name: departures.RESCATTERING.name,
    STEPS[0][0].name: faults.STEPS,
}


def _summed(result: Result) -> dict[str, Term]:
    """The extra terms, if the user asked for any. Else the text is for an installed model."""
    asked = {
        name for key in ("add", "fix", "free", "start") for name in result.options.get(key, ())
    }
    terms = {name: term for name, term in TERMS.items() if term in terms_in(result.parameters)}
    names = {word for n, t in terms.items() for word in (n, t.amplitude.name, t.shape.name)}
    return terms if asked & names else {}


def _model_name(result: Result) -> str:
    """With extra terms, that of the sum model which the user is to make."""
    terms = _summed(result)
    return "_".join([result.model, "with", *terms]) if terms else result.model


def _names_in_sum(result: Result) -> dict[str, str]:
    """Each part of a sum has its letter. The background is the whole's."""
    names = {name: f"A_{name}" for name in result.values if name != "background"}
    for letter, term in zip(ascii_uppercase[1:], _summed(result).values(), strict=False):
        names[term.amplitude.name] = f"{letter}_scale"
        names[term.shape.name] = f"{letter}_{term.stock_shape}"
    return names


def _lacking(result: Result) -> list[str]:
    """What the fitted curve has, and the pasted one has not."""
    values = {name: entry["value"] for name, entry in result.parameters.items()}
    found = [*(result.added or ()), *(words for name, words in _STAGES.items() if values.get(name))]
    found += ["the free sizes"] if result.sizes else []
    found += [departures.SKEW.name] if values.get("distribution") else []
    pasted = {faults.STRAYS, *(freedom.name for freedom in FREEDOMS)}
    pasted |= {term.label for term in _summed(result).values()}
    if "distribution" in result.values and departures.SKEW.name not in (result.components or ()):
        pasted.add(departures.SKEW.name)
    return [name for name in dict.fromkeys(found) if name not in pasted]


def sasview_clipboard(result: Result) -> str:
    """What Edit > Paste Params takes: name, ticked, value, error, min, max, constraint."""
    rows = ["sasview_parameter_values", f"model_name,{_model_name(result)}"]
    low, high = result.data["range"]
    # SasView rounds the ends to five digits, which must not cut off the first or last point
    rows += ["fitpage_structure,None", f"q_range_min,{low * (1 - 1e-4):.5g}"]
    rows += [f"q_range_max,{high * (1 + 1e-4):.5g}"]
    names = _names_in_sum(result) if _summed(result) else {}
    for name, entry in result.parameters.items():
        if name not in result.values and name not in names:
            continue
        known, value = model_of(result).known[name], entry["value"]
        ticked, value = (None, int(value)) if known.choices else (entry["free"], value)
        limits = f"{known.low},{known.high}"
        rows.append(f"{names.get(name, name)},{ticked},{value!r},{entry['error']},{limits},()")
    if names:  # SasView gives a sum's hidden magnetic SLDs values, and then draws nothing
        rows += ["scale,False,1,None,0,inf,()"]
        rows += (f"{names[n]}_M0,False,0,None,-inf,inf,()" for n in model_of(result).named(SLD))
    return ":".join(rows) + ":"


def sasview_differences(result: Result) -> dict[str, str]:
    """Why the pasted parameters will not give the same curve or χ² there, by kind."""
    data, notes, model = result.data, {}, model_of(result)
    if not model.has_own_kernel:
        return {"model": f"SasView does not have {model.name}, so this fit cannot be pasted there."}
    if model.name not in INSTALLED:
        notes["install"] = (
            f"To get {model.name} there, run shs-msa install --shape {model.particle.shape}"
        )
    if is_read_otherwise(result):
        notes["reading"] = (
            "SasView may get other points, units or resolution from this file, and so another "
            "curve and chi2. Load the file that ends in -sasview.xml instead: it has the data as "
            "they were fitted here."
        )
    if data["resolution"] == "pinhole and slit":
        notes["mixed"] = "SasView smears a curve with a pinhole or with a slit, but not with both."
    if not data["has_errors"]:
        notes["errors"] = (
            "SasView weights a file without errors differently, so its chi2 and fit will differ."
        )
    if data.get("sasview_misses_by", 0) > _VISIBLE:
        is_sesans = data["resolution"] == "SESANS"
        notes["smearing"] = (
            f"SasView {'cuts at another angle' if is_sesans else 'smears on a coarser grid'}, so "
            f"the pasted curve is up to {data['sasview_misses_by']:.1%} off ours, and its chi2 and "
            "fit will differ."
        )
    if terms := [term.stock_model for term in _summed(result).values()]:
        notes["sum"] = (
            "Paste into a sum model. In Fitting > Add/Multiply Models, name it "
            f"{_model_name(result)}, and enter {result.model} as the first model and "
            f"{'+'.join(terms)} as the second."
        )
    if lacking := _lacking(result):
        notes["lacks"] = f"The pasted curve lacks {listed(lacking)}, so it will fit less well."
    if not terms and (extra := [n for n, t in TERMS.items() if t in terms_in(result.parameters)]):
        flags = " ".join(f"--add {name}" for name in extra)
        notes["add"] = f"For text that pastes into a sum model, fit again with {flags}."
    return notes
