"""Reference points by stock and year: what each stock would sustain if that year's a(t) held.

Stock j's curve in year t is ln(R/S) = L − β s + g(s), where L is a_j(t) less the other stocks'
competition. Without a discrepancy it is Ricker's, which has closed forms.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.hartmann.trace import HartmannTrace, refuse_covariates
from srgp_pymc.analysis.points import (
    BY_GENERATION,
    DOUBTFUL_SHARE,
    MEANINGS,
    SHARES,
    doubts_of,
    in_units,
    yield_period,
)
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.hartmann.panel import spans
from srgp_pymc.notes import Note
from srgp_pymc.numerics import equilibria
from srgp_pymc.numerics.native import Array


def reference_points(
    idata: xr.DataTree,
    *,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
    stocks: str | Sequence[str] | None = None,
    years: ArrayLike | None = None,
    competitors: str | None = None,
    **unknown: Any,
) -> xr.Dataset:
    """`reference_points` for Hartmann's models, over chain, draw, stock and year.

    `stocks` names some of them, and `years` are as in `productivity`. Under ``+dd``, `competitors`
    holds the other stocks' spawners at their ``"mean"`` over the stock's own years (the default),
    or at each year's ``"observed"`` numbers. The coordinates ``<point>_undefined`` and
    ``<point>_extrapolated`` give those shares of draws by stock and year, and `yield_per` says
    whether a stock's yields are a year's or a generation's.
    """
    refuse_covariates(covariates)
    if unknown:
        raise SrgpError(f"Unknown option {listing(unknown)}. Use stocks, years or competitors.")
    trace = HartmannTrace(idata, "reference_points", seed)
    times, chosen = trace.times(years), {k: trace.panel.stocks[k] for k in trace.names(stocks)}
    levels = trace.latent.productivity(times) - _competition(trace, times, competitors)
    if bias_correct:
        levels += trace.params["sigma2"][..., None] / 2
    places = [trace.panel.names.index(name) for name in chosen]
    levels = levels[:, places]

    found, shares = [], []
    for j, stock in enumerate(chosen.values()):
        values, marks = in_units(_solution(trace, places[j], levels[:, j]), stock)
        found.append(values | marks)
        shares.append(
            {
                f"{name}_{kind}": which.mean(axis=0)
                for name in MEANINGS
                for kind, which in doubts_of(found[-1], name, stock).items()
            }
        )
    share = {key: np.array([own[key] for own in shares]) for key in shares[0]}

    notes, dims = list(_caveats(chosen, share)), ("stock", "year")
    warn(*notes)
    periods = ("stock", [yield_period(stock) for stock in chosen.values()])
    result = trace.dataset(
        {key: (dims, np.stack([own[key] for own in found], axis=1)) for key in found[0]},
        {"stock": list(chosen), "year": times, "yield_per": periods}
        | {key: (dims, values) for key, values in share.items() if not key.endswith("censored")},
        notes,
    ).set_coords(list(marks))
    for name, meaning in MEANINGS.items():
        result[name].attrs = {"long_name": meaning} | {
            kind: float(share[f"{name}_{kind}"].mean()) for kind in SHARES
        }
    result.attrs |= {"model": trace.plan.title, "curve": "mean" if bias_correct else "median"}
    if trace.variant.competition:
        result.attrs["competitors"] = competitors or "mean"
    return result


def _competition(trace: HartmannTrace, times: np.ndarray, competitors: str | None) -> Array | float:
    """Σ_{k≠j} B_jk s_k, by draw, stock and year."""
    panel, size = trace.panel, len(trace.panel.stocks)
    if competitors not in (None, "mean", "observed"):
        raise SrgpError(f"competitors must be 'mean' or 'observed', not {competitors!r}.")
    if not trace.variant.competition:
        if competitors:
            raise SrgpError(f"{trace.variant} has no competition. Leave competitors out.")
        return 0.0
    between = trace.latent.interaction * (1 - np.eye(size))
    if competitors != "observed":
        usual = [panel.competitors(panel.year[panel.stock == j]).mean(axis=0) for j in range(size)]
        return np.sum(between * usual, axis=-1, keepdims=True)
    if len(unused := np.setdiff1d(times, panel.year)):
        raise SrgpError(
            f"The model has no spawners for {spans(unused)}. Choose other years=, or hold the "
            "competitors at their mean."
        )
    return between @ panel.competitors(times).T


def _solution(trace: HartmannTrace, j: int, levels: Array) -> equilibria.Solution:
    """Stock j's curves solved, by draw and year."""
    stock = trace.panel.stocks[trace.panel.names[j]]
    s_at_most = stock.spawners.max() / trace.panel.mean_spawners[j]
    slope = trace.params["beta"][:, j, None] * s_at_most
    if not trace.variant.discrepancy:
        return equilibria.solve_ricker(levels, slope)
    nodes = equilibria.search_grid(stock.reach, wide=False)
    shape = trace.latent.discrepancy(np.array([j]), s_at_most * nodes[None])[:, 0] - slope * nodes

    def in_year(level: Array) -> equilibria.Solution:
        values = level[:, None] + shape
        return equilibria.solve(
            lambda x, which: equilibria.interpolate(nodes, values, x, which),
            nodes,
            values,
            stock.reach,
            formula=False,
        )

    years = [in_year(level) for level in (levels.T if trace.variant.varying else levels.T[:1])]
    columns = (np.column_stack(point) for point in zip(*years, strict=True))
    return equilibria.Solution._make(np.broadcast_to(point, levels.shape) for point in columns)


def _caveats(stocks: Mapping[str, StockData], shares: dict[str, Array]) -> Iterator[Note]:
    if undeclared := [name for name, stock in stocks.items() if stock.spr0 is None]:
        yield Note(
            "no_spr0",
            f"spr0 is undeclared for {listing(undeclared)}, so it is taken as 1. Their reference "
            "points hold only if recruits and spawners count the same thing.",
            stocks=undeclared,
        )
    if lifelong := [name for name, stock in stocks.items() if yield_period(stock) != "year"]:
        yield BY_GENERATION.about(listing(lifelong))
    below = shares["b_msy_extrapolated"] - shares["b_msy_censored"]
    found = {
        "no_yield": (
            "The stock cannot replace itself, which counts as no yield,",
            shares["b_msy_undefined"],
        ),
        "no_peak": (
            "The data do not show a peak of yield, so MSY and B_MSY are only bounded,",
            shares["b_msy_censored"],
        ),
        "b_msy_below_data": ("B_MSY lies below the fewest spawners observed", below),
    }
    for code, (words, share) in found.items():
        doubtful, total = (share > DOUBTFUL_SHARE).sum(axis=1), share.shape[1]
        if doubtful.any():
            which = [
                f"{name} in {count} of {total} years" if total > 1 else name
                for name, count in zip(stocks, doubtful, strict=True)
                if count
            ]
            yield Note(code, f"{words} in over {DOUBTFUL_SHARE:.0%} of draws for {listing(which)}.")
