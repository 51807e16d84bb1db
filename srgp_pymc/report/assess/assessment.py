"""`assess`: the recommended analysis in one call."""

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.cvs import cv_columns
from srgp_pymc.data.run import RunData
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.inference.assess import Analysis, analyse
from srgp_pymc.inference.fit import reporting, whole
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.robustness.retrospective import Retrospective
from srgp_pymc.inference.robustness.sensitivity import Sensitivity
from srgp_pymc.models.latent import SpawnerCv
from srgp_pymc.models.registry import plan_for
from srgp_pymc.report.assess.build import assessment_report
from srgp_pymc.report.assess.request import advice_for, inputs_of
from srgp_pymc.report.document import Report
from srgp_pymc.report.output import claim
from srgp_pymc.report.provenance import call
from srgp_pymc.report.text import with_keywords


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """The answers, and all that lies behind them."""

    _report: Report
    _analysis: Analysis

    @property
    def answers(self) -> pd.DataFrame:
        """By question: the answer's `text`, its `trust` (high, medium or low), and `why`."""
        rows = [
            vars(answer) | {"text": with_keywords(answer.text)} for answer in self._report.answers
        ]
        return pd.DataFrame(rows).set_index("question")

    @property
    def caveats(self) -> tuple[str, ...]:
        """Doubts about the data and the fits."""
        return tuple(map(with_keywords, self._report.caveats))

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The numbers, by the names of the CSV files that `save` writes."""
        return self._report.tables

    @property
    def traces(self) -> Mapping[str, xr.DataTree]:
        """Each model's trace, for any other analysis or plot."""
        return self._report.traces

    @property
    def sensitivity(self) -> Sensitivity:
        """That of the Schnute GP's reference points."""
        return self._analysis.sensitivity

    @property
    def retrospective(self) -> Retrospective | None:
        """The Schnute GP's; None for a series with no years, or none to spare."""
        return self._analysis.retrospective

    def save(self, directory: str | Path, *, overwrite: bool = False) -> Path:
        """Write the report, its figures, the tables and the traces. Returns the page's path."""
        if not isinstance(directory, str | os.PathLike):
            raise SrgpError(f"directory must be a folder's path, not {directory!r}.")
        try:
            with claim(directory, overwrite=overwrite) as out:
                assert out is not None
                return out.write(self._report)
        except SrgpError as error:
            raise SrgpError(with_keywords(str(error))) from error

    def _lines(self) -> list[str]:
        answers = (f"{a.question}. {with_keywords(a.in_full)}" for a in self._report.answers)
        return [self._report.title, *answers, *self.caveats]

    def __repr__(self) -> str:
        return "\n\n".join(self._lines())

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(line)}</p>" for line in self._lines())


def assess(
    data: Any,
    *,
    biology: Biology | str | Path | None = None,
    spawner_cv: SpawnerCv = None,
    fraction: float | None = None,
    probability: float | None = None,
    limit: float | None = None,
    limit_share: float | None = None,
    recent: int | None = None,
    bias_correct: bool = False,
    seed: int | None = None,
    progress: bool | Progress | None = None,
    **reading: Any,
) -> Assessment:
    """The goal or reference points, status, productivity and Allee effect, each with its trust.

    The Schnute GP with drifting productivity answers, with Ricker and Beverton-Holt beside it. π
    is from the unconditional GP. Each answer is checked by `sensitivity` and `retrospective`.

    Parameters
    ----------
    data
        A `StockData`; a `RunData`, whose curves are fitted in the state-space model; or a file
        or a DataFrame, which `read_stock` reads with `reading`, such as
        ``spr0=1, semelparous=True``.
    biology
        A `Biology` or its file. It gives `spr0`, and the reference points are then by age.
    spawner_cv
        The error in the spawners of pairs, as for `make_schnute_gp`.
    fraction, probability
        Of the `escapement_goal` (0.9 and 0.8), given if the fish spawn once or `spr0` is 1.
    limit, limit_share, recent
        As for `stock_status`.
    bias_correct, seed, progress
        As for `reference_points` and `fit`.
    """
    seed = whole("seed", np.random.default_rng().integers(2**31) if seed is None else seed, 0)
    asked: dict[str, Any] = {"fraction": fraction, "probability": probability, "limit": limit}
    asked |= {"limit_share": limit_share, "recent": recent, "spawner_cv": spawner_cv}
    given = {**reading, "biology": biology, **asked, "bias_correct": bias_correct or None}
    made = call("srgp.assess", data, given | {"seed": seed})
    with collecting() as doubts:
        with collecting():  # The report gives the stock's own notes.
            stock, biology = inputs_of(data, biology, reading, cv_columns(spawner_cv))
        report, analysis = assessed(stock, biology, asked, bias_correct, seed, progress)
    report = replace(report, caveats=[*report.caveats, *doubts], provenance=made)
    warn(*map(with_keywords, report.caveats))
    return Assessment(report, analysis)


def assessed(
    data: StockData | RunData,
    biology: Biology | None,
    asked: Mapping[str, Any],
    bias_correct: bool,
    seed: int,
    progress: bool | Progress | None,
) -> tuple[Report, Analysis]:
    """The report on a stock that has been read. `asked` holds `assess`'s other settings."""
    cv = asked.get("spawner_cv")
    if isinstance(data, RunData) and (biology or cv is not None):
        raise SrgpError(
            "A run table has its own ages and CVs. Leave out the biology and the spawners' CV."
        )
    (stock,) = (
        plan_for("state_space", data).stocks.values() if isinstance(data, RunData) else [data]
    )
    advice = advice_for(stock, biology, {k: v for k, v in asked.items() if v is not None})
    with reporting(progress, "Assessing") as shown:

        def step(stage: str) -> None:
            if shown:
                shown(stage, None, None)

        options: dict[str, Any] = {"biology": advice.biology, "bias_correct": bias_correct}
        analysis = analyse(data, spawner_cv=cv, seed=seed, step=step, **options)
        step("working out the answers")
        return assessment_report(analysis, advice, bias_correct, seed), analysis
