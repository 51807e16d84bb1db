"""Two tests of single-stock models: predicting held-out years, and choosing an escapement."""

from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.analysis.reference import reference_points
from srgp_pymc.analysis.results import summarize
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData, as_stocks
from srgp_pymc.data.run.feedback import AGES, CURVES, fished_stock
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.inference.batch import Job
from srgp_pymc.inference.calls import Models, calls_of
from srgp_pymc.inference.fit import fit, whole
from srgp_pymc.inference.recommended import escapement_target
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.models.regimes import within
from srgp_pymc.models.registry import SINGLE_STOCK
from srgp_pymc.models.single import switch
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly

FEWEST_YEARS, MOST_YEARS = 20, 45
SPLITS: dict[str, Callable[[StockData], np.ndarray]] = {
    "last years": lambda stock: -stock.year,
    "lowest spawners": lambda stock: stock.spawners,
    "highest spawners": lambda stock: -stock.spawners,
}
"""Each split holds out the fifth of the years that sort first."""
TRUTHS: dict[str, Callable[[Array], Array]] = {
    "ricker": lambda s: np.log(5) * (1 - s),
    "beverton_holt": lambda s: np.log(5 / (1 + 4 * s)),
    "hockey_stick": lambda s: np.log(np.minimum(3, 1 / s)),
    "dome": lambda s: np.log(4 / (1 + 3 * s**3)),
    "allee": lambda s: np.log(1.16 * s / (0.16 + s**2)),
}
"""ln(R/S) of the curves behind `decision_test`. Each has its unfished equilibrium at S = 1."""
TARGET = "escapement_target"
_QUICK = {"method": "quadrature", "draws": 1000, "chains": 1}


@formerly("stocks")
@shown
def prediction_test(
    source: Any, models: Models, *, seed: int = 0, workers: int = 1, **settings: Any
) -> pd.DataFrame:
    """How well each model predicts ln R in years that it has not seen.

    A fifth of each series is held out in three ways: the last years, those of the lowest spawners,
    and those of the highest.

    Parameters
    ----------
    source
        Stocks by name. Series of under 20 years are left out, and only the last 45 are used.
    models
        As for `leave_future_out`.
    seed
        Makes the result repeatable.
    workers
        The number of processes.
    **settings
        Further arguments of `fit`, for every model. Fits use no sampler unless told to.

    Returns
    -------
    pandas.DataFrame
        By model, stock and split: the mean `crps`, lower being better, and `coverage`, the share of
        held-out values inside the 95% interval. Summarise it with ``.groupby("model").mean()``.
    """
    given = as_stocks(source)
    usable = {k: s for k, s in given.items() if len(s) >= FEWEST_YEARS and s.has_years}
    if not usable:
        raise SrgpError(f"The test needs series of {FEWEST_YEARS} brood years or more.")
    if short := [name for name in given if name not in usable]:
        fact = f"Left out, without {FEWEST_YEARS} brood years: {listing(short)}."
        warn(Note("stocks_too_short", fact, stocks=short))
    jobs = {
        (label, name, split): partial(_predicted, stock, split, call, seed)
        for label, call in _calls(models, settings).items()
        for name, stock in usable.items()
        for split in SPLITS
    }
    return _table(jobs, workers, ["model", "stock", "split"])


@shown
def decision_test(
    models: Models,
    *,
    series: int = 20,
    fewest: float = 0.08,
    feedback: bool = False,
    fixed_ages: bool | None = None,
    ages: Mapping[int, float] | None = None,
    seed: int = 0,
    workers: int = 1,
    **settings: Any,
) -> pd.DataFrame:
    """The yield lost by holding spawners at each model's median `b_msy`, on simulated stocks.

    The true curves are Ricker, Beverton-Holt, a hockey stick, a dome and one with an Allee effect.
    Each stock has 35 years, and AR(1) noise with σ = 0.5 and ρ = 0.4.

    Parameters
    ----------
    models
        As for `leave_future_out`.
    series
        The number of stocks from each true curve.
    fewest
        Spawners are log-uniform from this share of the unfished level to 1.3 times it.
    feedback
        Simulate salmon instead, as the manual's page on the target describes them: spawners come
        from earlier recruits and are counted with error.
    fixed_ages
        With `feedback`, whether the brood table is made with fixed ages or true ones. By default
        each stock gives both.
    ages
        With `feedback`, a brood's mean shares by age at return.
    seed, workers, **settings
        As for `prediction_test`.

    Returns
    -------
    pandas.DataFrame
        By model, truth and series: `b_msy`, and `lost`, the share of the true MSY forgone there.
        With `feedback`, by `ages` too ("true" or "fixed"), and with the `true_b_msy`. The further
        model "escapement_target" then has its target as `b_msy`, and the loss that it `claimed`.
    """
    if not (isinstance(fewest, Real) and 0 < fewest < 1):
        raise SrgpError(
            f"fewest is a share of the unfished level, between 0 and 1, not {fewest!r}."
        )
    calls, indices = _calls(models, settings), range(whole("series", series, 1))
    if switch("feedback", feedback):
        kinds = [False, True] if fixed_ages is None else [switch("fixed_ages", fixed_ages)]
        advisers = {label: partial(_b_msy, call=call) for label, call in calls.items()}
        fished = {
            (label, "fixed" if fixed else "true", truth, index): partial(
                _advised, adviser, truth, [seed, kind, index], ages or AGES, fixed
            )
            for label, adviser in {**advisers, TARGET: _target}.items()
            for fixed in kinds
            for kind, truth in enumerate(CURVES)
            for index in indices
        }
        return _table(fished, workers, ["model", "ages", "truth", "series"])
    if fixed_ages is not None or ages is not None:
        raise SrgpError("fixed_ages and ages are for the test with feedback. Set feedback=True.")
    jobs = {
        (label, truth, index): partial(_decided, truth, [seed, kind, index], fewest, call)
        for label, call in calls.items()
        for kind, truth in enumerate(TRUTHS)
        for index in indices
    }
    return _table(jobs, workers, ["model", "truth", "series"])


