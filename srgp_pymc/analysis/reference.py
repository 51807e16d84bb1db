"""Reference points and yield profiles, from joint draws of the whole curve."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import CovariateValues, CurveDraws, annual_share, spawner_values
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.registry import plan_of
from srgp_pymc.numerics import equilibria
from srgp_pymc.numerics.native import Array

MEANINGS = {
    "b0": "unfished spawners: the stable equilibrium",
    "r0": "recruits at b0, in the table's units",
    "steepness": "recruits at 20% of b0, as a share of r0",
    "b_msy": "spawners that give the maximum sustainable yield",
    "msy": "the maximum sustainable yield, in spawner units",
    "u_msy": "the harvest rate at b_msy",
    "f_msy": "the yearly catch at b_msy, as a share of spawners",
    "s_max": "spawners that give the most recruits",
    "s_gen": "the fewest spawners that rebuild to b_msy in one generation",
    "allee_threshold": "the unstable equilibrium, below which the stock declines",
}
# The spawners at which each quantity is read, where that is not the quantity itself.
_READ_AT = {"r0": "b0", "steepness": "b0", "msy": "b_msy", "u_msy": "b_msy", "f_msy": "b_msy"}
DOUBTFUL_SHARE = 0.05
"""Enough draws to decide where a 95% interval ends."""


def reference_points(
    idata: xr.DataTree,
    *,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
    **options: Any,
) -> xr.Dataset:
    """Each draw's `b0`, `r0`, `steepness`, `b_msy`, `msy`, `u_msy`, `f_msy` (if M is known),
    `s_max`, `s_gen` and `allee_threshold`.

    A draw whose curve has no such point is NaN. Each variable's attributes give its meaning and
    the shares of draws that are `undefined` and `extrapolated`; `summarize` tabulates them.
    Hartmann's models give the points by stock and year, and take `options` that choose those.

    Parameters
    ----------
    bias_correct
        Use mean recruitment, exp(σ²/2) times the median, as the curve.
    covariates
        Values at which the points hold, by name; the means by default.
    """
    if plan_of(idata).name == "hartmann":
        from srgp_pymc.analysis.hartmann.reference import hartmann_reference_points

        if covariates:
            raise SrgpError("Hartmann's models have no covariates. Leave them out.")
        return hartmann_reference_points(idata, bias_correct=bias_correct, seed=seed, **options)
    if options:
        raise SrgpError(f"A single-stock model's reference points take no {listing(options)}.")
    curves = CurveDraws(idata, covariates, bias_correct)
    scaled = equilibria.reference_points(
        *curves.realise(np.random.default_rng(seed)), curves.data.reach
    )
    notes = [curves.spr0_caveat, curves.covariate_caveat()]
    result = as_draws(idata, in_units(scaled, curves.data), notes=notes, **curves.attrs)
    return with_shares(result, curves.data)


def in_units(scaled: Mapping[str, Array], data: StockData) -> dict[str, Array]:
    """The points of `equilibria.reference_points` in the table's units, with `r0` and `f_msy`."""
    top = data.spawners.max()
    points = {k: v if k in ("steepness", "u_msy") else v * top for k, v in scaled.items()}
    points["r0"] = points["b0"] / (data.spr0 or 1.0)
    if (share := annual_share(data)) is not None and not data.semelparous:
        points["f_msy"] = share * points["msy"] / points["b_msy"]
    return {name: points[name] for name in MEANINGS if name in points}


def outside_data(points: Mapping[Any, Any], name: str, data: StockData) -> Any:
    """Whether each draw of a quantity is read from the curve outside the observed spawners."""
    at = points[_READ_AT.get(name, name)]
    least = 0.2 * at if name == "steepness" else at
    return (least < data.spawners.min()) | (at > data.spawners.max())


def with_shares(points: xr.Dataset, data: StockData) -> xr.Dataset:
    """Record the undefined and extrapolated shares, and warn where they are large."""
    values = {str(name): variable.values for name, variable in points.data_vars.items()}
    shares = {
        "undefined": {name: float(np.isnan(draws).mean()) for name, draws in values.items()},
        "extrapolated": {name: float(outside_data(values, name, data).mean()) for name in values},
    }
    for name in values:
        points[name].attrs |= {"long_name": MEANINGS[name]} | {
            k: v[name] for k, v in shares.items()
        }
    wording = {
        "undefined": "has no value in {:.0%} of draws, and its summary describes only the rest.",
        "extrapolated": "lies outside the observed spawners in {:.0%} of draws.",
    }
    doubts = [
        f"{points.attrs['model']}: {name} {wording[kind].format(shares[kind][name])}"
        for name in ("b0", "b_msy")
        for kind in shares
        if shares[kind][name] > DOUBTFUL_SHARE
    ]
    warn(*doubts)
    points.attrs |= {
        kind: listing(f"{k} {v:.1%}" for k, v in of.items()) for kind, of in shares.items()
    }
    points.attrs["notes"] = "\n".join([*points.attrs["notes"].splitlines(), *doubts])
    return points


def yield_profile(
    idata: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = (0.9, 0.8, 0.7),
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """How likely each escapement is to give nearly the maximum sustainable yield.

    Returns `sustainable_yield` (R − S in spawner units, over chain, draw and spawners), `msy`,
    and `probability` (over fraction and spawners): the share of all draws in which the yield is
    at least that fraction of the draw's own MSY. A draw with no MSY counts as a miss. The
    same `seed` gives the same curves as `reference_points`. By default `spawners` are 100
    values up to the most observed, or further if `b_msy` lies near or beyond that.
    """
    levels = np.atleast_1d(np.asarray(fractions, dtype=float))
    if not np.all((levels > 0) & (levels <= 1)):
        raise SrgpError(f"fractions must be above 0 and at most 1, not {fractions!r}.")
    curves = CurveDraws(idata, covariates, bias_correct)
    data, top = curves.data, curves.top
    f, nodes, values = curves.realise(np.random.default_rng(seed))
    points = in_units(equilibria.reference_points(f, nodes, values, data.reach), data)
    if spawners is None:
        optima = points["b_msy"][~np.isnan(points["b_msy"])]
        end = np.clip(2 * np.median(optima), top, 4 * top) if optima.size else top
        at = end * np.linspace(0.01, 1, 100)
    else:
        at = spawner_values(spawners)
    if at.max() > nodes[-1] * top:
        raise SrgpError(
            f"This model's curve is followed up to {nodes[-1] * top:.6g} spawners, "
            f"{nodes[-1]:g} times the most observed. Ask for no more than that."
        )
    every = np.arange(curves.draws)
    columns = [f(np.full(curves.draws, max(s / top, nodes[0])), every) for s in at]
    surplus = at * np.expm1(np.column_stack(columns))
    probability = (surplus >= levels[:, None, None] * points["msy"][:, None]).mean(axis=1)
    result = as_draws(
        idata,
        {
            "sustainable_yield": surplus,
            "b0": points["b0"],
            "b_msy": points["b_msy"],
            "msy": points["msy"],
        },
        {"spawners": at},
        [curves.spr0_caveat, curves.covariate_caveat()],
        **curves.attrs,
    )
    optimum = with_shares(result[["b0", "b_msy", "msy"]], data)
    return optimum.assign(
        sustainable_yield=result["sustainable_yield"],
        probability=(("fraction", "spawners"), probability),
    ).assign_coords(
        fraction=levels, extrapolated=("spawners", (at < data.spawners.min()) | (at > top))
    )
