"""A run on the model's grid: every year, every brood that returns in them, and rough values."""

import numpy as np
import pandas as pd

from srgp_pymc.data import StockData
from srgp_pymc.data.cvs import log_sd
from srgp_pymc.data.limits import check_points
from srgp_pymc.data.run import RunData, rough
from srgp_pymc.data.smoothing import repeated_shares
from srgp_pymc.data.validate import spans
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array

RARE = 0.02
"""An age with a smaller share of the run is counted with its neighbour."""
ROUGH_SAMPLE = 100
"""The most fish that one set of shares, repeated for many years, is taken to be a sample of."""


class Layout:
    """Calendar years t, ages k and broods c, with the gaps of the data filled in roughly.

    The rough values set the scale of the curve and of its priors, and tell the sampler where to
    look. They are no part of the likelihood.

    With `pool_repeats`, years that repeat one set of age shares count as not aged, and those
    shares become the `rough_sample`: fish by age, which inform only the mean ages at return.
    """

    def __init__(self, run: RunData, *, pool_repeats: bool = False) -> None:
        self.run, self.notes = run, list[str]()
        self.ages, counts = self._pooled(run.ages, run.age_counts)
        self.maturity = _mean_shares(counts) if len(self.ages) > 1 else np.ones(1)
        self.rough_sample: Array | None = None
        if pool_repeats and (repeated := repeated_shares(run.age_counts)).any():
            counts = self._set_aside(counts, repeated)
        seen = run.year[np.any([values > 0 for values, _ in run.series.values()], axis=0)]
        self.step = step = int(np.gcd.reduce([*np.diff(seen), *self.ages]))
        """1, or 2 for a line of pink salmon."""
        check_points("state_space", (seen[-1] - seen[0]) // step + 1)
        self.years = np.arange(seen[0], seen[-1] + 1, step)
        self.broods = np.arange(seen[0] - self.ages[-1], seen[-1] - self.ages[0] + 1, step)
        self.early = int(self.ages[-1] // step)
        """How many broods were spawned before the first year."""
        self.paired = len(self.broods) - self.early
        """How many were spawned since, and have begun to return."""
        self.brood_of = (self.years[:, None] - self.ages - self.broods[0]) // step
        """By year and age, the place among `broods` of that year's fish."""
        self.year_of = (self.broods[:, None] + self.ages - self.years[0]) // step
        """By brood and age, the place among `years` of its return, which may be outside them."""

        self.values = {name: self._on_grid(s.values) for name, s in run.series.items()}
        self.sd = {name: log_sd(self._on_grid(s.cv)) for name, s in run.series.items()}
        self.counted = {k: at for k, v in self.values.items() if (at := np.flatnonzero(v > 0)).size}
        """The places of the years in which each series has a count."""
        self.fished = self.values["harvest"] != 0
        self.age_counts = np.nan_to_num(self._on_grid(counts)).round()
        self.multipliers = rough.multipliers(run.series)

        table = rough.run_table(run.year, run.series, run.ages, run.age_counts)
        self.spawners = np.exp(_bridged(np.log(self._on_grid(table.escapement))))
        ratio = self._on_grid(table.run / table.escapement - 1)
        usual = np.median(ratio[ratio > 0]) if (ratio > 0).any() else 0.5
        harvest = np.where(ratio > 0, ratio, usual) * self.spawners
        self.harvest = np.where(self.values["harvest"] >= 0, self.values["harvest"], harvest)
        weights = self.age_counts + 3 * self.maturity
        self.shares = weights / weights.sum(axis=1, keepdims=True)
        self.returns = self._returns()
        if (unseen := np.isnan(self._on_grid(table.escapement))).mean() > 0.25:
            fact = (
                f"No escapement or index is given in {spans(self.years[unseen])}. The spawners of "
                "those years are inferred from the rest, and may be poorly known."
            )
            self.notes.append(Note("uncounted_years", fact, years=self.years[unseen]))

    def pairs(self) -> StockData:
        """The rough spawners and recruits of the broods that the curve explains."""
        recruits = self.returns[self.early :].sum(axis=1)
        return self.run.stock(self.years[: self.paired], self.spawners[: self.paired], recruits)

    @property
    def inside(self) -> np.ndarray:
        """By brood and age, whether the return falls within the years."""
        return (self.year_of >= 0) & (self.year_of < len(self.years))

    def _on_grid(self, values: Array) -> Array:
        frame = pd.DataFrame(values, self.run.year).reindex(self.years)
        return frame.to_numpy().reshape(len(self.years), *values.shape[1:])

    def _returns(self) -> Array:
        """The fish of each brood by age. Those outside the years are as usual for its size."""
        by_age = (self.spawners + self.harvest)[:, None] * self.shares
        fish = np.take_along_axis(by_age, self.year_of.clip(0, len(by_age) - 1), axis=0)
        seen = self.inside @ self.maturity
        size = (fish * self.inside).sum(axis=1) / seen
        size = size**seen * np.exp(np.log(by_age.sum(axis=1)).mean()) ** (1 - seen)
        return np.where(self.inside, fish, size[:, None] * self.maturity)

    def _pooled(self, ages: np.ndarray, counts: Array) -> tuple[np.ndarray, Array]:
        """The ages and their counts, with each rare one added to the nearest common one."""
        if len(ages) == 1:
            return ages, counts
        common = _mean_shares(counts) >= RARE
        kept = ages[common]
        nearest = kept[np.abs(ages[:, None] - kept).argmin(axis=1)]
        for age, to in zip(ages[~common], nearest[~common], strict=True):
            fact = f"Age {age} is under {RARE:.0%} of the run, too rare to model"
            self.notes.append(Note("rare_age", f"{fact}, and was counted as {to}.", age=age))
        return kept, counts @ (nearest[:, None] == kept)

    def _set_aside(self, counts: Array, repeated: np.ndarray) -> Array:
        """The counts without the `repeated` years, of which it makes the rough sample."""
        size = min(np.median(counts[repeated].sum(axis=1)), ROUGH_SAMPLE)
        self.rough_sample, years = size * _mean_shares(counts[repeated]), self.run.year[repeated]
        fact = (
            f"The age shares are the same in {spans(years)}, so they are an average and not each "
            f"year's own. They were taken as one rough sample of {size:.0f} fish, and the ages of "
            "those years' runs as unknown."
        )
        self.notes.append(Note("ages_pooled", fact, years=years))
        return np.where(repeated[:, None], 0.0, counts)


def _mean_shares(counts: Array) -> Array:
    aged = counts[counts.any(axis=1)]
    return (aged / aged.sum(axis=1, keepdims=True)).mean(axis=0)


def _bridged(values: Array) -> Array:
    places = np.arange(len(values))
    return np.interp(places, places[~np.isnan(values)], values[~np.isnan(values)])
