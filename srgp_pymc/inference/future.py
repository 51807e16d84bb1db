"""Leave-future-out comparison: how well each model would have forecast, a year at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from srgp_pymc.analysis.diagnostics import MORE_DRAWS, convergence
from srgp_pymc.analysis.families import own
from srgp_pymc.analysis.forecast import forecast_brood
from srgp_pymc.data import StockData, as_stocks
from srgp_pymc.data.coerce import covariate_names
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.inference.calls import Models, calls_of
from srgp_pymc.inference.fit import SAMPLING_OPTIONS, fit
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.models.regimes import ESTIMATE, FEWEST_BROODS, is_estimated, within
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.renamed import formerly

type Stocks = dict[str, StockData]

LEVELS = (50, 80, 95)
_LEAST_YEARS = 10


@dataclass(frozen=True, repr=False)
class FutureScores(Shown):
    """One-step-ahead scores of y = ln(R/S), from `leave_future_out`.

    Attributes
    ----------
    table
        By model, best first: `elpd` (the summed log score) and its `se`; `elpd_diff` from the best
        and its `dse`; the share of years inside the 50, 80 and 95% intervals; `forecasts`; and how
        many of those came from `unconverged` fits.
    pointwise
        A row for each model, stock and year: `y`, the forecast's `mean`, `log_score` and `pit`.
    notes
        The caveats.
    """

    table: pd.DataFrame
    pointwise: pd.DataFrame
    notes: tuple[str, ...]

    def _blocks(self) -> list[Block]:
        return [self.table, *self.notes]


@formerly("data")
def leave_future_out(
    source: Any,
    models: Models,
    *,
    first_year: int | None = None,
    seed: int | None = None,
    progress: bool | Progress | None = None,
    **settings: Any,
) -> FutureScores:
    """Refit each model on the broods before each year, and score its forecast of that year.

    LOO sees later years, which flatters a model whose state drifts. Here each fit's scaling and
    priors come from its own years alone. Only the forecast year's spawners and covariates are
    taken as known. A regime counts only once it has had a brood.

    Parameters
    ----------
    source
        One stock, or several. Single-stock models fit each on its own.
    models
        Model names, or `fit`'s arguments by label:
        ``{"ricker": "ricker", "AR(1)": {"model": "ricker", "noise": "ar1"}}``.
    first_year
        The first brood to forecast. By default, the later half of the years are forecast, and every
        stock has at least ten pairs before them.
    seed, progress
        As for `fit`.
    **settings
        Further arguments of `fit`, for every model, such as `draws` and `method`.

    Returns
    -------
    FutureScores
        The models' scores, best first.
    """
    calls = calls_of(models, settings)
    for call in calls.values():
        if refusal := own(call["model"], "NO_FORECAST"):
            raise SrgpError(refusal)
    covariates = [
        name for call in calls.values() for name in covariate_names(call.get("covariates"))
    ]
    stocks = dict(as_stocks(source, covariates=list(dict.fromkeys(covariates)) or None))
    if not all(stock.has_years for stock in stocks.values()):
        raise SrgpError("Forecasts need the brood years. Give the data a year column.")
    years = _forecast_years(stocks, first_year)
    for call in calls.values():
        _check(call, stocks)
        _check(call, {k: stock.until(years[0] - 1) for k, stock in stocks.items()}, part=True)
    seeds = np.random.default_rng(seed).integers(2**31, size=len(years)).tolist()
    jobs = {
        (label, year): partial(_scores, stocks, call, year, own_seed)
        for label, call in calls.items()
        for year, own_seed in zip(years, seeds, strict=True)
    }
    found = run_jobs(jobs, title="Leave-future-out", progress=progress).results
    rows = [{"model": label} | row for (label, _), scored in found.items() for row in scored]
    scores = score_table(pd.DataFrame(rows))
    scores = replace(scores, notes=(*scores.notes, *_hindsight(calls, years[0])))
    warn(*scores.notes)
    return scores


def score_table(pointwise: pd.DataFrame) -> FutureScores:
    """Summarise the rows of one or more runs."""
    wide = pointwise.pivot(index=["stock", "year"], columns="model", values="log_score")
    wide = wide[wide.sum().sort_values(ascending=False).index]
    behind, root = wide.sub(wide.iloc[:, 0], axis=0), np.sqrt(len(wide))
    table = pd.DataFrame({"elpd": wide.sum(), "se": root * wide.std()})
    table = table.assign(elpd_diff=behind.sum(), dse=root * behind.std())
    for level in LEVELS:
        inside = (pointwise["pit"] - 0.5).abs() <= level / 200
        table[f"coverage_{level}"] = inside.groupby(pointwise["model"]).mean()
    table["forecasts"] = len(wide)
    table["unconverged"] = (~pointwise["converged"]).groupby(pointwise["model"]).sum()
    notes = tuple(
        Note(
            "unconverged_forecasts",
            f"{count} of {len(wide)} forecasts are from unconverged fits.",
            MORE_DRAWS,
            subject=label,
            count=count,
        )
        for label, count in table["unconverged"].items()
        if count
    )
    return FutureScores(table, pointwise, notes)


def _hindsight(calls: Mapping[str, Mapping[str, Any]], first: int) -> list[Note]:
    """The caveat on each model that is told of a step which the forecasts could not have known."""
    fact = "Its regimes were stated knowing the years that are forecast, which flatters its score."
    mend = Remedy("For a fair one use {}.", Setting("regimes", ESTIMATE))
    stated = {label: call.get("regimes") for label, call in calls.items()}
    return [
        Note("regimes_by_hindsight", fact, mend, subject=label)
        for label, starts in stated.items()
        if starts is not None
        and not is_estimated(starts)
        and np.any(np.asarray(starts) > first - FEWEST_BROODS)
    ]


def _check(call: Mapping[str, Any], stocks: Stocks, *, part: bool = False) -> None:
    """Raise now whatever would stop a fit to these stocks, or to their early `part`, later."""
    options = {k: v for k, v in call.items() if k not in (*SAMPLING_OPTIONS, "model")}
    if call["model"] not in SINGLE_STOCK:
        plan_for(call["model"], stocks, **options)
        return
    for data in stocks.values():
        plan_for(call["model"], data, **(within(data, options) if part else options))


def _forecast_years(stocks: Stocks, first_year: int | None) -> list[int]:
    years = np.unique(np.concatenate([stock.year for stock in stocks.values()]))
    earliest = max(stock.year[4] for stock in stocks.values()) + 1
    if first_year is None:
        ready = max(stock.year[:_LEAST_YEARS][-1] for stock in stocks.values()) + 1
        first_year = max(ready, years[len(years) // 2])
    if not earliest <= first_year <= years[-1]:
        fact = (
            f"Forecasts cannot start in {first_year}: every stock needs five earlier pairs, which "
            f"it has from {earliest}, and the data end in {years[-1]}."
        )
        mend = Remedy(
            "Give {} a year in between.", Setting("first_year", flag="--leave-future-out")
        )
        raise SrgpError(Note("first_year_outside", fact, mend, earliest=earliest, latest=years[-1]))
    return years[years >= first_year].tolist()


def _scores(stocks: Stocks, call: Mapping[str, Any], year: int, seed: int) -> list[dict[str, Any]]:
    past = {name: stock.until(year - 1) for name, stock in stocks.items()}
    alone = call["model"] in SINGLE_STOCK

    def fitted(data: Any) -> tuple[xr.DataTree, bool]:
        idata = fit(data, seed=seed, progress=False, **(within(data, call) if alone else call))
        return idata, convergence(idata).ok

    together, rows = None if alone else fitted(past), []
    for name, stock in stocks.items():
        if year in stock.year:
            idata, converged = together or fitted(past[name])
            ahead = forecast_brood(idata, stocks, name, year, seed)
            y = stock.y[stock.year == year][0]
            mean, sd = (part.values.ravel() for part in xr.broadcast(ahead["f"], ahead["sd"]))
            z = (y - mean) / sd
            density = special.logsumexp(-(z**2) / 2, b=1 / (sd * len(z) * np.sqrt(2 * np.pi)))
            row = {"stock": name, "year": year, "y": y, "mean": mean.mean(), "log_score": density}
            rows.append(row | {"pit": special.ndtr(z).mean(), "converged": converged})
    return rows
