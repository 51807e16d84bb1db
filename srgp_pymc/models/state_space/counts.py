"""The density of a run's true numbers and of its counts, as the sampler sees it.

The model is stated by brood (`graph.plain.state_space`) but counted by calendar year, and precise
counts tie neighbouring broods tightly together. So the sampler moves each year's ln S, ln H and
log ratios of ages, each scaled by its own error, and the log returns that fall outside the years.
The map from those to the broods' log returns and the logit harvest rates is one to one, with a
constant Jacobian, and leaves a posterior that is nearly a standard normal at any CV.
"""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from srgp_pymc.data.cvs import cv_range
from srgp_pymc.data.run import RunData
from srgp_pymc.data.smoothing import repeated_shares
from srgp_pymc.errors import listing
from srgp_pymc.models.counts import Counts, States
from srgp_pymc.models.history import History
from srgp_pymc.models.noise import noise_named
from srgp_pymc.models.plan import Params
from srgp_pymc.models.state_space import priors
from srgp_pymc.models.state_space.layout import Layout
from srgp_pymc.numerics.native import Array

YEAR, BROOD, AGE = "calendar_year", "brood_year", "age"
_UNCOUNTED_SD = 0.5


class CountedRun(Counts):
    """Escapement, harvest, indices and ages, about the returns of overlapping broods."""

    title = ", state-space"
    instead = "Let a GP find the curve's shape, test forecast_run on run.until(year)"

    def __init__(self, run: RunData, noise: str, *, pool_repeats: bool) -> None:
        self.layout = at = Layout(run, pool_repeats=pool_repeats)
        self.priors, self.notes, self._noise = priors.defaults(at), tuple(at.notes), noise
        self.multipliers = priors.multiplier_names(at)
        each = listing(f"{name} with CV {cv_range(run.series[name].cv)}" for name in at.counted)
        self.summary = f"the runs of {at.years[0]} to {at.years[-1]} ({each})"
        self.coords = {YEAR: at.years, BROOD: at.broods, AGE: at.ages}
        self.dims = dict.fromkeys(("spawners", "harvest_rate", "run"), (YEAR,))
        self.dims |= {"recruits": (BROOD,), "age_shares": (BROOD, AGE), "maturity": (AGE,)}
        self.dims["age_concentration"] = ()
        sizes = [len(at.years), at.fished.sum(), at.shares[:, 1:].size, (~at.inside).sum()]
        self._ends = np.cumsum([0, *sizes])
        self.size = int(self._ends[-1])

    def states(self, free: Array, params: Params, *, keep: bool) -> States:
        at, ends = self.layout, self._ends
        parts = [free[:, ends[i] : ends[i + 1]] for i in range(4)]
        ln_q = {index: np.log(params[name])[:, None] for index, name in self.multipliers.items()}
        ln_spawners, fished = self._ln_spawners(parts[0], ln_q), np.flatnonzero(at.fished)
        harvest_sd = np.fmin(at.sd["harvest"], _UNCOUNTED_SD)[fished]
        ln_caught = np.log(at.harvest[fished]) + harvest_sd * parts[1]
        ln_fished_run = np.logaddexp(ln_spawners[:, fished], ln_caught)
        ln_run = _placed(at.fished, ln_fished_run, ln_spawners[:, ~at.fished])
        ln_shares = self._ln_shares(parts[2])
        by_age = (ln_run[..., None] + ln_shares).reshape(len(free), -1)
        seen = by_age[:, (at.year_of * len(at.ages) + np.arange(len(at.ages)))[at.inside]]
        unseen = np.log(at.returns[~at.inside]) + parts[3]
        ln_returns = _placed(at.inside.ravel(), seen, unseen).reshape(len(free), *at.inside.shape)
        ln_recruits = np.logaddexp.reduce(ln_returns, axis=2)
        ln_p = ln_returns - ln_recruits[..., None]

        # A uniform harvest rate u has density u (1 − u) in its logit.
        terms = [ln_caught + ln_spawners[:, fished] - ln_fished_run - ln_fished_run]
        true = {"harvest": _placed(at.fished, ln_caught, ln_run[:, ~at.fished]), "run": ln_run}
        for name, years in at.counted.items():
            error = true.get(name, ln_spawners)[:, years] - np.log(at.values[name][years])
            error = error + ln_q[name] if name in ln_q else error
            terms.append(error**2 * (-0.5 / at.sd[name][years] ** 2))
        level = params["early_level"] + np.log(at.spawners[: at.paired].max())
        variance = params["early_variance"][:, None]
        early = ln_recruits[:, : at.early] - level[:, None]
        terms.append(-0.5 * (early**2 / variance + np.log(variance)))
        variables = {}
        if len(at.ages) > 1:
            shares = priors.maturity([params[name] for name in priors.maturing_names(at)])
            mean, concentration = np.stack(shares, axis=1), 1 / params["age_spread"][:, None] ** 2
            weights, broods = concentration * mean, len(at.broods)
            terms += [weights * ln_p.sum(axis=1), -broods * special.gammaln(weights)]
            terms += [broods * special.gammaln(concentration)]
            terms += [(at.age_counts * ln_shares).reshape(len(free), -1)]
            if keep:
                variables = {"age_shares": np.exp(ln_p), "maturity": mean}
                variables["age_concentration"] = concentration[:, 0]
        if keep:
            logs = {"recruits": ln_recruits, "run": ln_run, "spawners": ln_spawners}
            variables |= {name: np.exp(values) for name, values in logs.items()}
            variables["harvest_rate"] = np.abs(np.expm1(ln_spawners - ln_run))
        density = np.hstack(terms).sum(axis=1)
        return States(ln_spawners[:, : at.paired], ln_recruits[:, at.early :], density, variables)

    def _ln_spawners(self, free: Array, ln_q: dict[str, Array]) -> Array:
        """About the weighted mean of each year's counts, which moves with the multipliers."""
        at = self.layout
        weights = {name: np.nan_to_num(at.sd[name] ** -2) for name in ("escapement", *ln_q)}
        uncounted = (sum(weights.values()) == 0) / _UNCOUNTED_SD**2
        whole = sum(weights.values()) + uncounted
        logs = sum(w * np.nan_to_num(np.log(at.values[name])) for name, w in weights.items())
        centre = (logs + uncounted * np.log(at.spawners)) / whole
        return centre + free / np.sqrt(whole) - sum(weights[k] / whole * ln_q[k] for k in ln_q)

    def _ln_shares(self, free: Array) -> Array:
        """Each year's run by age, from its ratios to the commonest age."""
        at = self.layout
        if len(at.ages) == 1:
            return np.zeros((len(free), len(at.years), 1))
        others = np.arange(len(at.ages)) != at.maturity.argmax()
        centre = np.log(at.shares[:, others] / at.shares[:, ~others])
        sd = np.sqrt(1 / (at.age_counts[:, others] + 1) + 1 / (at.age_counts[:, ~others] + 1))
        ratios = centre + sd * free.reshape(len(free), *centre.shape)
        ratios = _placed(others, ratios, np.zeros((len(free), len(at.years), 1)))
        return ratios - np.logaddexp.reduce(ratios, axis=2)[..., None]

    def pairs(self, params: Params) -> tuple[Array, Array]:
        at = self.layout
        return params["spawners"][:, : at.paired], params["recruits"][:, at.early :]

    def history(self, params: Params) -> History:
        at, (_, recruits) = self.layout, self.pairs(params)
        waiting = np.full((len(recruits), len(at.years) - at.paired), np.nan)
        shares = params["maturity"].mean(axis=0) if len(at.ages) > 1 else np.ones(1)
        ages = dict(zip(at.ages.tolist(), shares.tolist(), strict=True))
        return History(at.years, params["spawners"], np.hstack([recruits, waiting]), ages)

    def observed(self) -> xr.Dataset:
        at, series = self.layout, dict[str, xr.DataArray]()
        for name, years in at.counted.items():
            label = self.multipliers.get(name, name).replace("multiplier", "index", 1)
            along = {f"{label}_year": at.years[years]}
            series[f"counted_{label}"] = xr.DataArray(at.values[name][years], along)
        if len(at.ages) > 1:
            aged = at.age_counts.any(axis=1)
            along = {"aged_year": at.years[aged], AGE: at.ages}
            series["counted_ages"] = xr.DataArray(at.age_counts[aged].astype(int), along)
        return xr.Dataset(series)

    def describe(self, description: dict[str, Any]) -> dict[str, Any]:
        options = {"curve": description["model"], **description["options"]}
        if repeated_shares(self.layout.run.age_counts).any():
            options["pool_repeated_ages"] = self.layout.rough_sample is not None
        run = self.layout.run.to_dict()
        return description | {"model": "state_space", "options": options, "run": run}

    def presets(self, curve: str) -> dict[str, dict[str, Any]]:
        theirs = priors.adfg(self.layout)
        if noise_named(self._noise).drifts or self.layout.step > 1:  # where ρ is positive
            del theirs["rho"]
        return {"adfg": theirs} if curve == "ricker" else {}


def _placed(chosen: np.ndarray, these: Array, others: Array) -> Array:
    """One array along the last axis, with `these` where `chosen` and `others` elsewhere."""
    order = np.argsort(np.r_[np.flatnonzero(chosen), np.flatnonzero(~chosen)])
    return np.concatenate([these, others], axis=-1)[..., order]
