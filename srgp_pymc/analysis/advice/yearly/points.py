"""`yearly_points` and its result."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.basis import Basis, count
from srgp_pymc.analysis.advice.yearly.causes import shared_out, subsets
from srgp_pymc.analysis.advice.yearly.conditions import (
    BIOLOGY,
    Conditions,
    Years,
    differs,
    points_under,
)
from srgp_pymc.analysis.averaging import Source, Weights
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.results import ENDS
from srgp_pymc.analysis.smoothed import smoothing_left
from srgp_pymc.data.biology import Biology
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.notes import Note, Remedy, Setting

POINTS = ("f_msy", "b_msy", "msy")
CAUSES = Conditions._fields
PERIOD = 5
"""The years at each end that are compared, unless others are asked for."""
_QUANTITIES = ["spr0", *POINTS]


@dataclass(frozen=True, repr=False, eq=False)
class YearlyPoints(Shown):
    """`spr0`, `f_msy`, `b_msy` and `msy` in each year of a biology.

    Attributes
    ----------
    table
        By quantity and year: the `median`, `lower` and `upper` under the one curve and that year's
        biology, with `summarize`'s `undefined` and `median_censored`. If the model's productivity
        drifts or steps, `with_productivity` is the median at that of the year's own brood.
    changes
        By quantity: its median `before` and `after`, each under that period's mean biology and
        productivity; the `change` as a share of the first; and the parts of that which are due to
        `recruitment`, `growth`, `maturity`, `mortality` and `selectivity`. They add up to it.
        What would rest on a median that is only a bound is NaN.
    before, after
        The first and last year of each period.
    notes
        The caveats.
    """

    table: pd.DataFrame
    changes: pd.DataFrame
    before: tuple[int, int]
    after: tuple[int, int]
    notes: tuple[str, ...]

    @property
    def medians(self) -> pd.DataFrame:
        """A row for each year, and a column for each quantity."""
        return self.table["median"].unstack("quantity")[_QUANTITIES]

    def _blocks(self) -> Iterator[Block]:
        shares = self.changes[["change", *CAUSES]].map("{:+z.0%}".format, na_action="ignore")
        yield "The change from {}-{} to {}-{}, and its causes:".format(*self.before, *self.after)
        yield self.changes[["before", "after"]].join(shares)
        yield "Medians under the one curve and each year's biology:"
        yield self.medians
        yield from self.notes


def yearly_points(
    source: Source,
    biology: Biology,
    *,
    before: tuple[int, int] | None = None,
    after: tuple[int, int] | None = None,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    draws: int = 500,
    seed: int | None = 0,
) -> YearlyPoints:
    """The points of `age_reference_points` under each year's biology, and why they have changed.

    Each is the equilibrium that would follow if that year's conditions lasted. A curve with a
    formula is followed to a peak of yield beyond the data, with a caveat. A GP gives only a bound.

    Parameters
    ----------
    source
        A single-stock trace, or several by name. Recruitment can account for a change only if the
        model has regimes, or ``noise="drift"``.
    biology
        With a row for each year, and selectivity or F by age.
        ``read_biology(..., years=(None, None))`` keeps all the years.
    before, after
        The first and last year of the two periods to compare; by default the first five years and
        the last five.
    weights
        How several traces are averaged, as in `average_curves`.
    bias_correct
        Whether to use mean recruitment, and not the median.
    covariates
        The values at which the curve holds; by default their means.
    draws
        About how many of the trace's draws to use.
    seed
        Makes the draws of the curve repeatable.

    Returns
    -------
    YearlyPoints
        The points by year, and their change by its causes. `plots.plot_yearly_points` draws it.
    """
    basis = Basis(source, weights, covariates, seed, bias_correct, _dated(biology))
    life, draws = basis.life, count("draws", draws, 20)
    if not life.fished:
        fact = "Points year by year need selectivity, or F by age, in the biology. Add it."
        raise SrgpError(Note("biology_unfished", fact))
    ends = min(PERIOD, len(life.years) // 2)
    first = _period("before", before, life) or life.years[:ends]
    last = _period("after", after, life) or life.years[-ends:]
    moves = any(fit.drifts or fit.plan.regimes for fit in basis.fits)
    causes = ["recruitment"] if moves else []
    causes += [cause for cause in BIOLOGY if differs(life, cause, first, last)]

    own = {year: Conditions(*[(year,)] * len(CAUSES)) for year in life.years}
    one_curve = {year: case._replace(recruitment=()) for year, case in own.items()}
    between = {
        these: Conditions(*(last if cause in these else first for cause in CAUSES))
        for these in subsets(causes)
    }
    asked = [*one_curve.values(), *between.values(), *(own.values() if moves else ())]
    with collecting() as notes:
        found = points_under(basis, asked, draws)

    def by_year(cases: Mapping[int, Conditions]) -> pd.DataFrame:
        rows = pd.concat({y: found[case] for y, case in cases.items()}, names=["year", "quantity"])
        return rows.swaplevel().loc[_QUANTITIES]

    table = by_year(one_curve)[[*ENDS, "undefined", "median_censored"]]
    if moves:
        table["with_productivity"] = by_year(own)["median"]
    table.attrs = found[asked[0]].attrs
    states = {these: found[case].loc[_QUANTITIES] for these, case in between.items()}
    caveats: list[str | None] = [*notes, *_doubts(found.values(), basis.data.spawners.max())]
    if any(fit.drifts for fit in basis.fits):
        caveats.append(smoothing_left(basis.fits[0]).note)
    warn(*(told := tuple(filter(None, caveats))))
    periods = (first[0], first[-1]), (last[0], last[-1])
    return YearlyPoints(table, _changes(states, causes), *periods, told)


def _changes(states: Mapping[frozenset[str], pd.DataFrame], causes: list[str]) -> pd.DataFrame:
    medians = {these: _settled(state) for these, state in states.items()}
    before, after = medians[frozenset()], medians[frozenset(causes)]
    parts = shared_out(medians, causes).reindex(columns=CAUSES, fill_value=0.0)
    parts = parts.where(parts.notna().all(axis=1), axis=0)
    parts.insert(0, "change", after - before)
    shares = parts.div(before.where(before > 0), axis=0)
    return pd.DataFrame({"before": before, "after": after}).join(shares)


def _settled(points: pd.DataFrame) -> pd.Series:
    """The medians, less those that are only a bound or that most curves lack."""
    return points["median"].where((points["median_censored"] == 0) & (points["undefined"] < 0.5))


def _doubts(every: Iterable[pd.DataFrame], most_seen: float) -> Iterator[Note]:
    points = pd.concat(every)
    if (points["median_censored"] != 0).any():
        fact = (
            "Under some years' conditions the data show no peak of yield, so a point is only a "
            "bound, and no change is read from it."
        )
        mend = Remedy("A formula may have a peak: try {}.", Setting("model", "beverton_holt"))
        yield Note("yearly_points_bounded", fact, mend)
    if (points["undefined"] >= 0.5).any():
        fact = "Under some years' conditions most curves cannot replace themselves, even unfished."
        yield Note("yearly_points_no_yield", fact)
    if (points["median"].loc["b_msy"] > most_seen).any():
        fact = (
            "Under some years' conditions B_MSY is above the most spawners seen. Those points, "
            "and any change read from them, rest on the curve's formula and not on the data."
        )
        yield Note("yearly_points_extrapolated", fact)


def _dated(biology: Any) -> Biology:
    if not isinstance(biology, Biology) or len(biology.years) < 2:
        fact = (
            "Points year by year need a biology with a row for each of two years or more. Read one "
            "with read_biology(..., years=(None, None))."
        )
        raise SrgpError(Note("biology_without_years", fact))
    return biology


def _period(name: str, given: Any, life: Biology) -> Years:
    if given is None:
        return ()
    pair = np.shape(given) == (2,) and all(isinstance(year, Integral) for year in given)
    if not (years := pair and tuple(y for y in life.years if given[0] <= y <= given[1])):
        raise SrgpError(
            f"{name} must be a first and a last year, among the biology's {life.years[0]} to "
            f"{life.years[-1]}, not {given!r}."
        )
    return years
