"""The escapement target: the spawners at which the greatest share of MSY is to be expected."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.basis import Basis
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.target_notes import edge_notes, fish, model_notes, record_notes
from srgp_pymc.analysis.advice.yields import YieldCurves
from srgp_pymc.analysis.averaging import Source, named
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.smoothed import smoothing_left
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import collecting, warn
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array

RANGE_SHARE = 0.95
"""The range is where the expected share of MSY is at least this part of the target's."""
RIVAL_PEAK = 0.9
"""A peak at more spawners is preferred if it is at least this part of the highest."""
FEWEST_BROODS = 3
"""The range holds at least so many broods, and so many had no more spawners than its lower end."""
GOOD_SHARE = 0.8
"""The share of MSY whose chance says how sure the advice is."""


@dataclass(frozen=True, repr=False)
class EscapementTarget(Shown):
    """The spawners to aim for, from `escapement_target`.

    MSY is the maximum sustainable yield, from mean recruitment and up to the most spawners seen.
    If the stock probably cannot replace itself, `found` is False and the amounts are NaN.

    Attributes
    ----------
    target, lower, upper
        The target, and a range that does nearly as well.
    expected_share
        The share of MSY to expect at the target, if the stock has a yield.
    chance
        The chance that the target gives at least 80% of MSY.
    expected_yield, yield_interval
        The median of the long-run mean catch at the target, and its 95% interval.
    harvest_rate
        The share of the run which that catch is.
    limit
        The limit in spawners, as in `stock_status`. The range lies above it.
    no_yield
        The chance that the stock cannot replace itself at any spawners seen.
    by_curve
        The target that each curve would give alone; NaN for one with no yield.
    profile
        By spawners: `expected_share`, `chance`, the chance of `overfishing`, and `median_yield`.
    curves
        Each draw's yields, which `review_goal` reads.
    notes
        The caveats.
    highest_harvest_rate
        The highest on record, or that a state-space model estimates; None if neither is known.
    """

    target: float
    lower: float
    upper: float
    expected_share: float
    chance: float
    expected_yield: float
    yield_interval: tuple[float, float]
    harvest_rate: float
    limit: float
    no_yield: float
    by_curve: dict[str, float]
    profile: pd.DataFrame = field(compare=False)
    curves: YieldCurves = field(compare=False)
    notes: tuple[Note, ...] = ()
    highest_harvest_rate: float | None = None

    @property
    def found(self) -> bool:
        """Whether there is a target."""
        return not np.isnan(self.target)

    @property
    def let_grow(self) -> bool:
        """Whether the target is the most spawners seen, so that the best may lie well above it."""
        return bool(self.target >= self.curves.data.spawners.max())

    @property
    def mean_harvest_rate(self) -> float:
        """The share of the broods' recruits that did not go on to spawn, as the pairs imply it."""
        data = self.curves.data
        return float(1 - data.spawners.sum() / (data.recruits.sum() * (data.spr0 or 1.0)))

    def _blocks(self) -> list[Block]:
        if not self.found:
            return ["No escapement target.", *self.notes]
        return [
            f"Escapement target: {fish(self.target)} spawners (range {fish(self.lower)} to "
            f"{fish(self.upper)}).",
            f"Expect {self.expected_share:.0%} of the maximum sustainable yield there: a catch of "
            f"about {fish(self.expected_yield)}, or {self.harvest_rate:.0%} of the run. The "
            f"chance of at least {GOOD_SHARE:.0%} of that maximum is {self.chance:.0%}.",
            *self.notes,
        ]


