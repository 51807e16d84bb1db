"""Reference points by stock and year: what each stock would sustain if that year's a(t) held.

Stock j's curve in year t is ln(R/S) = L − β s + g(s), where L is a_j(t) less the other stocks'
competition. Without a discrepancy it is Ricker's, with Lambert's W₀ and, in units of s,

    b0 = L / β,   u_msy = 1 − W₀(e^(1 − L)),   b_msy = u_msy / β,   s_max = 1 / β,
    s_gen = −W₀(−u_msy e^(−L)) / β.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from srgp_pymc.analysis.hartmann.trace import HartmannTrace
from srgp_pymc.analysis.reference import DOUBTFUL_SHARE, MEANINGS, in_units, outside_data
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.hartmann.panel import spans
from srgp_pymc.numerics import equilibria
from srgp_pymc.numerics.native import Array


def hartmann_reference_points(
    idata: xr.DataTree,
    *,
    bias_correct: bool = False,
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
    ``<point>_extrapolated`` give those shares of draws by stock and year.
    """
    if unknown:
        raise SrgpError(f"Unknown option {listing(unknown)}. Use stocks, years or competitors.")
    trace = HartmannTrace(idata, "reference_points", seed)
    times, chosen = trace.times(years), {k: trace.panel.stocks[k] for k in trace.names(stocks)}
    levels = trace.latent.productivity(times) - _competition(trace, times, competitors)
    if bias_correct:
        levels += trace.params["sigma2"][..., None] / 2
    places = [trace.panel.names.index(name) for name in chosen]
    levels = levels[:, places]

    points: dict[str, Array] = {}
    shares: dict[str, Array] = {}
    for j, stock in enumerate(chosen.values()):
        found = in_units(_scaled_points(trace, places[j], levels[:, j]), stock)
        for name, values in found.items():
            if name not in points:
                points[name] = np.full(levels.shape, np.nan)
                shares[f"{name}_undefined"] = np.ones(levels.shape[1:])
                shares[f"{name}_extrapolated"] = np.zeros(levels.shape[1:])
            points[name][:, j] = values
            shares[f"{name}_undefined"][j] = np.isnan(values).mean(axis=0)
            shares[f"{name}_extrapolated"][j] = outside_data(found, name, stock).mean(axis=0)

    notes, dims = list(_caveats(chosen, shares)), ("stock", "year")
    warn(*notes)
    result = trace.dataset(
        {name: (dims, points[name]) for name in MEANINGS if name in points},
        {"stock": list(chosen), "year": times}
        | {name: (dims, share) for name, share in shares.items()},
        notes,
    )
    for name in points:
        result[name].attrs = {"long_name": MEANINGS[name]} | {
            kind: float(shares[f"{name}_{kind}"].mean()) for kind in ("undefined", "extrapolated")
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


def _scaled_points(trace: HartmannTrace, j: int, levels: Array) -> dict[str, Array]:
    """Stock j's points by draw and year, with spawners and yields as shares of its most."""
    stock = trace.panel.stocks[trace.panel.names[j]]
    s_at_most = stock.spawners.max() / trace.panel.mean_spawners[j]
    slope = trace.params["beta"][:, j, None] * s_at_most
    if not trace.variant.discrepancy:
        return _ricker(levels, slope)
    nodes = equilibria.search_grid(stock.reach, wide=False)
    shape = trace.latent.discrepancy(np.array([j]), s_at_most * nodes[None])[:, 0] - slope * nodes

    def in_year(level: Array) -> dict[str, Array]:
        values = level[:, None] + shape
        return equilibria.reference_points(
            lambda x, which: equilibria.interpolate(nodes, values, x, which),
            nodes,
            values,
            stock.reach,
        )

    years = [in_year(level) for level in (levels.T if trace.variant.varying else levels.T[:1])]
    return {
        name: np.broadcast_to(np.column_stack([year[name] for year in years]), levels.shape)
        for name in equilibria.POINTS
    }


def _ricker(level: Array, slope: Array) -> dict[str, Array]:
    slope = np.where(slope > 0, slope, np.nan)
    level = np.where((level > 0) & (slope > 0), level, np.nan)
    u_msy = 1 - special.wrightomega(1 - level)
    return {
        "b0": level / slope,
        "steepness": 0.2 * np.exp(0.8 * level),
        "b_msy": u_msy / slope,
        "msy": u_msy / slope * np.expm1(level - u_msy),
        "u_msy": u_msy,
        "s_max": np.broadcast_to(1 / slope, level.shape),
        "s_gen": -special.lambertw(-u_msy * np.exp(-level)).real / slope,
        "allee_threshold": np.full(level.shape, np.nan),
    }


def _caveats(stocks: Mapping[str, StockData], shares: dict[str, Array]) -> Iterator[str]:
    if undeclared := [name for name, stock in stocks.items() if stock.spr0 is None]:
        yield (
            f"spr0 is undeclared for {listing(undeclared)}, so it is taken as 1. Their reference "
            "points hold only if recruits and spawners count the same thing."
        )
    wording = {
        "undefined": "has no value (mostly where the stock cannot replace itself)",
        "extrapolated": "lies outside the observed spawners",
    }
    for kind, words in wording.items():
        doubtful = (shares[f"b_msy_{kind}"] > DOUBTFUL_SHARE).sum(axis=1)
        total = shares[f"b_msy_{kind}"].shape[1]
        if doubtful.any():
            which = [
                f"{name} in {count} of {total} years" if total > 1 else name
                for name, count in zip(stocks, doubtful, strict=True)
                if count
            ]
            yield f"b_msy {words} in over {DOUBTFUL_SHARE:.0%} of draws for {listing(which)}."
