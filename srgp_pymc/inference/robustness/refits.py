"""A fit, and the means to make it again with something changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import STATED_YEARS, CurveDraws
from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.analysis.headline import available, headline
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.data import StockData, as_stock
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.biology.units import check_units
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.inference.fit import fit, whole
from srgp_pymc.inference.importance import fit_importance
from srgp_pymc.inference.quadrature import fit_quadrature, on_grid
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.priors import CUSTOM
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for
from srgp_pymc.models.single import SingleStockPlan

MODEL = "schnute_gp"
ONLY_PAIRS = (
    "Sensitivity and the retrospective refit a single-stock model to pairs that are taken as "
    "exact. Leave out the spawners' CV, or give a run's brood table."
)
_CHAINS = 4


@dataclass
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
    notes: list[str] = field(default_factory=list)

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
        idata["posterior"].attrs = {k: v for k, v in attrs.items() if k != STATED_YEARS}
        if STATED_YEARS in attrs:
            warn("The refits are compared at long-run productivity, not at that of stated years.")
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
            mend = " Most need spr0." * (plan.data.spr0 is None)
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

    def again(self, what: str, data: StockData, priors: Mapping[str, Any]) -> xr.DataTree:
        """The model fitted to these data under these priors, with the same seed every time."""
        plan = plan_for(self.plan.name, data, priors, **self.plan.options)
        idata, options = None, self.plan.options
        with collecting():
            if all(prior.proper for prior in plan.sampled().values()):
                direct = fit_quadrature if on_grid(plan) else fit_importance
                rng = np.random.default_rng(self.seed)
                idata = direct(plan, draws=-(-self.draws // _CHAINS), chains=_CHAINS, rng=rng)
            if idata is None:  # NUTS needs its usual number of draws
                idata = fit(data, plan.name, "nuts", priors, self.seed, progress=False, **options)
                if convergence(idata).problems:
                    self.notes.append(f"The refit '{what}' failed its checks of convergence.")
        return idata

    def read(self, idata: xr.DataTree, quantities: Sequence[str] | None = None) -> pd.DataFrame:
        """A fit's headline numbers."""
        return headline(idata, quantities or self.quantities, self.biology, self.bias_correct)
