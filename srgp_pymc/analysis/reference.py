"""Reference points and yield profiles, from joint draws of the whole curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import extrapolation_caveat, spawner_values
from srgp_pymc.analysis.censoring import BOUND, SIDE
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.families import by_family
from srgp_pymc.analysis.points import (
    BY_GENERATION,
    DOUBTFUL_SHARE,
    MEANINGS,
    SHARES,
    catch_share,
    doubts_of,
    in_units,
    yield_period,
)
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

FRACTIONS = (0.9, 0.8, 0.7)
YIELD = "sustainable_yield"
_DOUBTS = {
    "no_yield": "the stock cannot replace itself in {:.0%} of draws. They count as no yield, and "
    "B_MSY and B_0 describe only the rest.",
    "no_peak": "the data do not show a peak of yield in {:.0%} of draws. Those are censored at the "
    "edge of the data, so they give only bounds on MSY and B_MSY.",
    "b_msy_below_data": "B_MSY lies below the fewest spawners observed in {:.0%} of draws, where "
    "it rests on the model's form.",
    "b0_beyond_data": "B_0 lies beyond the most spawners observed in {:.0%} of draws, so the data "
    "only bound it.",
}


@formerly("idata")
@shown
@by_family
def reference_points(
    source: xr.DataTree,
    *,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
    **options: Any,
) -> xr.Dataset:
    """The stock's benchmarks, such as the spawners that give the most catch, for each draw.

    A curve that cannot replace itself yields nothing, and any other point that a curve lacks is
    NaN. A point beyond the most spawners seen is censored: the coordinates ``<point>_censored`` and
    ``<point>_bound`` say in which draws, and what the data do show. `summarize` allows for both.

    Parameters
    ----------
    source
        A trace of one stock, or of Hartmann's models, whose points are by stock and year.
    bias_correct, covariates, seed
        As for `predict`.
    **options
        For Hartmann's models: `stocks` and `years` choose some, and `competitors` holds the other
        stocks' spawners at their ``"mean"`` (the default) or ``"observed"`` numbers.

    Returns
    -------
    xarray.Dataset
        Over chain and draw:

        - `b0`, `r0`: the unfished spawners and recruits;
        - `steepness`: recruits at 20% of `b0`, as a share of `r0`;
        - `msy`, `b_msy`: the maximum sustainable yield, and the spawners S that give it. It is the
          yearly catch C = (1 − e^−M) (R − S); without M it is a generation's, and the attribute
          `yield_per` says which;
        - `u_msy`: the harvest rate there, C / (S + C);
        - `f_msy`: the **ratio** C / S there. It is not a fishing mortality: for that rate use
          `age_reference_points` or `ices_points`;
        - `spr_msy`: spawners per recruit there, as a share of the unfished number;
        - `s_max`: the spawners that give the most recruits;
        - `s_gen`: the fewest that rebuild to `b_msy` in one generation;
        - `allee_threshold`: those below which the stock dies out, even unfished.

        Each variable's attributes give the shares of draws that are `undefined`, `extrapolated` and
        `censored`.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> points = srgp.summarize(srgp.reference_points(idata))
    >>> print(round(points.loc["b_msy", "median"], -4))  # tonnes
    20000.0
    """
    curves = CurveDraws(source, covariates, bias_correct)
    if options:
        raise SrgpError(f"A single-stock model's reference points take no {listing(options)}.")
    return with_shares(solved(source, curves, seed), curves.data)


@formerly("idata")
@shown
def yield_profile(
    source: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = FRACTIONS,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """How likely each escapement is to give nearly the maximum sustainable yield.

    Parameters
    ----------
    source
        A trace of one stock.
    spawners, bias_correct, covariates, seed
        As for `predict`.
    fractions
        The shares of the maximum that count as nearly it.

    Returns
    -------
    xarray.Dataset
        `sustainable_yield` over chain, draw and spawners; `b0`, `b_msy` and `msy` as in
        `reference_points` with the same `seed`; and over fraction and spawners:

        - `probability`: the share of all draws in which the yield is at least that fraction of the
          draw's own MSY. A draw with no yield is a miss, and so is one whose MSY is not known.
        - `probability_upper`: the same if no yield exceeded the best within the observed spawners.
    """
    curves = CurveDraws(source, covariates, bias_correct)
    draws = solved(source, curves, seed, profile_spawners(spawners, curves.data))
    return profile_of(with_shares(draws, curves.data), fractions)


def profile_spawners(given: ArrayLike | None, data: StockData) -> np.ndarray:
    """The spawners of a yield profile."""
    if given is None:
        return data.spawners.max() * np.linspace(0.01, 1, 100)
    return spawner_values(given)


def solved(
    idata: xr.DataTree, curves: CurveDraws, seed: int | None, at: np.ndarray | None = None
) -> xr.Dataset:
    """Draws of the points and, given spawners `at`, of the same curves' yield there."""
    data, top = curves.data, curves.top
    far = at is not None and bool(at.max() > 2 * top)
    f, nodes, _ = curves.realise(np.random.default_rng(seed), far)
    variables, marks = in_units(f.solution, data)
    notes = [curves.spr0_caveat, curves.covariate_caveat()]
    notes.append(BY_GENERATION if yield_period(data) == "generation" else None)
    if at is not None:
        if at.max() > nodes[-1] * top:
            raise SrgpError(
                f"This model's curve is followed up to {nodes[-1] * top:.6g} spawners, "
                f"{nodes[-1]:g} times the most observed. Ask for no more than that."
            )
        variables[YIELD] = at * catch_share(f.on(np.maximum(at / top, nodes[0])), data)
        notes.append(extrapolation_caveat(at, data.spawners))
    along = {} if at is None else {"spawners": at}
    draws = as_draws(
        idata, variables | marks, along, notes, **curves.attrs, yield_per=yield_period(data)
    ).set_coords(list(marks))
    if at is None:
        return draws
    return draws.assign_coords(extrapolated=("spawners", (at < data.spawners.min()) | (at > top)))