def crps(draws: Array, observed: Array) -> Array:
    """E|X − y| − ½ E|X − X′| for each column of draws."""
    count = len(draws)
    spread = (2 * np.arange(count) - count + 1) @ np.sort(draws, axis=0) / (count * (count - 1))
    return np.abs(draws - observed).mean(axis=0) - spread


def held_out(stock: StockData, split: str) -> tuple[StockData, np.ndarray]:
    """The years to fit, and the places of those to predict."""
    first = max(len(stock) - MOST_YEARS, 0)
    order = first + np.argsort(SPLITS[split](stock)[first:], kind="stable")
    out, kept = np.split(order, [round(len(order) / 5)])
    columns = {name: getattr(stock, name)[kept] for name in ("spawners", "recruits", "year")}
    covariates = {name: values[kept] for name, values in stock.covariates.items()}
    return stock.replace(**columns, covariates=covariates), out


def simulated(truth: str, seed: list[int], fewest: float = 0.08) -> StockData:
    """One stock of `decision_test`."""
    rng, noise = np.random.default_rng(seed), Noise(*np.array([[0.5], [0.4], [1.0]]))
    spawners, years = np.exp(rng.uniform(np.log(fewest), np.log(1.3), 35)), np.arange(1, 36)
    errors = noise.path(np.empty((1, 0)), years[:0], years, rng)[0]
    recruits = spawners * np.exp(TRUTHS[truth](spawners) + errors)
    return StockData(spawners, recruits, years, spr0=1, semelparous=True)


def _predicted(
    stock: StockData, split: str, call: Mapping[str, Any], seed: int
) -> dict[str, float]:
    rest, out = held_out(stock, split)
    curves, rng = CurveDraws(_fit(rest, within(rest, call), seed)), np.random.default_rng(seed)
    residuals, y = curves.with_residuals(stock.spawners[out] / curves.top, rng)
    y += curves.plan.covariate_term(curves.params, {k: v[out] for k, v in stock.covariates.items()})
    y += curves.regime_offset(stock.year[out])
    y += curves.noise.path(residuals, rest.year, stock.year[out], rng)
    y += curves.noise.own_sd[:, None] * rng.standard_normal(y.shape)
    inside = np.abs((y < stock.y[out]).mean(axis=0) - 0.5) <= 0.475
    return {"crps": crps(y, stock.y[out]).mean(), "coverage": inside.mean()}


def _decided(
    truth: str, seed: list[int], fewest: float, call: Mapping[str, Any]
) -> dict[str, float]:
    b_msy = _b_msy(simulated(truth, seed, fewest), seed[0], call)["b_msy"]
    at = np.r_[b_msy, np.linspace(1e-3, 1, 10_000)]
    surplus = at * np.expm1(TRUTHS[truth](at))
    kept = np.nan_to_num(surplus[0] / surplus[1:].max())
    return {"b_msy": at[0], "lost": 1 - np.clip(kept, 0, 1)}


def _advised(
    adviser: Callable[[StockData, int], dict[str, float]],
    truth: str,
    seed: list[int],
    ages: Mapping[int, float],
    fixed_ages: bool,
) -> dict[str, float]:
    stock = fished_stock(truth, seed, ages=ages)
    advice = adviser(stock.table(fixed_ages=fixed_ages), seed[0])
    return advice | {"true_b_msy": stock.curve.s_msy, "lost": stock.curve.lost(advice["b_msy"])}


def _b_msy(stock: StockData, seed: int, call: Mapping[str, Any]) -> dict[str, float]:
    points = reference_points(_fit(stock, call, seed))
    return {"b_msy": summarize(points[["b_msy"]])["median"].iloc[0]}


def _target(stock: StockData, seed: int) -> dict[str, float]:
    target = escapement_target(stock, seed=seed)
    return {"b_msy": target.target, "claimed": 1 - target.expected_share if target.found else 1.0}


def _fit(stock: StockData, call: Mapping[str, Any], seed: int) -> xr.DataTree:
    return fit(stock, seed=seed, progress=False, **call)


def _calls(models: Models, settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    calls = calls_of(models, {**({} if settings.get("method") == "nuts" else _QUICK), **settings})
    if other := [call["model"] for call in calls.values() if call["model"] not in SINGLE_STOCK]:
        raise SrgpError(f"Cannot test {listing(other)}. Choose from: {listing(SINGLE_STOCK)}.")
    return calls


def _table(jobs: Mapping[Any, Job], workers: int, names: list[str]) -> pd.DataFrame:
    rows = run_jobs(jobs, workers=workers).results
    return pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=names))
