"""Whether the last broods' productivity differs from the long run's by more than luck explains."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from srgp_pymc.analysis.averaging import Source, named
from srgp_pymc.analysis.comparison import same_data
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.productivity import RECENT_BROODS, productivity
from srgp_pymc.analysis.smoothed import smoothing_left
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import Note
from srgp_pymc.numerals import number
from srgp_pymc.numerics.native import Array

type Verdict = Literal["low", "high", "no clear change", "cannot tell"]

MATERIAL = 0.1
"""A change is called only if it is this large, and its 95% interval excludes a ratio of 1."""
TOO_WIDE = 4
"""An interval whose ends are this many times apart could hide a halving or a doubling."""
BLENDED_BROODS = 1.5
"""The last five broods of a smoothed table are worth about so many separate ones."""
_LAST_DECADE = 10


@dataclass(frozen=True, repr=False)
class ProductivityChange(Shown):
    """Recent productivity against the long run's, from `productivity_change`.

    Attributes
    ----------
    ratio, lower, upper
        Productivity in `years` over its mean in all, and the 95% interval of that.
    verdict
        ``"low"``, ``"high"``, ``"no clear change"`` or ``"cannot tell"``.
    years
        The first and last of the recent broods.
    blended
        Whether the interval allows for recruits that may have been smoothed.
    by_curve, notes
        Each model's own verdict, and the caveats.
    """

    ratio: float
    lower: float
    upper: float
    verdict: Verdict
    years: tuple[int, int]
    blended: bool
    by_curve: dict[str, Verdict]
    notes: tuple[Note, ...] = ()

    def _blocks(self) -> list[Block]:
        first, last = self.years
        found = (
            f"Productivity in {first} to {last}: {self.verdict}. It was {number(self.ratio)} "
            f"times the mean (95% interval {number(self.lower)} to {number(self.upper)})."
        )
        return [found, *self.notes]


def productivity_change(source: Source, *, seed: int | None = 0) -> ProductivityChange:
    """Whether the last five broods' productivity differs from the long run's by more than luck.

    It is read from the path of drifting productivity. Where that may be only smoothing, or the fit
    has none, it is read from the last broods' residuals, which are taken to be blended.

    Parameters
    ----------
    source
        A trace of one stock, or several by name in equal shares.
    seed
        As for `predict`.

    Returns
    -------
    ProductivityChange
        The `verdict` ("low", "high", "no clear change" or "cannot tell"), and the `ratio` of recent
        to mean productivity, with its 95% interval from `lower` to `upper`.
    """
    traces, rng = named(source), np.random.default_rng(seed)
    fits = {name: CurveDraws(idata, long_run=True) for name, idata in traces.items()}
    if not fits or not (first := next(iter(fits.values()))).data.has_years:
        raise SrgpError("A change in productivity needs a trace of data with brood years.")
    same_data(traces)
    smoothing, years = smoothing_left(first), first.data.year[-RECENT_BROODS:]
    blended = smoothing.suspected or not all(fit.drifts for fit in fits.values())
    if blended:
        changes = {name: _of_residuals(fit, rng) for name, fit in fits.items()}
    else:
        with collecting():  # The change does not depend on spr0.
            paths = {k: productivity(idata, seed=seed)["deviation"] for k, idata in traces.items()}
        # The model's own mean is too vague a yardstick where productivity wanders slowly.
        changes = {
            name: (path.sel(year=years).mean("year") - path.mean("year")).values.ravel()
            for name, path in paths.items()
        }
    fewest = min(map(len, changes.values()))
    mixed = np.concatenate([rng.permutation(change)[:fewest] for change in changes.values()])
    ratio, lower, upper = _interval(mixed)
    return ProductivityChange(
        ratio,
        lower,
        upper,
        verdict_of(ratio, lower, upper, blended=blended),
        (int(years[0]), int(years[-1])),
        blended,
        {name: verdict_of(*_interval(own), blended=blended) for name, own in changes.items()},
        (smoothing.note,) if smoothing.note else (),
    )


def verdict_of(ratio: float, lower: float, upper: float, *, blended: bool = False) -> Verdict:
    """What a ratio of recent to long-run productivity shows."""
    if upper < 1 and ratio < 1 - MATERIAL:
        return "low"
    if lower > 1 and ratio > 1 + MATERIAL:
        return "high"
    return "cannot tell" if blended or upper > TOO_WIDE * lower else "no clear change"


def _of_residuals(fit: CurveDraws, rng: np.random.Generator) -> Array:
    """The last broods' mean residual less that of all, with the luck that such a mean has."""
    residuals, _ = fit.with_residuals([], rng)
    count, levels = residuals.shape[1], residuals + fit.plan.regimes.term(fit.params)
    change = levels[:, -RECENT_BROODS:].mean(axis=1) - levels.mean(axis=1)
    # The last decade's scatter is taken about its own mean, so that a step does not hide itself.
    periods = np.split(residuals, [count - min(_LAST_DECADE, count // 2)], axis=1)
    variance = sum(period.var(axis=1) * period.shape[1] for period in periods) / (count - 2)
    luck = np.sqrt(variance * max(1 - RECENT_BROODS / count, 0.5) / BLENDED_BROODS)
    return change + luck * rng.standard_t(count - 2, len(change))


def _interval(changes: Array) -> tuple[float, float, float]:
    ratio, lower, upper = np.exp(np.quantile(changes, [0.5, 0.025, 0.975])).tolist()
    return ratio, lower, upper
