"""One stock's row of a survey. This is what a worker runs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.analysis.allee import allee_index, reproductive_rate
from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.reference import reference_points
from srgp_pymc.analysis.residuals import residuals
from srgp_pymc.analysis.results import summarize
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.inference.fit import fit
from srgp_pymc.inference.likelihood_ratio import NULL_OF, ratio_test
from srgp_pymc.inference.mle import maximize
from srgp_pymc.inference.quadrature import Integral, grid_posterior, on_grid
from srgp_pymc.inference.survey.columns import POINT_PARTS, SHORT, Row
from srgp_pymc.inference.survey.settings import VERSION, Settings
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note, restored, stored

_PI_DRAWS = 400  # Quadrature's π is exact: these draws give only its interval.


def survey_row(stock: StockData, settings: Settings, earlier: Row | None = None) -> Row:
    """Every result that this stock allows. A step that fails leaves its reason, and the rest run.

    The row has ``retry`` set if a failure was not the data's fault, so that it is not kept as
    finished work. Its ``notes`` are those of the fits, without the stock's own. Given an `earlier`
    row, only its reference points are worked out again.
    """
    if settings.version != VERSION:
        raise SrgpError(f"It has srgp-pymc {VERSION}. Install {settings.version} on every worker")
    row, reasons = describe(stock), []
    steps: tuple[Callable[[StockData, Settings, Row], None], ...] = (_allee, _curve, _parametric)
    kept: tuple[str, ...] = ()
    if earlier is not None and earlier["ok"]:
        row, steps, kept = earlier | row, (_curve,), restored(earlier)
    with collecting() as notes:
        for step in steps:
            try:
                step(stock, settings, row)
            except SrgpError as error:
                reasons.append(error.note)
                if isinstance(error, MemoryError):
                    row["retry"] = True
            except Exception as error:
                reasons.append(Note("fault", f"Unexpected {type(error).__name__}: {error}"))
                row["retry"] = True
    row |= {
        "ok": not reasons,
        "failures": stored(reasons),
        **stored(dict.fromkeys([*kept, *notes])),
    }
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in row.items()}


def describe(stock: StockData) -> Row:
    """The columns that need no model."""
    years = stock.year[[0, -1]].tolist() if stock.has_years else (None, None)
    return {
        "group": stock.group,
        "species": stock.species,
        "n": len(stock),
        "first_year": years[0],
        "last_year": years[1],
        "left_out": len(stock.left_out),
        "spr0": stock.spr0,
        "reach": stock.reach,
        "no_spr0": stock.spr0 is None,
        "far_from_origin": stock.origin_caveat is not None,
        "short": len(stock) < SHORT,
        "zero_recruits": any(r.recruits == 0 and r.spawners > 0 for r in stock.left_out),
    }


def _allee(stock: StockData, settings: Settings, row: Row) -> None:
    if settings.model is None:
        _keep_pi(_fit(stock, "unconditional_gp", settings, row, for_pi=True)[0], row)


def _keep_pi(idata: xr.DataTree, row: Row) -> None:
    index = allee_index(idata)
    row["pi"], row["allee_detected"] = index.pi, index.detected
    row["pi_lower"], row["pi_upper"] = index.interval


def _curve(stock: StockData, settings: Settings, row: Row) -> None:
    idata, integral = _fit(stock, settings.model or "conditional_gp", settings, row)
    if settings.model:
        _keep_pi(idata, row)
    plan, seed = plan_of(idata), settings.seed_for(stock.name or "") + 1
    rate = reproductive_rate(idata, seed=seed)["ln_alpha"].values
    mean, sd = rate.mean(), rate.std()
    if integral is not None:
        mean, sd = integral.f0, integral.f0_sd
    row["ln_alpha"], row["ln_alpha_sd"] = mean, sd
    row["ln_alpha_lower"], row["ln_alpha_upper"] = np.quantile(rate, [0.025, 0.975])
    row["sigma2"] = plan.params(idata.children["posterior"])["sigma2"].mean()
    if (share := annual_share(stock)) is not None:
        row["ln_alpha_annual"] = mean + math.log(share)

    points = summarize(reference_points(idata, bias_correct=settings.bias_correct, seed=seed))
    parts = points[list(POINT_PARTS.values())].to_numpy()
    for name, values in zip(points.index, parts, strict=True):
        row |= {name + part: value for part, value in zip(POINT_PARTS, values, strict=True)}
    row |= {key: points.attrs[key] for key in ("curve", "yield_per")}
    if absent := [name for name in points.index if math.isnan(row[name])]:
        fact = f"No draw of the curve has a value of {listing(absent)}."
        warn(Note("no_value", fact, points=absent))

    runs = residuals(idata, seed=seed)
    row["autocorrelation"] = runs.attrs["autocorrelation"]
    row["autocorrelated"] = runs.attrs["p_value"] < 0.05
    if math.isnan(row["autocorrelation"]):
        fact = "Too few broods are known to be successive to test for autocorrelation."
        warn(Note("autocorrelation_untested", fact))


def _parametric(stock: StockData, settings: Settings, row: Row) -> None:
    nulls = {model: maximize(stock, model) for model in NULL_OF.values()}
    for model, null in nulls.items():
        found = null.params | {"ln_alpha": math.log(null.params["alpha"] * (stock.spr0 or 1))}
        if null.on_boundary and found["b"] * stock.spawners.max() > 1:
            found = {"sigma": found["sigma"]}  # alpha and b are infinite.
        row |= {f"{model}_{name}": value for name, value in (found | {"aic": null.aic}).items()}
        warn(*null.notes)
    row["beverton_holt_on_boundary"] = nulls["beverton_holt"].on_boundary
    for model, simpler in NULL_OF.items():
        free = maximize(stock, model)
        test = ratio_test(nulls[simpler], free)
        row |= {f"{model}_{name}": test[name] for name in ("gamma", "p_value", "detected")}
        if test["detected"]:
            warn(*free.notes)


def _fit(
    stock: StockData, model: str, settings: Settings, row: Row, *, for_pi: bool = False
) -> tuple[xr.DataTree, Integral | None]:
    """Fit one GP, and keep in the row the worst of its checks and those already there."""
    plan = settings.plan(model, stock)
    seed = settings.seed_for(stock.name or "")
    nuts, integral = settings.method == "nuts", None
    if not nuts and on_grid(plan):
        draws, chains = (
            (_PI_DRAWS, 1) if for_pi else (settings.sampler[key] for key in ("draws", "chains"))
        )
        rng, pi = np.random.default_rng(seed), for_pi or bool(settings.model)
        posterior, integral = grid_posterior(plan, draws, chains, rng, pi=pi)
        idata = plan.bare(posterior)
    else:
        given: dict[str, Any] = settings.sampler | settings.options | {"cores": 1 if nuts else None}
        idata = fit(stock, model, settings.method, settings.priors, seed, progress=False, **given)
    if idata["posterior"].attrs["method"] == "nuts":
        found = convergence(idata)
        sound = found.ok
        row["r_hat"] = np.fmax(found.rhat, row.get("r_hat", np.nan))
        row["ess_bulk"] = min(found.ess_bulk, row.get("ess_bulk", np.inf))
        row["divergences"] = found.divergences + row.get("divergences", 0)
    else:
        attrs = idata["posterior"].attrs
        sound = not attrs.get("notes")
        row["grid_error"] = max(attrs["log_evidence_error"], row.get("grid_error", 0.0))
    row["converged"] = sound and row.get("converged", True)
    return idata, integral