def target_of(
    source: Source,
    *,
    limit: float | None = None,
    limit_share: float | None = None,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> EscapementTarget:
    """The target of one trace, or of several by name in equal shares, with mean recruitment.

    Its curves are those of `stock_status` with the same arguments, `equal_weights` and
    ``bias_correct=True``.
    """
    basis = Basis(source, equal_weights(source), covariates, seed, bias_correct=True)
    chosen, smoothing = Limit.chosen(basis, limit, limit_share), smoothing_left(basis.fits[0])
    with collecting() as caveats:
        curves = YieldCurves.of(basis, chosen, smoothed=smoothing.smoothed)
    target, highest = target_on(curves), _highest_harvest_rate(basis.fits[0])
    caveats += target.notes
    if target.found and basis.data.semelparous:
        caveats += record_notes(target.harvest_rate, target.mean_harvest_rate, highest)
    if smoothing.note:
        caveats.append(smoothing.note)
    if target.found:
        caveats += model_notes(basis.fits, smoothing.smoothed)
    notes = tuple(dict.fromkeys(caveats))
    warn(*notes)
    return replace(target, notes=notes, highest_harvest_rate=highest)


def equal_weights(source: Source) -> dict[str, float]:
    """The same weight for every trace.

    Errors in the data flatten a curve, so weights by fit would favour flat ones wrongly.
    """
    return dict.fromkeys(named(source), 1.0)


def target_on(curves: YieldCurves) -> EscapementTarget:
    """The target and range that these yields give."""
    at, expected, no_yield = curves.spawners, curves.expected_share(), 1 - curves.viable.mean()
    profile = pd.DataFrame(
        {
            "expected_share": expected,
            "chance": curves.chance_of(GOOD_SHARE),
            "overfishing": curves.overfishing,
            "median_yield": _median_by_column(curves.yields),
        },
        pd.Index(at, name="spawners"),
    )
    by_curve = {str(model): _alone(curves, model) for model in np.unique(curves.model)}
    shared = (curves.limit, float(no_yield), by_curve, profile, curves)
    if no_yield > 0.5:
        fact = (
            "The stock probably cannot replace itself at any number of spawners seen "
            f"({no_yield:.0%} of the curves), so no catch is likely to be sustainable."
        )
        nan, note = np.nan, Note("no_yield", fact, chance=no_yield)
        return EscapementTarget(nan, nan, nan, nan, nan, nan, (nan, nan), nan, *shared, (note,))
    peak = _peak(curves, expected)
    first, last, widened = _range(curves, expected, peak)
    catch, least, most = np.quantile(curves.yields[:, peak].clip(0), [0.5, 0.025, 0.975]).tolist()
    return EscapementTarget(
        float(at[peak]),
        float(at[first]),
        float(at[last]),
        float(expected[peak]),
        float(profile["chance"].iloc[peak]),
        catch,
        (least, most),
        float(catch / (catch + at[peak])),
        *shared,
        tuple(edge_notes(curves, expected, peak, widened)),
    )


def _median_by_column(values: Array) -> Array:
    """Four times as quick as `np.median`: a what-if works this out at every change."""
    ordered = np.sort(values, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def _highest_harvest_rate(fit: CurveDraws) -> float | None:
    if "harvest_rate" in fit.params:
        return float(np.median(fit.params["harvest_rate"], axis=0).max())
    fishery = fit.data.fishery
    if fishery is None or fishery.known("harvest_rate").empty:
        return None
    return float(fishery.known("harvest_rate").max())


def _allowed(curves: YieldCurves) -> np.ndarray:
    """The levels that a range may hold. Only a stated limit can lie above all that were seen."""
    return curves.spawners >= max(curves.limit, np.sort(curves.data.spawners)[FEWEST_BROODS - 1])


def _peak(curves: YieldCurves, expected: Array) -> int:
    """The place of the highest expected share, or of a rival peak at more spawners."""
    places = np.flatnonzero(_allowed(curves))
    height = expected[places]
    rising = np.r_[True, np.diff(height) > 0]
    peaks = rising & ~np.r_[rising[1:], False]
    return int(places[peaks & (height >= RIVAL_PEAK * height.max())][-1])


def _alone(curves: YieldCurves, model: str) -> float:
    if curves.viable[curves.model == model].mean() < 0.5:
        return np.nan
    return float(curves.spawners[_peak(curves, curves.expected_share(model))])


def _range(curves: YieldCurves, expected: Array, peak: int) -> tuple[int, int, bool]:
    """The places of its ends, and whether it had to be widened to hold enough broods."""
    at, broods = curves.spawners, curves.data.spawners
    # With a level at each end that is never taken, the range can grow until it meets them.
    height = np.r_[np.where(_allowed(curves), expected, -1), -1]
    first, last, widened = peak, peak, False
    while (best := max(height[first - 1], height[last + 1])) >= 0:
        if best < RANGE_SHARE * expected[peak] or best == 0:
            if np.sum((broods >= at[first]) & (broods <= at[last])) >= FEWEST_BROODS:
                break
            widened = True
        if height[last + 1] == best:
            last += 1
        else:
            first -= 1
    return first, last, widened
