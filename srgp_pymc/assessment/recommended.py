"""The recommended study of a stock: which model takes each role, and what is asked unbidden."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import xarray as xr

from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.lists import ASSESS
from srgp_pymc.assessment.points import main_quantities, spawns_once
from srgp_pymc.assessment.request import USUAL_GOAL, Request
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.run import RunData
from srgp_pymc.data.validate import MIN_PAIRS
from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.inference.fit import fit
from srgp_pymc.inference.robustness.retrospective import PEELS
from srgp_pymc.models.latent import SpawnerCv
from srgp_pymc.models.noise import DRIFTING, INDEPENDENT
from srgp_pymc.models.registry import plan_for
from srgp_pymc.notes import Note

CURVES = {"schnute_gp": "Schnute GP", "ricker": "Ricker", "beverton_holt": "Beverton-Holt"}
CLASSICAL, FOR_ALLEE, FOR_RATE = "ricker_iid", "unconditional_gp", "conditional_gp"
_NAMES = CURVES | {CLASSICAL: "Classical Ricker"}
_AS_EXACT = Note(
    "checks_take_counts_as_exact",
    "The curves allow for error in the counts. The test of an Allee effect, the reproductive rate "
    "and the refits take the counts as exact, so their own 'as fitted' figures differ.",
)


def recommended_study(
    given: StockData | RunData,
    biology: Biology | None = None,
    *,
    spawner_cv: SpawnerCv = None,
    bias_correct: bool = False,
    **asked: Any,
) -> Study:
    """`assess`'s study, with nothing fitted yet. `asked` are the settings of `Request.of`."""
    if isinstance(given, RunData) and (biology or spawner_cv is not None):
        raise SrgpError(
            "A run table has its own ages and CVs. Leave out the biology and the spawners' CV."
        )
    (data,) = (
        plan_for("state_space", given).stocks.values() if isinstance(given, RunData) else [given]
    )
    request = _completed(Request.of(data, biology, **asked), data)
    study = Study(ASSESS, data, request, {}, checked=True)
    study.models = _Models(given, study, spawner_cv, bias_correct).roles()
    return study


def _completed(request: Request, data: StockData) -> Request:
    """The request with all else that this stock allows."""
    if (request.limit or request.status) and not data.has_years:
        raise SrgpError("Status needs the brood years. Give the data a year column.")
    salmon = data.spr0 and spawns_once(data)
    refits = {"quantities": main_quantities(data, request.fished_biology)}
    peels = min(PEELS, len(data) - MIN_PAIRS) if data.has_years else 0
    return replace(
        request,
        goal=request.goal or (USUAL_GOAL if salmon else None),
        status=(request.status or {}) if data.has_years else None,
        sensitivity=refits,
        retrospective=refits | {"peels": peels} if peels else None,
    )


@dataclass
class _Models:
    """Each fit is made once, whatever roles it has.

    Counts with error take NUTS, which is too slow for so many refits. So the curves allow for the
    error, and all else takes the pairs as exact.
    """

    given: StockData | RunData
    study: Study
    spawner_cv: SpawnerCv
    bias_correct: bool
    made: dict[str, xr.DataTree] = field(default_factory=dict)

    @property
    def with_error(self) -> bool:
        return isinstance(self.given, RunData) or self.spawner_cv is not None

    @property
    def noise(self) -> str:
        return (DRIFTING if self.study.data.has_years else INDEPENDENT).name

    def roles(self) -> dict[Role, Callable[[], Fits | None]]:
        lead = next(iter(CURVES))
        classical = [CLASSICAL] if self.study.data.has_years or self.with_error else []
        allee, rate = ([name] if self.study.data.spr0 else [] for name in (FOR_ALLEE, FOR_RATE))
        curves = partial(self._fits, bias_correct=self.bias_correct)
        return {
            Role.ADVICE: partial(curves, [lead]),
            Role.COMPARED: partial(curves, list(CURVES)),
            Role.CLASSICAL: partial(curves, classical),
            Role.REFITTED: partial(self._exact if self.with_error else curves, [lead]),
            Role.ALLEE: partial(self._fits, allee),
            Role.RATE: partial(self._fits, rate),
            Role.EVERY: partial(self._fits, [*CURVES, *classical, *allee, *rate]),
        }

    def _fits(self, names: list[str], bias_correct: bool = False) -> Fits | None:
        for name in names:
            if name not in self.made:
                if self.study.progress:
                    self.study.progress(f"fitting {name}", None, None)
                self.made[name] = self._fit(name)
        traces = {name: self.made[name] for name in names}
        return Fits(traces, bias_correct, names=_NAMES) if names else None

    def _fit(self, name: str) -> xr.DataTree:
        fitted = partial(fit, seed=self.study.request.seed, progress=False)
        if name not in CURVES:
            return fitted(self.study.data, "ricker" if name == CLASSICAL else name, "quadrature")
        if isinstance(self.given, RunData):
            return fitted(self.given, "state_space", curve=name, noise=self.noise)
        if self.spawner_cv is not None:
            return fitted(self.given, name, noise=self.noise, spawner_cv=self.spawner_cv)
        return fitted(self.given, name, "quadrature", noise=self.noise)

    def _exact(self, names: list[str]) -> Fits:
        warn(_AS_EXACT)
        exact = partial(
            fit, method="quadrature", seed=self.study.request.seed, progress=False, noise=self.noise
        )
        return Fits({k: exact(self.study.data, k) for k in names}, self.bias_correct, names=_NAMES)
