"""What a reader of an escapement target must be told beside it."""

from collections.abc import Iterator

from srgp_pymc.analysis.advice.yields import YieldCurves
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.models.noise import INDEPENDENT, noise_of
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.numerics.native import Array

HARD_FISHED = 0.65
"""Above this mean harvest rate, a stock's benchmarks run low under every curve."""


def fish(amount: float) -> str:
    """An amount to three figures."""
    rounded = float(f"{amount:.3g}")
    return f"{rounded:,.0f}" if rounded >= 1000 else f"{rounded:g}"


def edge_notes(curves: YieldCurves, expected: Array, peak: int, widened: bool) -> Iterator[Note]:
    """Where something other than the peak of yield has placed the target or its range."""
    at, broods = curves.spawners, curves.data.spawners
    if at[peak] > broods.max():
        yield Note(
            "let_grow",
            "The limit is above the most spawners seen, so the target is the limit itself, and "
            "the data say little of the yield there. The stock should be let grow.",
        )
        return
    if at[peak] == broods.max():
        yield Note(
            "let_grow",
            "The yield is still rising at the most spawners seen, so the best escapement may be "
            "well above this target, and the true maximum yield with it. The stock should be let "
            "grow, and the goal reviewed once larger escapements have returned.",
        )
    elif at[peak - 1] < curves.limit and expected[peak - 1] > expected[peak]:
        yield Note(
            "held_at_limit",
            f"The yield would be greatest below the limit of {fish(curves.limit)} spawners, so the "
            "target is held at the limit.",
        )
    elif expected[peak - 1] > expected[peak]:
        yield Note(
            "held_at_data",
            "The yield may be greatest at fewer spawners, but too few broods were that small to "
            "show it. The target is held at the fewest that the data support.",
        )
    if widened:
        yield Note(
            "few_broods",
            "Too few broods had spawners near the target, so the range was "
            "widened to take in the nearest.",
        )


def record_notes(rate: float, usual: float, highest: float | None) -> Iterator[Note]:
    """The harvest rate at the target, held against the `usual` one and the `highest` on record."""
    if highest is not None and rate > highest:
        yield Note(
            "untried_harvest_rate",
            f"The harvest rate at the target, {rate:.0%}, is above any on record "
            f"(at most {highest:.0%}). Approach it in steps.",
            highest=highest,
        )
    if usual > HARD_FISHED:
        yield Note(
            "hard_fished",
            f"The stock has been fished hard, at about {usual:.0%} of its runs. The target and "
            "benchmarks of such a stock tend to come out too low, which flatters its status.",
            harvest_rate=usual,
        )


def model_notes(fits: list[CurveDraws], smoothed: bool) -> Iterator[Note]:
    """Where these fits are known to claim more than they deliver."""
    if not any(fit.flexible for fit in fits) and len(fits) == 1:
        yield Note(
            "one_formula",
            "The target rests on one formula for the curve. The share of the maximum yield to "
            "expect takes that shape as known, and so is too hopeful.",
        )
    if smoothed and any(noise_of(fit.plan).has_runs for fit in fits):
        yield Note(
            "misled_noise",
            "These fits take the smoothness of the recruits for runs of good and poor years, "
            "which tends to put the target far too low.",
            Remedy("Fit again with {}.", INDEPENDENT.setting),
        )
