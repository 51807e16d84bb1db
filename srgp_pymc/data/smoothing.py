"""Whether a stock's recruits have been smoothed, so that each brood is a blend of its neighbours.

A brood table built with one set of age shares for all years does that, and so may an assessment
model. The smoothness then passes for slow changes in productivity, and the curve for a flat one.
"""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from srgp_pymc.data.stock import StockData
from srgp_pymc.data.validate import Floats, Ints
from srgp_pymc.notes import Note, coded

SAME_SHARE = 0.005
"""Two years' shares of an age are the same if they differ by no more than rounding would."""
ONE_AGE = 0.95
"""If this share returns at one age, the other ages are too few to blend the broods."""
FEWEST_REPEATS = 5
FEWEST_CHANGES = 8
"""Pairs of successive changes in the recruits. With fewer, their correlation says too little."""
SUSPECT_CORRELATION = -0.2
"""Above this smoothing is possible: half of the real tables with fixed ages stay under zero."""


class Runs(Protocol):
    """The part of a `RunData` that shows how it was aged."""

    @property
    def year(self) -> Ints: ...
    @property
    def ages(self) -> Ints: ...
    @property
    def age_counts(self) -> Floats: ...


@dataclass(frozen=True)
class Smoothing:
    """Whether the recruits are `smoothed`, how that is known, and a `note` if they are.

    `known_from` is "ages" where the ages show it either way, "recruits" where it is inferred from
    their `change_correlation`, and None where the series is too short, or has no years.
    `suspected` holds too where that correlation is only near zero, and calls for the same caution.
    """

    smoothed: bool
    known_from: Literal["ages", "recruits"] | None
    note: Note | None = None
    borderline: bool = False

    @property
    def suspected(self) -> bool:
        return self.smoothed or self.borderline


def smoothing_of(data: StockData | Runs) -> Smoothing:
    """What the ages say of smoothing, or failing those what the recruits themselves suggest."""
    if not isinstance(data, StockData):
        note = fixed_ages(data.year, data.ages, data.age_counts)
        return Smoothing(note is not None, "ages", note)
    if stated := coded(data.notes, "fixed_ages"):
        return Smoothing(True, "ages", stated[0])
    if data.semelparous and data.has_years and not (np.diff(data.year) % 2).any():
        return Smoothing(False, "ages")  # a line of pink salmon, which all return at age two
    correlation = change_correlation(data)
    if correlation is None:
        return Smoothing(False, None)
    if correlation <= 0:
        return Smoothing(False, "recruits", borderline=correlation > SUSPECT_CORRELATION)
    cause = (
        "a brood table is built with the same age shares for every year"
        if data.semelparous
        else "they come from an assessment model that smooths them, or from uncertain ages"
    )
    fact = (
        f"The recruits change more smoothly from year to year than real broods do, as when {cause}."
        " Each brood is then a blend of its neighbours, which flattens the curve and can pass for "
        "a change in productivity."
    )
    return Smoothing(True, "recruits", Note("smooth_recruits", fact, correlation=correlation))


def change_correlation(data: StockData) -> float | None:
    """The lag-one autocorrelation of the yearly changes in ln R, or None if there are too few.

    A brood's own luck is a rise and then a fall, which makes it negative. Smoothing spreads that
    luck over several broods, and makes it positive.
    """
    if not data.has_years:
        return None
    successive = np.diff(data.year) == 1
    changes = np.diff(np.log(data.recruits))
    paired = successive[1:] & successive[:-1]
    if paired.sum() < FEWEST_CHANGES or np.ptp(changes[successive]) == 0:
        return None
    changes -= changes[successive].mean()
    covariance = np.mean((changes[1:] * changes[:-1])[paired])
    return float(covariance / np.mean(changes[successive] ** 2))


def fixed_ages(
    year: ArrayLike, ages: ArrayLike, by_age: ArrayLike, *, by_brood: bool = False
) -> Note | None:
    """The note "fixed_ages", if most years have the same age shares.

    `by_age` holds shares, samples or fish, with a row for each `year` and a column for each of
    `ages`. Those are total ages, and may repeat. The years are those of return, or `by_brood`.
    """
    table = pd.DataFrame(np.asarray(by_age, float), np.asarray(year), np.asarray(ages))
    table = table.T.groupby(level=0).sum(min_count=1).T
    table = table.loc[:, table.sum() > 0].groupby(level=0).sum(min_count=1)
    arrangements = [table]
    if by_brood and not table.empty:  # Shares are applied to each year's run: a diagonal here.
        runs = {age: fish.set_axis(table.index + age) for age, fish in table.items()}
        whole = pd.DataFrame(runs).loc[table.index[0] + max(runs) : table.index[-1] + min(runs)]
        arrangements.insert(0, whole)
    for shares in arrangements:
        same, aged = repeated_shares(shares.to_numpy()), int((shares.sum(axis=1) > 0).sum())
        if 2 * same.sum() > aged:
            extent = f"all {aged}" if same.sum() == aged else f"{same.sum()} of the {aged}"
            return Note(
                "fixed_ages",
                f"The age shares are the same in {extent} years, so they are an average and not "
                "each year's own. Recruits worked out from them are a blend of neighbouring "
                "broods, which flattens the curve and can pass for a change in productivity.",
                years=shares.index[same].to_numpy(),
                share=same.sum() / aged,
            )
    return None


def repeated_shares(by_age: Floats) -> NDArray[np.bool_]:
    """Which rows hold one set of age shares, filled in for most years or for a stretch of them."""
    by_age = np.nan_to_num(by_age)
    aged, found = by_age.sum(axis=1) > 0, np.zeros(len(by_age), bool)
    if aged.sum() < FEWEST_REPEATS:
        return found
    shares = by_age[aged] / by_age[aged].sum(axis=1, keepdims=True)
    alike = np.abs(shares[:, None] - shares).max(axis=2) <= SAME_SHARE
    usual = alike.sum(axis=1).argmax()
    same = alike[usual]
    stretch = np.lib.stride_tricks.sliding_window_view(same, FEWEST_REPEATS).all(axis=1).any()
    most = same.sum() >= FEWEST_REPEATS and same.mean() > 0.5
    if (most or stretch) and shares[usual].max() < ONE_AGE:
        found[aged] = same
    return found
