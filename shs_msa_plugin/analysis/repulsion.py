"""Whether the particles repel, which sticky ones can only imitate."""

from __future__ import annotations

from dataclasses import replace

from ..common.progress import announce
from ..fitting.chain import WithLarger
from ..fitting.fit import Fit
from ..fitting.noise import noise_of
from ..fitting.objective import CLOSE, GLANCE
from ..fitting.search import restarted, weak_charges
from ..models.catalogue import paired
from ..models.model import CHARGED, CHARGED_STICKY, STICKY, Interaction
from ..models.roles import ADHESION, CHARGE, CORE_RATIO, DISTRIBUTION, VOLFRACTION
from ..models.state import state_of
from ..models.theory import WEIGHTS
from .alternatives import fitted_core_ratio
from .diagnostics import implausible
from .finding import Finding
from .statistics import Candidate, beats, describes, is_much_better, is_poor, quoted, simplest
from .verdict import Doubt, Notice

# The sticky theory imitates repulsion with a hard core that is larger than the particle.
SUGGESTIVE = 0.95  # the core_ratio below which a charge is tried
_SWOLLEN = 0.8  # here the hard spheres fill twice the volume that scatters


def _with_forces(fit: Fit, interaction: Interaction) -> Fit:
    """The same particles and extra terms, unfitted. The charge takes the place of a swollen core,
    and the sizes are Schulz unless the user chose them."""
    parameters, ratio = fit.parameters.remove(WithLarger()), fitted_core_ratio(fit)
    plain, shrunk = {key: fit.values[key] / ratio for key in fit.free(CORE_RATIO)}, ratio**3
    plain |= {key: 0 for key in parameters.named(DISTRIBUTION) if key not in parameters.given}
    cores = {key: fit.values[key] * shrunk for key in fit.free(VOLFRACTION)}
    start = replace(fit, values={**fit.values, **cores}).changed(parameters.fix(**plain))
    return start.as_model(paired(fit.model.particle, interaction))


def _needs_charge(fit: Fit, noise: float) -> bool:
    neutral = fit.refit(fit.parameters.fix(**dict.fromkeys(fit.parameters.named(CHARGE), 0.0)))
    return beats(fit, neutral, noise, parameters=1)


def _charged(start: Fit) -> Fit:
    return restarted(_with_forces(start, CHARGED))  # its size needs no second search


def _as_commanded(rival: Fit, baseline: Fit) -> Fit:
    """Without the extra terms that it can spare, as a fit of its model would end."""
    plain = _with_forces(baseline, rival.model.interaction).refit(
        starts=[rival.values], effort=CLOSE
    )
    return simplest([Candidate(plain), Candidate(rival)], [rival]).fit.polished()


def _only_charged(baseline: Fit, found: Finding, best: Fit) -> Finding:
    """If particles that only repel describe the data, and as well as the best."""
    announce("a charge")
    start = baseline if WEIGHTS in best.values else best.changed(curves=baseline.curves)
    charged, noise = _charged(start), noise_of(best).for_verdict
    if beats(best, charged, noise, parameters=1):
        return found
    if not describes(charged) or implausible(charged) or not _needs_charge(charged, noise):
        return found
    advice = f"Try --model {charged.model.alias}."
    if beats(charged, best, noise, parameters=1) or beats(charged, found.fit, noise):
        better = _as_commanded(charged, baseline)
        text = (
            f"These particles repel: with a charge they fit better ({quoted(better)}). A soft "
            f"shell can do the same. {advice}"
        )
        return replace(found, better=better).noting(Doubt("repels", text, "try_charged"))
    rival = "These particles repel, or have a shell that does not scatter: with a charge they"
    rival = "With a charge and no adhesion they" if best.parameters.named(CHARGE) else rival
    text = f"{rival} fit about as well ({quoted(charged)}). {advice}"
    return found.noting(Doubt("may_repel", text, "try_charged"))


