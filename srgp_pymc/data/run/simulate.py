"""Simulated runs, with the truth behind their counts."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from srgp_pymc.data.cvs import checked_cv, log_sd
from srgp_pymc.data.run.table import RunData
from srgp_pymc.errors import SrgpError

_FIRST_YEAR, _BURN_IN = 1981, 12


def simulate_run(
    recruitment: Callable[[float], float] = lambda s: 5 * s * np.exp(-s / 50_000),
    *,
    years: int = 40,
    ages: Mapping[int, float] | None = None,
    start: float = 50_000,
    harvest_rate: tuple[float, float] = (0.1, 0.8),
    sigma: float = 0.5,
    rho: float = 0.3,
    cv: float = 0.2,
    harvest_cv: float = 0.1,
    sample_size: int = 100,
    concentration: float = 40.0,
    seed: int | None = None,
) -> tuple[RunData, pd.DataFrame]:
    """Simulate a salmon stock's yearly runs, counted with error.

    Parameters
    ----------
    recruitment
        A function from spawners to median recruits; by default a Ricker curve.
    years
        The number of calendar years.
    ages
        A brood's mean shares by age at return; by default 20%, 50% and 30% at 4, 5 and 6.
    start
        The fish in the first runs.
    harvest_rate
        The range from which each year's harvest rate is drawn uniformly.
    sigma, rho
        The standard deviation and lag-one correlation of the noise in ln R.
    cv, harvest_cv
        The errors of the escapement and of the harvest, as coefficients of variation.
    sample_size
        The fish aged each year.
    concentration
        Of the Dirichlet distribution of a brood's shares. The higher, the nearer they keep to
        `ages`.
    seed
        The same seed gives the same stock.

    Returns
    -------
    RunData
        The counts.
    pandas.DataFrame
        Each year's true `spawners` and `harvest`, and its brood's `recruits`.
    """
    shares = {4: 0.2, 5: 0.5, 6: 0.3} if ages is None else dict(ages)
    if not (0 <= harvest_rate[0] <= harvest_rate[1] < 1 and abs(rho) < 1 and sigma >= 0):
        raise SrgpError("harvest_rate must lie in [0, 1), rho in (-1, 1), and sigma from 0 up.")
    if not shares or min(*shares.values(), start, concentration, years, sample_size) <= 0:
        raise SrgpError("The shares of ages, start, concentration and both sizes must be positive.")
    rng, at = np.random.default_rng(seed), np.array(list(shares))
    mean, steps = np.array(list(shares.values())) / sum(shares.values()), _BURN_IN + years
    by_age = np.zeros((steps + at.max(), len(at)))
    by_age[np.arange(len(by_age))[:, None] < at] = 1.0
    by_age *= start * mean
    truth, noise = np.empty((steps, 3)), sigma * rng.standard_normal()
    for t in range(steps):
        caught = rng.uniform(*harvest_rate) * by_age[t].sum()
        spawners = by_age[t].sum() - caught
        noise = rho * noise + sigma * np.sqrt(1 - rho**2) * rng.standard_normal()
        truth[t] = spawners, caught, recruitment(spawners) * np.exp(noise)
        by_age[t + at, np.arange(len(at))] = truth[t, 2] * rng.dirichlet(concentration * mean)

    year, truth, by_age = _FIRST_YEAR + np.arange(years), truth[-years:], by_age[_BURN_IN:steps]
    sd = [log_sd(checked_cv(given, year, "the counts", [])) for given in (cv, harvest_cv)]
    escapement, harvest = truth[:, :2].T * np.exp(sd * rng.standard_normal((2, years)))
    aged = rng.multinomial(sample_size, by_age / by_age.sum(axis=1, keepdims=True))
    run = RunData(
        year,
        escapement=escapement,
        escapement_cv=cv,
        harvest=harvest,
        harvest_cv=harvest_cv,
        ages=dict(zip(shares, aged.T, strict=True)),
        name="Simulated run",
    )
    return run, pd.DataFrame(
        truth, pd.Index(year, name="year"), ["spawners", "harvest", "recruits"]
    )
