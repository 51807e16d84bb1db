"""ICES's reference points from a stock's data, with the fits that they need."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, noting
from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.points import FITTED_RUNS, Points, Settings, find_points
from srgp_pymc.analysis.advice.ices.record import record_of
from srgp_pymc.analysis.advice.ices.table import doubts, points_table
from srgp_pymc.analysis.averaging import Traces, Weights, named
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData, as_stock
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.biology.agreement import matched
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.data.validate import positive_or_none
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.inference.fit import fit
from srgp_pymc.models.noise import AUTOCORRELATED, INDEPENDENT, NoiseKind
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note

HOCKEY_STICK = "hockey_stick"
CURVES = (HOCKEY_STICK, "ricker", "beverton_holt")
"""EqSim's three."""
_DRAWS_A_CHAIN = 250
"""Enough for a thousand futures. A hockey stick keeps its usual draws, since it places B_lim."""


class Benchmark(NamedTuple):
    """The `points`, the spawners and F on `record`, and both as the user's `table`."""

    points: Points
    record: pd.DataFrame
    table: pd.DataFrame
    doubts: list[Note]
    """Those of the table's notes that are about the points, and not about the data or the fits."""


@shown
def ices_points(
    source: Any,
    biology: Biology,
    *,
    limit: float | None = None,
    curves: str | Sequence[str] | None = None,
    trigger: float | None = None,
    spawner_se: float | None = None,
    error: float = Settings.error,
    error_rho: float = Settings.error_rho,
    resample: bool = False,
    draws: int = Settings.draws,
    weights: Weights = "pseudo_bma",
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> pd.DataFrame:
    """ICES's reference points, from long-run simulations as in its program EqSim.

    Each draw of the stock-recruitment curve is fished for 200 years, and the last 50 are pooled.
    So doubt about the curve is inside every risk.

    Parameters
    ----------
    source
        A stock, to which a hockey stick, Ricker and Beverton-Holt are then fitted; or a trace; or
        several by name. A fit with independent years gets its residuals' autocorrelation.
    biology
        From `read_biology`, with F or selectivity by age.
    limit
        B_lim, in the spawners' units. By default a hockey stick's break if the data show one, or
        else the fewest spawners seen.
    curves
        The models to fit to a stock in place of those three, by `fit`'s names.
    trigger
        MSY B_trigger, in place of ICES's default. Zero finds F_p05 with no trigger.
    spawner_se
        The last spawners' log standard error, for B_pa. By default the stock's own, or else 0.2.
    error, error_rho
        The error in carrying out advice: ln F is off by `error_rho` times last year's error, plus
        a normal one whose standard deviation is `error`.
    resample
        Draw good and poor years from the stock's own residuals, and not from a log-normal.
    draws
        The number of futures, each with its own draw of the curve.
    weights
        Each curve's share of the futures, as for `average_reference_points`.
    covariates
        The values at which to hold a trace's covariates.
    seed
        For the fits and the futures.

    Returns
    -------
    DataFrame
        A row for each point. Every F is an instantaneous rate a year, as a mean over the biology's
        ages of F, and is infinite if no fishing reaches it. (The `f_msy` of `reference_points` is
        a ratio, catch over spawners.)

        ======================== ===========================================================
        ``b_lim``                the spawners below which recruitment is impaired
        ``b_pa``                 B_lim with a margin for error in the last spawners
        ``b_trigger``            MSY B_trigger, below which ICES cuts F in proportion
        ``f_msy``                the F of greatest median catch, but at most ``f_p05``
        ``f_lower``, ``f_upper`` the range that gives 95% of that catch
        ``f_p05``                the F that leaves 5% of years below B_lim, with the trigger
        ``f_lim``                the F that leaves half the years below B_lim, without it
        ``f_msy_uncapped``       ``f_msy`` before its cap
        ``msy``, ``b_msy``       the median catch and spawners at ``f_msy``
        ======================== ===========================================================

        The columns are the `value`; the `current` spawners or F, and its `ratio` to the value; the
        value's `basis`; whether it is `decided_by` the "curve", the "noise" or "productivity"; and
        the values under each such alternative. ``.attrs["notes"]`` has the doubts, which are also
        warned of, and ``.attrs["weights"]`` each curve's share.

    Raises
    ------
    SrgpError
        If the biology has no F by age, or does not suit the stock's recruits or units.

    See Also
    --------
    plots.plot_kobe : The stock's history against these points.
    age_reference_points : The equilibrium of each draw, with no good or poor years.
    project : The next years under one rule.
    """
    settings = Settings(trigger, spawner_se, error, error_rho, resample, draws)
    options: dict[str, Any] = {
        "curves": curves,
        "weights": weights,
        "covariates": covariates,
        "seed": seed,
    }
    return benchmark(source, biology, limit, settings, **options).table


def benchmark(
    source: Any,
    biology: Biology,
    limit: float | None,
    settings: Settings,
    *,
    curves: str | Sequence[str] | None = None,
    weights: Weights = "pseudo_bma",
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> Benchmark:
    """`ices_points`, with what lies behind its table."""
    limit, fitted = positive_or_none(limit, "limit"), isinstance(source, xr.DataTree | Mapping)
    data = Basis(source).data if fitted else as_stock(source)
    if not matched(biology, data).fished:
        raise SrgpError("ICES's points need selectivity, or F by age, in the biology. Add it.")
    if fitted and curves is not None:
        raise SrgpError("These curves are fitted already. Leave out curves, or give the stock.")
    models = [curves] if isinstance(curves, str) else list(curves or CURVES)
    with collecting() as notes:
        runs = None
        if fitted:
            traces = named(source)
        else:
            data = with_biology(data, biology)
            traces = _fits(data, models, INDEPENDENT, settings, seed)
            with collecting():  # No point rests on these, so their caveats would only confuse.
                if data.has_years:
                    runs = _fits(data, models, AUTOCORRELATED, settings, seed)
        basis = Basis(traces, weights, covariates, seed, biology=biology)
        b_lim = BLim(limit, "given") if limit else _b_lim(traces, data, seed)
        record, of_f = record_of(basis.fits[0], basis.life)
        points = find_points(basis, b_lim, record["f"], settings, runs)
        if runs and not limit and HOCKEY_STICK in models:
            other = pd.DataFrame({FITTED_RUNS: {"b_lim": _b_lim(runs, data, seed).value}})
            points = replace(points, alternatives=pd.concat([points.alternatives, other]))
    table = points_table(points, record)
    table.attrs |= basis.stock | {"notes": ""}
    own = doubts(points, data, record)
    return Benchmark(points, record, noting(table, *notes, of_f, *own), own)


def _fits(
    data: StockData, models: Sequence[str], noise: NoiseKind, settings: Settings, seed: int | None
) -> Traces:
    """A fit of each model under this noise, by its curve's title."""
    few = max(_DRAWS_A_CHAIN, settings.draws // 4)
    options: dict[str, Any] = {"seed": seed, "noise": noise.name, "progress": False}
    traces = [
        fit(data, model, "quadrature", draws=None if model == HOCKEY_STICK else few, **options)
        for model in models
    ]
    return {CurveDraws(idata).plan.form.title: idata for idata in traces}


def _b_lim(traces: Traces, data: StockData, seed: int | None) -> BLim:
    """From the first hockey stick among the traces, or else from one that is fitted for it."""
    for idata in traces.values():
        if plan_of(idata).name == HOCKEY_STICK:
            return BLim.from_hockey_stick(idata)
    return fitted_b_lim(data, seed)


def fitted_b_lim(data: StockData, seed: int | None) -> BLim:
    """From a hockey stick with independent years, as ICES fits it."""
    return BLim.from_hockey_stick(fit(data, HOCKEY_STICK, "quadrature", seed=seed, progress=False))
