"""What a survey does to each stock, checked once before any is fitted."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.data.simulate import simulate
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.inference.fit import check_sampler, whole
from srgp_pymc.inference.importance import check_sampler_free
from srgp_pymc.inference.memory import check_draws
from srgp_pymc.models.overrides import PriorsLike, as_prior
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.priors import CUSTOM, Priors
from srgp_pymc.models.registry import plan_for

VERSION = version("srgp-pymc")

MODELS = ("schnute_gp", "conditional_gp", "unconditional_gp")
"""Those that give both a π worth having and a reproductive rate."""

# 500 independent draws place a median to about 6% of the posterior's standard deviation.
_SAMPLER = {"quadrature": {"draws": 500, "chains": 1}, "nuts": {"draws": 1000, "chains": 4}}


@dataclass(frozen=True)
class Settings:
    """Everything but the data that a stock's row depends on."""

    method: str
    seed: int
    bias_correct: bool
    preset: str
    overrides: Priors
    sampler: dict[str, Any]
    options: dict[str, Any]
    version: str = VERSION
    model: str | None = None
    """The one model to take all from, in place of the thesis's two."""

    @property
    def priors(self) -> dict[str, Any]:
        """The `priors` argument of `fit`."""
        return {"preset": self.preset, **self.overrides}

    @property
    def models(self) -> tuple[str, ...]:
        """The GPs that each stock is fitted with."""
        return (self.model,) if self.model else ("unconditional_gp", "conditional_gp")

    def plan(self, model: str, stock: StockData) -> Plan:
        """One of `models`, stated for a stock."""
        return plan_for(model, stock, self.priors, **self.options)

    @property
    def recordable(self) -> bool:
        """Whether `to_dict` tells these settings from all others."""
        return all(prior.family != CUSTOM for prior in self.overrides.free.values())

    def seed_for(self, name: str) -> int:
        """A stock's own seed, which depends on neither its place in the list nor its worker."""
        text = f"{self.seed} {name}".encode(errors="backslashreplace")
        return int.from_bytes(hashlib.sha256(text).digest()[:4])

    def to_dict(self) -> dict[str, Any]:
        """The settings, for JSON."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return given | {"overrides": self.overrides.to_dict()}


def checked_settings(
    method: str,
    priors: PriorsLike,
    seed: int | None,
    bias_correct: bool,
    sampler: Mapping[str, Any],
    options: Mapping[str, Any],
    model: str | None = None,
) -> Settings:
    """The settings, tried on a simulated stock so that a mistake in them is one error."""
    check_sampler(method, tune=sampler["tune"], target_accept=sampler["target_accept"])
    if "cores" in options:
        raise SrgpError("A survey gives each stock one core. Use workers= for how many at once.")
    if options.get("regimes") is not None:
        raise SrgpError("A survey takes no regimes. Give them to fit, one stock at a time.")
    given = {name: value for name, value in sampler.items() if value is not None}
    for name in given.keys() - {"target_accept"}:
        given[name] = whole(name, given[name], least=1)

    names = options.get("covariates") or ()
    covariates = dict.fromkeys([names] if isinstance(names, str) else names, np.arange(30.0))
    if model not in (None, *MODELS):
        raise SrgpError(f"A survey's model must be one of {listing(MODELS)}, not {model!r}.")
    plan = plan_for(
        model or "conditional_gp",
        simulate(n=30, seed=0).replace(covariates=covariates),
        priors,
        **options,
    )
    sampler = _SAMPLER[method] | given
    tune = sampler.get("tune", plan.tune) * (method == "nuts")
    check_draws(plan, draws=sampler["draws"], chains=sampler["chains"], tune=tune)
    if method == "quadrature":
        check_sampler_free(plan)
    overrides = {"preset": priors} if isinstance(priors, str) else dict(priors or {})
    return Settings(
        method=method,
        seed=0 if seed is None else whole("seed", seed, least=0),
        bias_correct=bool(bias_correct),
        preset=overrides.pop("preset", "default"),
        overrides=Priors({name: as_prior(value, name) for name, value in overrides.items()}),
        sampler=dict(sampler),
        options=plan.options,
        model=model,
    )