def charged_and_sticky(baseline: Fit, reported: Fit, best: Fit) -> Fit | None:
    """A fit with both forces, if that describes the data as well as the best and needs both."""
    if baseline.model.interaction is not STICKY or "charge" in baseline.parameters.given:
        return None
    if not is_poor(baseline) or not baseline.free(ADHESION):
        return None
    announce("charge with adhesion")
    is_free_form = reported.chain.has("correction") or WEIGHTS in reported.values
    is_like = not is_free_form and reported.free(ADHESION)
    both = _with_forces(reported if is_like else baseline, CHARGED_STICKY)
    stickier = {key: both.values[key] + 0.2 for key in both.free(ADHESION)}
    starts = ({**both.values, **stickier, **charge} for charge in weak_charges(both))
    if not is_much_better(both := both.refit(starts=starts, effort=GLANCE), baseline):
        return None
    both = both.refit(effort=CLOSE)
    noise = noise_of(both).for_verdict
    if not describes(both) or beats(best, both, noise) or implausible(both):
        return None
    needs_both = _needs_charge(both, noise) and beats(both, _charged(both), noise, parameters=1)
    return both if needs_both else None


def _swollen_core(explanation: Fit) -> Doubt | None:
    """If by so much or with so little adhesion that the particles repel."""
    ratio, model = fitted_core_ratio(explanation), explanation.model
    if ratio >= SUGGESTIVE or model.interaction is not STICKY:
        return None
    state = state_of(model, explanation.states[0])
    b2 = state["b2_relative" if "b2_relative" in state else "b2_relative_py"] / ratio**3
    text = (
        f"The fit needs a hard radius {1 / ratio - 1:.0%} larger than the one that scatters, as it "
        "does for charged particles. The adhesion then only makes up for that. Give core_ratio if "
        "there is a shell that does not scatter."
    )
    is_mild = describes(explanation) and ratio >= _SWOLLEN and b2 <= 1
    return None if is_mild else Doubt("may_repel", text)


def _with_charge(found: Finding, baseline: Fit) -> Finding:
    """A charge is tried wherever the fits hint at one."""
    trial, interaction = found.trial, baseline.model.interaction
    best, explanation = (trial.sticky, trial.explanation.fit) if trial else (found.fit,) * 2
    needs_adhesion = bool(trial and trial.needs_adhesion)
    swollen = _swollen_core(explanation) if needs_adhesion else None
    if both := charged_and_sticky(baseline, found.fit, best):
        noise = noise_of(both).for_verdict
        is_better = beats(both, found.fit, noise)
        how_sure, equal = "seem to" if is_better else "may", ""
        # A fuller uncharged fit may do as well, and without a swollen core to imitate the charge.
        if is_better and fitted_core_ratio(best) >= SUGGESTIVE and not beats(both, best, noise):
            how_sure = "may"
            equal = f"Uncharged ones fit as well if they are imperfect ({quoted(best)}). "
        both = _as_commanded(both, baseline) if is_better else both
        tau = 1 / (12 * max(both.values[key] for key in both.parameters.named(ADHESION)))
        text = (
            f"These particles {how_sure} be charged as well as sticky. "
            f"Both forces together describe the data ({quoted(both)}), with tau = {tau:.2g}. "
            f"{equal}Ignoring a charge makes tau too high. Try --model {both.model.alias}."
        )
        notice = Notice("try_charged_sticky", text)
        note = Doubt("repels", text, notice.code) if is_better or swollen else notice
        return replace(found, better=both if is_better else None).noting(note)
    is_hinted = not describes(best) or fitted_core_ratio(explanation) < SUGGESTIVE
    is_hinted |= interaction is CHARGED_STICKY and needs_adhesion
    if is_hinted and interaction is not CHARGED:
        found = _only_charged(baseline, found, best)
    return found if found.has("try_charged") else found.noting(swollen)


def with_charge_tried(found: Finding, baseline: Fit) -> Finding:
    """Where the measurement is blamed too, only the better explanation is kept."""
    tried = _with_charge(found, baseline)
    if not found.mended:
        return tried
    better = tried.better
    if not better or not beats(better, found.mended, noise_of(better).for_verdict):
        return found
    return replace(tried, notes=[note for note in tried.notes if note not in found.doubts])
