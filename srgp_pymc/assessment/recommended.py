"""The recommended study of a stock: which model takes each role, and what is always asked."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import xarray as xr

from srgp_pymc.analysis.averaging import AVERAGE
from srgp_pymc.assessment.fits import EQUAL, Fits
from srgp_pymc.assessment.lists import ASSESS
from srgp_pymc.assessment.points import long_lived, main_quantities, spawns_once
from srgp_pymc.assessment.questions.allee import ALLEE
from srgp_pymc.assessment.questions.status import STATUS
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.request import USUAL_GOAL, Request
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.run import RunData
from srgp_pymc.data.validate import MIN_PAIRS
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.inference.recommended import TARGET_CURVES, recommended_fit
from srgp_pymc.inference.robustness.retrospective import PEELS
from srgp_pymc.models.latent import SpawnerCv
from srgp_pymc.models.noise import AUTOCORRELATED, INDEPENDENT
from srgp_pymc.models.registry import plan_for
from srgp_pymc.notes import Note, Remedy

CURVES = {"schnute_gp": "Schnute GP", "ricker": "Ricker", "beverton_holt": "Beverton-Holt"}
CLASSICAL, FOR_ALLEE, FOR_RATE = "ricker_iid", "unconditional_gp", "conditional_gp"
CLASSICAL_FOR_RUNS = "ricker_ar1"
"""What an agency fits to a run table: Ricker in the state-space model, with AR(1) noise."""
_NAMES = CURVES | {CLASSICAL: "Classical Ricker", CLASSICAL_FOR_RUNS: "Ricker with AR(1)"}
_NAMES |= {AVERAGE: "Both curves"}
_PURPOSES = {FOR_ALLEE: "the test of an Allee effect", FOR_RATE: "the reproductive rate"}
_AS_EXACT = Note(
    "checks_take_counts_as_exact",
    "The curves allow for error in the counts. The test of an Allee effect, the reproductive rate "
    "and the refits take the counts as exact, so their own 'as fitted' figures differ.",
)


def recommended_study(
    given: StockData | RunData,
    biology: Biology | None = None,
    *,
    curve: str | None = None,
    spawner_cv: SpawnerCv = None,
    bias_correct: bool = False,
    **asked: Any,
) -> Study:
    """`assess`'s study, with nothing fitted yet. `asked` are the settings of `Request.of`."""
    if isinstance(given, RunData) and (biology or spawner_cv is not None):
        raise SrgpError(
            "A run table has its own ages and CVs. Leave out the biology and the spawners' CV."
        )
    if curve is not None and curve not in tuple(CURVES):
        mend = Remedy(f"Give {{}} one of: {listing(CURVES)}.", "curve")
        raise SrgpError(Note("unknown_curve", f"{curve!r} cannot lead an assessment.", mend))
    (data,) = (
        plan_for("state_space", given).stocks.values() if isinstance(given, RunData) else [given]
    )
    request = _completed(replace(Request.of(data, biology, ices=True, **asked), curve=curve), data)
    sampled = isinstance(given, RunData) or spawner_cv is not None
    study = Study(_in_order(request, data), data, request, {}, checked=True, sampled=sampled)
    study.models = _Models(given, study, spawner_cv, bias_correct or request.target).roles()
    return study


def _in_order(request: Request, data: StockData) -> list[Question[Any]]:
    """`ASSESS`, with the equilibrium yield moved back if this stock is not advised by it."""
    questions = list(ASSESS)
    if request.ices is not None or long_lived(data):
        questions.remove(YIELD)
        questions.insert(questions.index(ALLEE if request.ices is None else STATUS) + 1, YIELD)
    return questions


def _completed(request: Request, data: StockData) -> Request:
    """The request with all else that this stock allows."""
    if (request.limit or request.status) and not data.has_years:
        raise SrgpError("Status needs the brood years. Give the data a year column.")
    salmon = bool(data.spr0 and spawns_once(data) and not request.biology)
    refits = {"quantities": main_quantities(data, request.fished_biology)}
    peels = min(PEELS, len(data) - MIN_PAIRS) if data.has_years else 0
    return replace(
        request,
        goal=request.goal or (USUAL_GOAL if salmon else None),
        target=salmon or request.goal is not None,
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

    def roles(self) -> dict[Role, Callable[[], Fits | None]]:
        data, advising = self.study.data, self._advising()
        classical = [CLASSICAL] if data.has_years or self.study.sampled else []
        allee, rate = ([name] if data.spr0 else [] for name in (FOR_ALLEE, FOR_RATE))
        curves = partial(self._fits, bias_correct=self.bias_correct)
        return {
            Role.ADVICE: partial(curves, advising),
            Role.COMPARED: partial(curves, list(CURVES)),
            Role.CLASSICAL: partial(curves, classical),
            Role.REFITTED: partial(self._exact if self.study.sampled else curves, advising[:1]),
            Role.ALLEE: partial(self._fits, allee),
            Role.RATE: partial(self._fits, rate),
            Role.EVERY: partial(self._fits, [*CURVES, *classical, *advising, *allee, *rate]),
        }

    def _advising(self) -> list[str]:
        request = self.study.request
        if request.curve is None:
            return list(TARGET_CURVES if request.target else TARGET_CURVES[:1])
        if request.target and request.curve == "ricker" and self.study.data.has_years:
            return [CLASSICAL_FOR_RUNS if isinstance(self.given, RunData) else CLASSICAL]
        return [request.curve]

    def _fits(self, names: list[str], bias_correct: bool = False) -> Fits | None:
        for name in names:
            if name not in self.made:
                if self.study.progress:
                    self.study.progress(
                        f"fitting {_PURPOSES.get(name) or _NAMES[name]}", None, None
                    )
                self.made[name] = self._fit(name, self.given, self.spawner_cv)
        traces = {name: self.made[name] for name in names}
        return Fits(traces, bias_correct, weighting=EQUAL, names=_NAMES) if names else None

    def _exact(self, names: list[str]) -> Fits:
        warn(_AS_EXACT)
        traces = {name: self._fit(name, self.study.data, None) for name in names}
        return Fits(traces, self.bias_correct, names=_NAMES)

    def _fit(self, name: str, data: StockData | RunData, spawner_cv: SpawnerCv) -> xr.DataTree:
        request = self.study.request
        fitted = partial(recommended_fit, seed=request.seed, for_escapement=request.target)
        if name in CURVES:
            return fitted(data, name, spawner_cv=spawner_cv)
        if name == CLASSICAL_FOR_RUNS:
            return fitted(data, "ricker", noise=AUTOCORRELATED.name)
        curve = "ricker" if name == CLASSICAL else name
        return fitted(self.study.data, curve, noise=INDEPENDENT.name)
