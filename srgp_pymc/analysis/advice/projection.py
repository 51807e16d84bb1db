"""Futures of a stock under a harvest rule, one for each posterior draw."""

from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice import futures
from srgp_pymc.analysis.advice.basis import Basis, count, flat, noting
from srgp_pymc.analysis.advice.deviations import Deviations
from srgp_pymc.analysis.advice.life import Ages, life_of
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.risks import outside_caveat, with_risks
from srgp_pymc.analysis.advice.rules import as_rule
from srgp_pymc.analysis.advice.start import (
    deviations_of,
    recruitment_of,
    starting_point,
    with_residual_runs,
)
from srgp_pymc.analysis.averaging import Source, Weights
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.validate import positive_or_none
from srgp_pymc.errors import SrgpError
from srgp_pymc.renamed import formerly

_MOST_VALUES = 40_000_000


@formerly("idata")
@shown
def project(
    source: Source,
    rule: Any,
    *,
    years: int = 50,
    biology: Biology | None = None,
    ages: Ages | None = None,
    start: float | None = None,
    limit: float | None = None,
    limit_share: float | None = None,
    target: float | None = None,
    noise: bool = True,
    resample: bool = False,
    error: float = 0.0,
    error_rho: float = 0.0,
    draws: int | None = None,
    weights: Weights = "pseudo_bma",
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """Simulate the stock's future under a harvest rule, once for each draw of the curve.

    Parameters
    ----------
    source
        A trace of one stock, or several by name to average.
    rule
        A `HarvestRate`, `FishingMortality` or `Escapement`; or ``function(stock, year)``, where
        `stock` has each draw's spawners if it were not fished that year. A function or a bare
        number gives F with a `biology`, and a harvest rate without.
    years
        How far to look ahead.
    biology, ages
        Numbers at age follow a biology. Otherwise adults are one pool, which recruits join at
        `ages`: one age, or shares by age. They default to the model's own, if it has them.
    start
        Begin as if the spawners had long been at this level, and not from the last years.
    limit, limit_share
        As for `stock_status`.
    target
        The spawners at which the stock counts as rebuilt; by default the limit.
    noise
        False follows the median curve and the mean biology, without the model's own noise.
    resample
        Draw the good and poor years from the stock's own residuals, and not from a normal
        distribution. Their autocorrelation is kept: the model's, or if it has none their own.
    error, error_rho
        The F taken is the rule's times e^x, where x is normal with standard deviation `error`, and
        a mean of `error_rho` times last year's.
    draws
        Use at most this many, evenly spaced.
    weights, covariates, seed
        As for `average_curves`.

    Returns
    -------
    xarray.Dataset
        Over chain, draw and year: `spawners`, `catch`, and that brood's `recruits`. For each draw:
        its `limit`, `years_to_rebuild` (censored at the last year), and the share of years
        `outside` the observed spawners. For each year, the probabilities `below_limit`,
        `below_threshold` (the Allee threshold), `rebuilt` (by then), `above_observed` and
        `below_observed`. A rule with a list of levels adds a dimension: `f`, `harvest_rate` or
        `escapement`.

        The attribute `barren` is the share of median curves that replace themselves at no size
        seen, and so have no threshold. The coordinate `held` marks the draws whose recruits are
        held level beyond the most spawners seen: a GP's, and those of a formula with next to no
        density dependence.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> futures = srgp.project(idata, srgp.HarvestRate([0.1, 0.2]), years=20, ages=3)
    >>> light, heavy = futures["spawners"].isel(year=-1).median(["chain", "draw"]).values
    >>> print(light > heavy)
    True
    """
    basis = Basis(source, weights, covariates, seed, biology=biology)
    policy, chosen = (
        as_rule(rule, by_age=biology is not None),
        Limit.chosen(basis, limit, limit_share),
    )
    years, target = count("years", years), positive_or_none(target, "target")
    check_error(error, error_rho)
    if resample and not noise:
        raise SrgpError("With noise=False there is nothing to resample. Leave out one of them.")
    life = life_of(basis, ages, basis.rng(1) if noise else None)
    last = int(basis.fits[0].history.year[-1])
    past = last - life.step * np.arange(life.dynamics.memory + 1)[::-1]
    coming = last + life.step * np.arange(1, -(-years // life.step) + 1)

    begun = starting_point(basis, chosen, past, positive_or_none(start, "start"), draws)
    if resample:
        begun = with_residual_runs(basis, begun)
    if not noise:
        begun = begun.assign(sigma=0 * begun["sigma"], state=0 * begun["state"])
    curve = recruitment_of(basis, begun)
    if len(curve.values) * len(policy.levels) * len(coming) > _MOST_VALUES:
        raise SrgpError(
            f"{len(curve.values):,} draws by {len(policy.levels)} levels by {len(coming):,} years "
            "would take over a gigabyte. Ask for fewer of one, as with draws=1000."
        )
    deviations = deviations_of(basis, begun, resample=resample)
    slips = Deviations.slips(error, error_rho, len(curve.values), last, basis.rng(3))
    nursery = futures.Nursery(curve, basis.spr0, deviations, np.concatenate([past, coming]))
    paths = futures.run(
        life, policy, nursery, slips, flat(begun, "spawners"), flat(begun, "recruits")
    )

    elapsed = coming - last
    coords = {policy.along: policy.levels, "year": coming if life.period == "year" else elapsed}
    result = with_risks(begun, paths, coords, elapsed, curve.threshold(), target)
    result.attrs |= {"rule": str(policy), "limit": chosen.meaning, "step": life.period}
    period = "year" if biology else yield_period(basis.data)
    result.attrs |= {"target": target or "the limit", "yield_per": period}
    if resample:
        result.attrs["noise"] = "resampled"
    if not policy.several:
        result = result.isel({policy.along: 0}, drop=True)
    return noting(result, life.note, None if policy.several else outside_caveat(result))


def check_error(error: float, error_rho: float) -> None:
    """Refuse an error in carrying out a rule that is no standard deviation and correlation."""
    numbers = all(isinstance(value, Real) for value in (error, error_rho))
    if not (numbers and 0 <= error < 5 and abs(error_rho) < 1):
        raise SrgpError(
            "A rule's error must be from 0 to under 5, and its correlation between −1 and 1; not "
            f"{error!r} and {error_rho!r}."
        )
