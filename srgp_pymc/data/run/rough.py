"""A run's escapement and size by plain arithmetic, as if every count were exact."""

from collections.abc import Mapping

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.run.checks import TOTALS, Series
from srgp_pymc.data.validate import MIN_PAIRS, Floats, Ints, TooFewPairs
from srgp_pymc.errors import SrgpError, listing


def multipliers(series: Mapping[str, Series]) -> dict[str, float]:
    """Each index over the escapement, from the years that it shares with what is already scaled."""
    known, found = _counted(series), dict[str, float]()
    waiting = [name for name in series if name not in TOTALS]
    while waiting:
        ratios = {name: series[name].values / known for name in waiting}
        name = max(sorted(waiting), key=lambda name: np.sum(ratios[name] > 0))
        if not (ratios[name] > 0).any():
            raise SrgpError(
                f"The index {listing(waiting)} shares no year with the escapement, or with another "
                "index that does, so its scale cannot be found. Leave it out."
            )
        found[name] = float(np.exp(np.nanmean(np.log(ratios[name]))))
        known = np.where(np.isnan(known), series[name].values / found[name], known)
        waiting.remove(name)
    return found


def run_table(
    year: Ints, series: Mapping[str, Series], ages: Ints, age_counts: Floats
) -> broods.RunTable:
    """The counts, with the indices standing in for a missing escapement. NaN marks a gap."""
    escapement, harvest, run = _counted(series), series["harvest"].values, series["run"].values
    if scaled := [series[name].values / q for name, q in multipliers(series).items()]:
        mean = np.exp(np.ma.masked_invalid(np.log(scaled)).mean(axis=0).filled(np.nan))
        escapement = np.where(np.isnan(escapement), mean, escapement)
    run = np.where(np.isnan(escapement + harvest), run, escapement + harvest)
    composition = age_counts if len(ages) > 1 else np.ones((len(year), 1))
    run = np.where(run < escapement, escapement, run)
    return broods.RunTable(year, escapement, run, ages, composition)


def check_enough(year: Ints, series: Mapping[str, Series], ages: Ints, age_counts: Floats) -> None:
    """Refuse counts that cannot show a curve."""
    if not (_counted(series) > 0).any():
        raise SrgpError("No year has an escapement. Give it, or both the run and the harvest.")
    table = run_table(year, series, ages, age_counts)
    if not (table.run > 0).any():
        raise SrgpError("No year with an escapement has a harvest or a run. Give one of those.")
    if len(ages) > 1 and not age_counts.any():
        raise SrgpError("None of these years has any ages. Give more years.")
    if (count := np.sum((table.escapement > 0) & (year + ages[-1] <= year[-1]))) < MIN_PAIRS:
        raise TooFewPairs(
            f"Only {count} escapements from {year[0]} to {year[-1]} are early enough for their "
            f"offspring to have returned at age {ages[-1]}. At least {MIN_PAIRS} are needed."
        )


def _counted(series: Mapping[str, Series]) -> Floats:
    """The escapement, or else what the harvest leaves of the run."""
    escapement, left = series["escapement"].values, series["run"].values - series["harvest"].values
    return np.where(np.isnan(escapement) & (left > 0), left, escapement)
