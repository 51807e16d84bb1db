"""An assessment's paragraph of methods, and the rule behind its words on trust."""

from dataclasses import replace

from srgp_pymc.analysis.productivity import RECENT_BROODS
from srgp_pymc.inference.assess import CURVES, Analysis
from srgp_pymc.report.assess import trust
from srgp_pymc.report.document import Part
from srgp_pymc.report.sections.methods import methods_section
from srgp_pymc.report.stock.advice import Advice
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.stock.methods import derivation
from srgp_pymc.report.stock.robustness import NOTABLE

_TRUST = (
    "The word on trust counts the checks that an answer fails: high for none, medium for one or "
    f"two, and low for more or for a grave one. They include fewer than {trust.FEW_PAIRS} pairs, "
    f"curves that differ over {trust.APART}-fold, an interval that is open or over "
    f"{trust.WIDE}-fold, a change of over {NOTABLE:.0%} with a prior or a single year, and a "
    f"Mohn's ρ beyond ±{NOTABLE}. It is a rule of thumb, and no check can find a fault in the "
    "data that all the fits share."
)


def methods_part(analysis: Analysis, lead: Fits, advice: Advice) -> Part:
    """What was done, for pasting."""
    sentences = [
        "Results are from the Schnute GP, unless another curve is named.",
        *derivation(lead, by_age=bool(advice.biology)),
    ]
    if advice.goal:
        sentences.append(
            "The escapement goal is the range of spawners with a probability of at least "
            f"{advice.goal['probability']:g} of yielding {100 * advice.goal['fraction']:g}% of MSY."
        )
    if lead.productivity:
        sentences.append(
            f"Recent productivity is that of the last {RECENT_BROODS} broods over the mean of the "
            "whole series. Status compares the geometric mean of the latest spawners with each "
            "draw's benchmarks."
        )
    if power := analysis.allee_power:
        sentences.append(
            "The Allee index π, the probability that a very small stock fails to replace itself "
            "and does better as it grows, is from the unconditional Gaussian process of Sugeno "
            "(2012), and the reproductive rate from the conditional one, both with independent "
            f"errors. π's p-value is from {len(power.simulated)} series simulated with no Allee "
            "effect."
        )
    checks = "We refitted under other priors and without each of the most influential years"
    if past := analysis.retrospective:
        checks += f", and removed up to {len(past.medians) - 1} of the last broods for Mohn's ρ"
    checks += ". These checks and π took the counts as exact" * analysis.with_error
    three = {name: analysis.curves[name] for name in CURVES}
    section = methods_section(three, [*sentences, f"{checks}."])
    return Part(sections=[replace(section, text=[*section.paragraphs, _TRUST])])
