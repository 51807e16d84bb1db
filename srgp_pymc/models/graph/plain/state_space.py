"""The state-space model, from its priors to its counts."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from srgp_pymc.models.graph.plain.noise import noise_density
from srgp_pymc.models.graph.plain.single import expected
from srgp_pymc.models.graph.plain.variables import parameter, seal
from srgp_pymc.models.graph.variables import described_model
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.state_space.counts import AGE, BROOD, YEAR, CountedRun
from srgp_pymc.models.state_space.layout import Layout
from srgp_pymc.models.state_space.priors import maturing_names, maturity


def declare(plan: LatentPlan) -> pm.Model:
    """Broods return by age, are fished, and spawn; each step is counted with error."""
    counts = plan.counts
    assert isinstance(counts, CountedRun)
    at, observed = counts.layout, counts.observed()
    coords = plan.coords() | {str(dim): observed[dim].values for dim in observed.dims}
    with described_model(plan, coords) as model:
        # Recruits depend on spawners, who are earlier recruits. To state that with no loop, the
        # recruits start flat, about their rough values, and the Potentials give their density.
        offset = pm.Flat("recruits_offset", dims=BROOD)
        ln_recruits = np.log(at.returns.sum(axis=1)) + offset
        recruits = pm.Deterministic("recruits", pt.exp(ln_recruits), dims=BROOD)
        returns = recruits[:, None] * _age_shares(plan, at)
        by_age = returns[at.brood_of, np.arange(len(at.ages))]
        run = pm.Deterministic("run", by_age.sum(axis=1), dims=YEAR)
        rate = _harvest_rate(at)
        spawners = pm.Deterministic("spawners", (1 - rate) * run, dims=YEAR)

        level = parameter(plan, "early_level") + np.log(plan.data.spawners.max())
        early = pm.Normal.dist(level, pt.sqrt(parameter(plan, "early_variance")))
        pm.Potential("early_broods", pm.logp(early, ln_recruits[: at.early]))
        parents = spawners[: at.paired]
        noise = ln_recruits[at.early :] - pt.log(parents) - expected(plan, parents)
        pm.Potential("recruitment", noise_density(plan, noise, plan.data.year))

        true = {"escapement": spawners, "harvest": rate * run, "run": run}
        true |= {k: parameter(plan, name) * spawners for k, name in counts.multipliers.items()}
        for (name, years), (label, seen) in zip(at.counted.items(), observed.items(), strict=False):
            median, sd = true[name][years], at.sd[name][years]
            pm.LogNormal(label, pt.log(median), sd, observed=seen.values, dims=seen.dims)
        if len(at.ages) > 1:
            aged, seen = np.flatnonzero(at.age_counts.any(axis=1)), observed["counted_ages"]
            shares, sizes = (by_age / run[:, None])[aged], seen.values.sum(axis=1)
            pm.Multinomial("counted_ages", sizes, shares, observed=seen.values, dims=seen.dims)
        seal(plan, observed)
    return model


def _age_shares(plan: LatentPlan, at: Layout) -> Any:
    if len(at.ages) == 1:
        return np.ones((len(at.broods), 1))
    shares = maturity([parameter(plan, name) for name in maturing_names(at)])
    mean = pm.Deterministic("maturity", pt.stack(shares), dims=AGE)
    concentration = pm.Deterministic("age_concentration", parameter(plan, "age_spread") ** -2)
    return pm.Dirichlet("age_shares", concentration * mean, dims=(BROOD, AGE))


def _harvest_rate(at: Layout) -> Any:
    if at.fished.all():
        return pm.Uniform("harvest_rate", dims=YEAR)
    fished, rate = np.flatnonzero(at.fished), pt.zeros(len(at.years))
    if fished.size:
        rate = rate[fished].set(pm.Uniform("open_harvest_rate", shape=fished.size))
    return pm.Deterministic("harvest_rate", rate, dims=YEAR)
