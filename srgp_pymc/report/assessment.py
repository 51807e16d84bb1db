"""`assess`: the recommended analysis in one call."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from srgp_pymc.assessment.inputs import inputs_of
from srgp_pymc.assessment.questions.robustness import RETROSPECTIVE, SENSITIVITY
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.assessment.study import Study
from srgp_pymc.assessment.what_if import Draws, draws_of, futures_of, recipe_of
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.inference.fit import reporting, whole
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.robustness.retrospective import Retrospective
from srgp_pymc.inference.robustness.sensitivity import Sensitivity
from srgp_pymc.models.latent import SpawnerCv
from srgp_pymc.renamed import formerly
from srgp_pymc.report.document import Answer
from srgp_pymc.report.output import claim
from srgp_pymc.report.provenance import call
from srgp_pymc.report.result import Result
from srgp_pymc.report.saved import reopenable
from srgp_pymc.report.stock.build import stock_report


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Result):
    """The answers of `assess`, and all that lies behind them.

    Print it to read the answers. `what_if` tries other goals and levels of fishing, and `save`
    writes the report, which `load_assessment` opens again.
    """

    _study: Study

    @property
    def sensitivity(self) -> Sensitivity:
        """How the reference points move in refits of the Schnute GP, or of the `curve` given."""
        cases = self._study.finding(SENSITIVITY)
        assert cases is not None
        return cases.refits

    @property
    def retrospective(self) -> Retrospective | None:
        """Refits without the last broods. None for a series with no years, or none to spare."""
        peels = self._study.finding(RETROSPECTIVE)
        return peels.refits if peels else None

    def save(self, directory: str | Path, *, overwrite: bool = False) -> Path:
        """Write the report, its figures, the tables and the traces.

        Parameters
        ----------
        directory
            The folder, which is made if need be.
        overwrite
            Replace an earlier result's files there. No other file is touched.

        Returns
        -------
        pathlib.Path
            That of report.html.
        """
        if not isinstance(directory, str | os.PathLike):
            raise SrgpError(f"directory must be a folder's path, not {directory!r}.")
        with claim(directory, overwrite=overwrite) as out:
            assert out is not None
            return out.write(reopenable(self._report, self._study))

    @cached_property
    def _draws(self) -> Draws:
        return draws_of(recipe_of(self._study), self.traces, lambda: futures_of(self._study))


@formerly("data")
def assess(
    source: Any,
    *,
    biology: Biology | str | Path | None = None,
    spawner_cv: SpawnerCv = None,
    current_goal: tuple[float, float] | None = None,
    curve: str | None = None,
    fraction: float | None = None,
    probability: float | None = None,
    limit: float | None = None,
    limit_share: float | None = None,
    recent: int | None = None,
    b0_share: float | None = None,
    project: Any = None,
    horizon: int | None = None,
    return_ages: Any = None,
    rebuild_to: float | None = None,
    rule_error: float | tuple[float, float] | None = None,
    resample: bool = False,
    bias_correct: bool = False,
    seed: int | None = None,
    progress: bool | Progress | None = None,
    on_answer: Callable[[Answer], object] | None = None,
    **reading: Any,
) -> Assessment:
    """The goal or reference points, status, productivity and Allee effect, each with its trust.

    For fish that spawn once, the goal is `escapement_target`, from the Schnute GP and Ricker with
    mean recruitment. For others the Schnute GP answers, with Ricker and Beverton-Holt beside it.
    π is from the unconditional GP.

    Parameters
    ----------
    source
        A `StockData` or `RunData`; a data set's stock, such as ``"myers:COD3M3"``; or a file, a
        folder, a DataFrame, or a list of them to join by year. `reading` are the options of
        `read_stock` and `read_run`, such as ``spr0=1, semelparous=True``. A run table that states
        its errors is fitted in the state-space model.
    biology
        A `Biology` or its files; by default an assessment's own. It gives `spr0`, and the
        reference points are then by age, with those of `ices_points` in the lead. `biology_years`,
        `biology_scale`, `biology_sheet`, `biology_columns`, `fbar`, `landings` and `plus_group` go
        to `read_biology`.
    spawner_cv
        The error in the spawners of pairs, as for `make_schnute_gp`.
    current_goal
        The escapement goal now in force, as ``(low, high)``: should it be kept, raised or lowered?
    curve
        One curve to lead: ``"ricker"``, which for salmon is fitted and read as agencies do,
        ``"beverton_holt"`` or ``"schnute_gp"``.
    fraction, probability
        Of the classical Ricker's `escapement_goal` (0.9 and 0.8).
    limit, limit_share, recent, b0_share
        As for `stock_status`. A long-lived stock's limit is ICES's B_lim by default.
    project
        A rule as `project` takes it, or as the command does (``"rate=0.4"``); or a list of them.
    horizon, return_ages, rebuild_to, rule_error
        `project`'s `years`, `ages`, `target`, and `error` or ``(error, error_rho)``.
    resample
        As for `project`. This and `rule_error` also hold for ICES's points.
    bias_correct, seed, progress
        As for `reference_points` and `fit`.
    on_answer
        Called with each answer as soon as it is known, the headline first, and again once its
        checks have given it a trust. An answer has a `question`, `text`, `trust` and `why`.
    **reading
        The options of `read_stock` and `read_run`, and those above for `read_biology`.

    Returns
    -------
    Assessment
        The answers with their trust, and the findings, tables and traces behind them.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> result = srgp.assess("example:sim-salmon-1", seed=1)  # doctest: +SKIP
    >>> result.answers.loc["Goal", "text"]  # doctest: +SKIP
    >>> result.save("results")  # doctest: +SKIP
    """
    seed = whole("seed", np.random.default_rng().integers(2**31) if seed is None else seed, 0)
    asked: dict[str, Any] = {"fraction": fraction, "probability": probability, "limit": limit}
    asked |= {"limit_share": limit_share, "recent": recent, "spawner_cv": spawner_cv}
    asked |= {"current_goal": current_goal, "curve": curve}
    asked |= {"project": project, "horizon": horizon, "return_ages": return_ages}
    asked |= {"rebuild_to": rebuild_to, "rule_error": rule_error, "seed": seed}
    asked |= {"b0_share": b0_share, "resample": resample or None}
    given = {**reading, "biology": biology, "bias_correct": bias_correct or None, **asked}
    made = call("srgp.assess", source, given)
    with collecting() as notes:
        stock, biology = inputs_of(source, biology, reading, spawner_cv)
        study = recommended_study(stock, biology, bias_correct=bias_correct, **asked)
        with reporting(progress, "Assessing") as study.progress:
            report = stock_report(study, on_answer)
    study.progress = None
    report = replace(report.with_caveats(notes), provenance=made)
    warn(*report.caveats)
    return Assessment(report, study)
