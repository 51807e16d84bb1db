"""Equilibria of a stock with age structure: S = R(S) spr(F), and the yield is R(S) ypr(F).

Each S has one F that holds it. So yield is a function of spawners, whose peak the search behind
`reference_points` finds, with the same guard against a GP's false optima.
"""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import CubicSpline

from srgp_pymc.analysis.advice.basis import Basis, flat, noting
from srgp_pymc.analysis.advice.recruitment import Recruitment, held_caveat
from srgp_pymc.analysis.averaging import Source, Weights
from srgp_pymc.analysis.censoring import SIDE
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.points import DOUBTFUL_SHARE, Points
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data.biology import Biology
from srgp_pymc.notes import Note
from srgp_pymc.numerics import equilibria
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly

MEANINGS = {
    "f_msy": "the instantaneous fishing mortality that gives the maximum sustainable yield",
    "b_msy": "spawners at f_msy",
    "msy": "the maximum sustainable yield: the yearly catch at f_msy",
    "f_crash": "the fishing mortality above which no stock size replaces itself",
}
_DOUBTS = {
    "no_yield": "the stock cannot replace itself in {:.0%} of draws, which count as no yield.",
    "no_peak": "the data do not show a peak of yield in {:.0%} of draws, which are censored.",
}


@formerly("idata")
@shown
def age_reference_points(
    source: Source,
    biology: Biology,
    *,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """The fishing mortality that gives the most catch, and more, for a stock with ages.

    A curve that cannot replace itself has no `b_msy`, and zero for the rest. A peak of yield beyond
    the most spawners seen is censored as in `reference_points`.

    Parameters
    ----------
    source
        A trace of one stock, or several by name to average.
    biology
        Mortality, maturity, weights and selectivity by age, from `read_biology`.
    weights, bias_correct, covariates, seed
        As for `average_curves`.

    Returns
    -------
    xarray.Dataset
        Each draw's `f_msy`, `b_msy`, `msy` and `f_crash`, above which no stock size replaces
        itself. Both F are instantaneous **rates** a year, on the scale of the biology's
        selectivity, unlike the ratio `f_msy` of `reference_points`.
    """
    basis = Basis(source, weights, covariates, seed, bias_correct, biology)

    def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
        realised = curves.realise(basis.rng())
        (values, marks), below = points_by_age(curves, realised, basis.life, basis.rescaling)
        marks |= {"crash_below": below}
        return as_draws(trace, values | marks, yield_per="year").set_coords(list(marks))

    points = basis.answer(analyse)
    b_msy, (fewest, most) = flat(points, "b_msy"), points.attrs["observed"]
    peakless = flat(points, SIDE.format("b_msy")) != 0
    outside = (b_msy < fewest) | (b_msy > most) | peakless
    for name, meaning in MEANINGS.items():
        which = flat(points, "crash_below") if name == "f_crash" else outside
        points.variables[name].attrs |= {"long_name": meaning, "extrapolated": which.mean()}
    shares = {"no_yield": np.isnan(b_msy).mean(), "no_peak": peakless.mean()}
    notes = [
        Note(code, _DOUBTS[code].format(share), subject=points.attrs["model"], share=share)
        for code, share in shares.items()
        if share > DOUBTFUL_SHARE
    ]
    return noting(points.drop_vars("crash_below"), *notes)


def points_by_age(
    curves: CurveDraws,
    realised: tuple[equilibria.Curves, Array, Array],
    biology: Biology,
    rescaling: float,
) -> tuple[Points, np.ndarray]:
    """The points of `realised` curves, and whether each `f_crash` is read below the data."""
    curve, nodes, values = realised[0], realised[1], realised[2] + rescaling
    # A gain is ln(R spr0 / S). At equilibrium it equals ln(spr0 / spr(F)), and so gives F.
    grid = biology.most_f * np.linspace(0, 1, 400) ** 2
    gains = np.log(biology.spr0 / biology.spr(grid))
    fishing = CubicSpline(gains, grid)
    caught = CubicSpline(gains, biology.ypr(grid) / biology.spr(grid))

    def f_at(gain: Array) -> Array:
        return np.where(gain > 0, fishing(gain.clip(0, gains[-1])), 0.0)

    def as_surplus(gain: Array) -> Array:
        """ln(1 + C / S). It fades at spawners so few that no F could hold the stock there."""
        held = gain.clip(0, gains[-1])
        return np.where(gain > 0, np.log1p(caught(held) * np.exp(2 * (held - gain.clip(0)))), gain)

    found = equilibria.solve(
        lambda x, which: as_surplus(curve(x, which) + rescaling),
        nodes,
        as_surplus(values),
        curves.data.reach,
        formula=not curves.flexible,
    )
    top, side, at = curves.top, found.msy_side, np.nan_to_num(found.b_msy, nan=1.0)
    gain = curve(at, np.arange(curves.draws)) + rescaling
    seen = (nodes >= curves.data.reach) & (nodes <= 1)
    steepest = values[:, nodes <= 1].argmax(axis=1)
    most = values[np.arange(curves.draws), steepest]
    endless = (steepest == 0) & bool(curves.plan.form.no_origin or curves.plan.form.exponent)
    points = {
        "f_msy": f_at(gain),
        "b_msy": top * found.b_msy,
        "msy": top * at * np.expm1(found.gain),
        "f_crash": f_at(most),
    }
    heaviest = points["f_msy"] > 0.99 * grid[-1]
    censored = {
        "f_msy": (np.where(heaviest, 1, np.where(at > 1, 0, -side)), points["f_msy"]),
        "b_msy": (side, np.minimum(points["b_msy"], top)),
        "msy": (np.abs(side), np.where(side > 0, top * np.expm1(found.edge_gain), points["msy"])),
        "f_crash": (endless | (most >= gains[-1]), f_at(values[:, seen].max(axis=1))),
    }
    return Points.marked(points, censored), (nodes[steepest] < curves.data.reach) & (most > 0)


def equilibrium_by_f(basis: Basis, f: Array, prob: float) -> pd.DataFrame:
    """By F: quantiles of the equilibrium yield, the median spawners, and the doubtful shares."""
    biology = basis.life

    def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
        table = Recruitment.of(curves, curves.realise(basis.rng())[0], basis.rescaling)
        spawners = np.column_stack([table.equilibrium(p) for p in biology.spr(f) / biology.spr0])
        return as_draws(trace, {"spawners": spawners, "held": table.held}, {"f": f})

    found = basis.answer(analyse)
    spawners, (fewest, most) = flat(found, "spawners"), found.attrs["observed"]
    yields = spawners * biology.ypr(f) / biology.spr(f)
    quantiles = np.quantile(yields, [0.5, (1 - prob) / 2, (1 + prob) / 2], axis=0)
    table = pd.DataFrame(quantiles.T, pd.Index(f, name="f"), ["median", "lower", "upper"]).assign(
        spawners=np.median(spawners, axis=0),
        crashed=(spawners == 0).mean(axis=0),
        above_observed=(spawners > most).mean(axis=0),
        below_observed=((spawners > 0) & (spawners < fewest)).mean(axis=0),
    )
    table.attrs = found.attrs | {
        "prob": prob,
        "beyond": held_caveat(basis.fits, flat(found, "held")),
    }
    return table
