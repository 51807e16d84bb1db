"""What becomes of the stock under a harvest rule, year by year and in the long run?"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.long_run import LongRun, long_run
from srgp_pymc.analysis.advice.projection import project
from srgp_pymc.analysis.advice.rules import Rule
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.limit import limit_options
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting, warn
from srgp_pymc.notes import coded

AS_EQSIM = {"years": 200, "draws": 1000}
_MOSTLY = 0.5
"""A catch is not quoted if more than this share of its years lie outside the spawners seen."""


@dataclass(frozen=True)
class Projections:
    summary: pd.DataFrame = field(repr=False)
    """By rule and model: medians and chances in the last year, and the mean catch."""
    futures: dict[str, dict[str, xr.Dataset]] = field(repr=False)
    fits: Fits = field(repr=False)
    outcomes: pd.DataFrame
    """The advising fits' rows of `summary`, with no catch that the data cannot support."""


@dataclass(frozen=True)
class LongRunYield:
    points: LongRun
    peak_seen: bool
    """Whether the catch peaks at a stock size that the data have seen."""
    rule: Rule = field(repr=False)
    futures: xr.Dataset = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Projections | None:
    futures = {}
    for rule in (rule for rule in study.request.rules if not rule.several):
        futures[str(rule)] = {fits.lead: _projected(study, fits, rule)}
        with collecting():
            for name in fits.traces if fits.several else ():
                futures[str(rule)][name] = _projected(study, fits.only(name), rule)
    if not futures:
        return None
    rows = {(rule, k): _summary(v) for rule, own in futures.items() for k, v in own.items()}
    index = pd.MultiIndex.from_tuples(rows, names=["rule", "model"])
    summary = pd.DataFrame(list(rows.values()), index)
    return Projections(summary, futures, fits, supported(summary).xs(fits.lead, level="model"))


def supported(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary without any catch that rests mostly on years outside the spawners seen."""
    unseen = (summary["outside"] > _MOSTLY) & (summary["catch"] > 0)
    return summary.assign(catch=summary["catch"].mask(unseen))


def find_long_run(study: Study, fits: Fits) -> LongRunYield | None:
    rule = next((rule for rule in study.request.rules if rule.several), None)
    if rule is None:
        return None
    futures = _projected(study, fits, rule, **AS_EQSIM)
    with collecting():  # The finding says the same.
        points = long_run(futures)
    return LongRunYield(points, points.extrapolated <= _MOSTLY, rule, futures, fits)


def _projected(study: Study, fits: Fits, rule: Rule, **options: Any) -> xr.Dataset:
    request = study.request
    options = {"biology": request.biology, **limit_options(study), **request.projection, **options}
    weights = fits.weights[1]
    with collecting() as notes:
        futures = project(fits.traces, rule, weights=weights, covariates=fits.covariates, **options)
    in_the_finding = coded(notes, "outside_data")
    warn(*(note for note in notes if note not in in_the_finding))
    return futures


def _summary(futures: xr.Dataset) -> dict[str, float]:
    end, wait = futures.isel(year=-1), futures["years_to_rebuild"].fillna(np.inf).values
    half = float(np.quantile(wait, 0.5, method="higher"))
    return {
        "spawners": float(end["spawners"].median()),
        "catch": float(futures["catch"].mean("year").median()),
        **{name: float(end[name]) for name in ("below_limit", "below_threshold", "rebuilt")},
        "years_to_rebuild": half if np.isfinite(half) else np.nan,
        "outside": float(futures["outside"].mean()),
    }


PROJECTIONS = Question("projections", [Role.ADVICE], find)
LONG_RUN = Question("long_run", [Role.ADVICE], find_long_run)
