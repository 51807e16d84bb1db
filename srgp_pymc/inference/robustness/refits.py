"""A fit, and the means to make it again with something changed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import STATED_REGIME, STATED_YEARS, CurveDraws
from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.analysis.headline import available, headline
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.data import StockData, as_stock
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.biology.units import check_units
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.inference.fit import fit, whole
from srgp_pymc.inference.importance import fit_importance
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.quadrature import fit_quadrature, on_grid
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.priors import CUSTOM
from srgp_pymc.models.regimes import within
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.notes import Note

MODEL = "schnute_gp"
ONLY_PAIRS = (
    "Sensitivity and the retrospective refit a single-stock model to pairs that are taken as "
    "exact. Leave out the spawners' CV, or give a run's brood table."
)
_CHAINS = 4


class Case(NamedTuple):
    """What one refit is made with, under the `label` that a note gives it."""

    label: str
    data: StockData
    priors: Mapping[str, Any]


@dataclass(frozen=True)
class Refits:
    """The fit `idata`, of `plan`, whose `priors` are those that differ from the defaults."""

    idata: xr.DataTree
    plan: SingleStockPlan
    priors: dict[str, Any]
    quantities: list[str]
    biology: Biology | None
    bias_correct: bool
    draws: int
    seed: int

    @classmethod
    def of(
        cls,
        source: Any,
        fitting: Mapping[str, Any],
        quantities: str | Sequence[str] | None,
        biology: Biology | None,
        bias_correct: bool,
        draws: int,
        seed: int | None,
    ) -> Self:
        """From a trace, or from data and the arguments of `fit` that are in `fitting`."""
        draws = whole("draws", draws, 100)
        fitting = {key: value for key, value in fitting.items() if value is not None}
        if not isinstance(source, xr.DataTree):
            fitting = {"model": MODEL, "method": "quadrature", "progress": False, **fitting}
            if fitting["model"] not in tuple(SINGLE_STOCK) or "spawner_cv" in fitting:
                raise SrgpError(f"{ONLY_PAIRS} The models: {listing(SINGLE_STOCK)}.")
            source = fit(
                as_stock(source, covariates=fitting.get("covariates")), seed=seed, **fitting
            )
        elif fitting:
            raise SrgpError(f"A trace already has its model. Leave out {listing(fitting)}.")
        idata, plan = source.copy(), CurveDraws(source).plan
        if isinstance(plan, LatentPlan):
            raise SrgpError(ONLY_PAIRS)
        attrs = source["posterior"].attrs
        marks = attrs.keys() & {STATED_YEARS, STATED_REGIME}
        idata["posterior"].attrs = {k: v for k, v in attrs.items() if k not in marks}
        if marks and plan.regimes:
            fact = "The refits are compared in the last regime, not in the stated years."
            warn(Note("refits_in_last_regime", fact))
        elif marks:
            fact = "The refits are compared at long-run productivity, not at that of stated years."
            warn(Note("refits_at_long_run", fact))
        if custom := [k for k, prior in plan.priors.free.items() if prior.family == CUSTOM]:
            raise SrgpError(
                f"The trace does not record the prior of {listing(custom)}, so the model cannot be "
                "fitted again. Use one of the families that srgp.Prior knows."
            )
        if biology is not None:
            warn(*filter(None, [check_units(biology, plan.data)]))
        known = available(plan, biology)
        names = [quantities] if isinstance(quantities, str) else list(quantities or known)
        if unknown := [name for name in names if name not in known]:
            mend = " Most need spr0." if plan.data.spr0 is None else ""
            raise SrgpError(f"This fit has no {listing(unknown)}. It has: {listing(known)}.{mend}")
        defaults = plan_for(plan.name, plan.data, None, **plan.options).priors
        own = {k: v for k, v in plan.priors.items() if k not in defaults or defaults[k] != v}
        seed = whole("seed", int(attrs.get("seed", 0)) if seed is None else seed, 0)
        return cls(idata, plan, own, names, biology, bias_correct, draws, seed)

    @property
    def attrs(self) -> dict[str, Any]:
        """What the numbers hold for."""
        return {
            "model": self.plan.title,
            "curve": "mean" if self.bias_correct else "median",
            "yield_per": "year" if self.biology else yield_period(self.plan.data),
        }

    def again[K](
        self, cases: Mapping[K, Case], title: str, progress: bool | Progress | None
    ) -> tuple[dict[K, xr.DataTree], list[Note]]:
        """The model fitted to each case with the same seed, and notes on any that failed."""
        asked = {key: self.plan.options | {"priors": case.priors} for key, case in cases.items()}
        calls = {key: within(case.data, asked[key]) for key, case in cases.items()}
        refit = partial(_refit, self.plan.name, self.draws, self.seed)
        jobs = {key: partial(refit, case.data, calls[key]) for key, case in cases.items()}
        found = run_jobs(jobs, title=title, progress=progress).results
        notes = [
            Note(
                "refit_unconverged",
                f"The refit '{cases[key].label}' failed its checks of convergence.",
                case=cases[key].label,
            )
            for key, (_, converged) in found.items()
            if not converged
        ]
        regimes = self.plan.options.get("regimes")
        if joined := [cases[key].label for key in cases if calls[key].get("regimes") != regimes]:
            fact = (
                f"A regime has too few broods left in the refits {listing(map(repr, joined))}. "
                "They lack its step, so their results may be those of an earlier regime."
            )
            notes.append(Note("regime_lost", fact, cases=joined))
        return {key: idata for key, (idata, _) in found.items()}, notes

    def read(self, idata: xr.DataTree, quantities: Sequence[str] | None = None) -> pd.DataFrame:
        """A fit's headline numbers."""
        return headline(idata, quantities or self.quantities, self.biology, self.bias_correct)


def _refit(
    model: str, draws: int, seed: int, data: StockData, call: Mapping[str, Any]
) -> tuple[xr.DataTree, bool]:
    """The trace, and whether it converged."""
    plan = plan_for(model, data, **call)
    if all(prior.proper for prior in plan.sampled().values()):
        direct = fit_quadrature if on_grid(plan) else fit_importance
        rng = np.random.default_rng(seed)
        idata = direct(plan, draws=math.ceil(draws / _CHAINS), chains=_CHAINS, rng=rng)
        if idata is not None:
            return idata, True
    # NUTS needs its usual number of draws.
    idata = fit(data, model, "nuts", seed=seed, progress=False, **call)
    return idata, convergence(idata).ok