def with_shares(points: xr.Dataset, data: StockData) -> xr.Dataset:
    """Record the shares of doubtful draws, and warn where they are large."""
    values = {str(name): variable.values for name, variable in points.variables.items()}
    shares = {
        name: {kind: float(which.mean()) for kind, which in doubts_of(values, name, data).items()}
        for name in MEANINGS
    }
    for name, meaning in MEANINGS.items():
        points.variables[name].attrs |= {"long_name": meaning} | shares[name]
    best = shares["b_msy"]
    found = {
        "no_yield": best["undefined"],
        "no_peak": best["censored"],
        "b_msy_below_data": best["extrapolated"] - best["censored"],
    }
    large = {code: share for code, share in found.items() if share > DOUBTFUL_SHARE}
    if (beyond := shares["b0"]["censored"]) > 0.5:
        large["b0_beyond_data"] = beyond
    doubts = [
        Note(code, _DOUBTS[code].format(share), subject=points.attrs["model"], share=share)
        for code, share in large.items()
    ]
    warn(*doubts)
    for kind in SHARES:
        points.attrs[kind] = listing(f"{name} {of[kind]:.1%}" for name, of in shares.items())
    points.attrs["notes"] = "\n".join(filter(None, [points.attrs["notes"], *doubts]))
    return points


def profile_of(draws: xr.Dataset, fractions: Sequence[float] = FRACTIONS) -> xr.Dataset:
    """`yield_profile`, from draws of the points and of the yield."""
    levels = np.atleast_1d(np.asarray(fractions, dtype=float))
    if not np.all((levels > 0) & (levels <= 1)):
        raise SrgpError(f"fractions must be above 0 and at most 1, not {fractions!r}.")
    yields = draws[YIELD].values.reshape(-1, draws.sizes["spawners"])
    msy, bound, side = (
        draws[name.format("msy")].values.reshape(-1, 1) for name in ("{}", BOUND, SIDE)
    )

    def chance(best: np.ndarray) -> tuple[tuple[str, str], np.ndarray]:
        near = [((yields >= level * best) & (yields > 0)).mean(axis=0) for level in levels]
        return ("fraction", "spawners"), np.array(near)

    unknown = (side != 0) & (draws[SIDE.format("u_msy")].values.reshape(-1, 1) != 0)
    others = [name for name in MEANINGS if name not in ("b0", "b_msy", "msy")]
    unused = [form.format(name) for name in others for form in ("{}", BOUND, SIDE)]
    return (
        draws.drop_vars(unused, errors="ignore")
        .assign(probability=chance(np.where(unknown, np.inf, msy)), probability_upper=chance(bound))
        .assign_coords(fraction=levels)
    )
