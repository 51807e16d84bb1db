"""Many stocks, fitted one by one, with a row for each."""

import math
import os
from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any

import pandas as pd

from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import as_stock, as_stocks, read_stocks
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.inference.batch import as_executor, usable_cores
from srgp_pymc.inference.checkpoint import open_checkpoint
from srgp_pymc.inference.memory import most_workers
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.inference.survey.columns import Row, as_table, failed
from srgp_pymc.inference.survey.kept import KeptRows
from srgp_pymc.inference.survey.row import describe, survey_row
from srgp_pymc.inference.survey.settings import checked_settings, whole
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

# A worker must import the package, and for NUTS compile two models: this many stocks repay that.
_WORTH_A_WORKER = {"quadrature": 32, "nuts": 4}
OVERALL = {
    "results_missing": "Results are missing for {}. The column 'reason' says why.",
    "fits_unsound": "The fit did not pass its checks for {}. See the column 'notes'.",
    "no_spr0": "spr0 is not declared for {}, so it was taken as 1. Their π, ln α and reference "
    "points are right only if recruits and spawners count the same thing. The column 'no_spr0' "
    "marks them.",
    "stocks_repeated": "Another row is the same stock for {}. The column 'repeats' names it: leave "
    "these rows out of any count.",
}
"""The caveats that sum up a column, by their codes."""


@formerly("stocks")
@shown
def survey(
    source: Any,
    executor: Any = None,
    *,
    method: str = "quadrature",
    model: str | None = None,
    priors: PriorsLike = None,
    seed: int | None = 0,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    bias_correct: bool = False,
    draws: int | None = None,
    chains: int | None = None,
    tune: int | None = None,
    target_accept: float | None = None,
    progress: bool | Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit every stock as Sugeno's thesis does, and return a table with a row for each.

    `pi` comes from the unconditional GP; `ln_alpha`, `ln_alpha_annual` and the reference points
    from the conditional, which is not for advice: use `assess` for that. Then come the Ricker and
    Beverton-Holt maximum-likelihood estimates, both likelihood-ratio tests, and flags on the data.

    Parameters
    ----------
    source
        A dict or list of `StockData`, or a long DataFrame that `read_stocks` can read.
    executor
        Any `concurrent.futures` executor, or a Dask client. It is left running. By default the
        survey starts worker processes of its own.
    method
        ``"quadrature"`` or ``"nuts"``.
    model
        One GP to take π and all else from, such as ``"schnute_gp"``.
    priors, **options
        For the GPs, as for `make_conditional_gp` (`mean`, `noise`, `covariates`).
    seed
        With a stock's name, it fixes that stock's row, whatever the executor, the number of workers
        and the other stocks. None is the same as 0.
    checkpoint
        A file that takes each row as it is finished. Run again with it, the survey fits only the
        stocks that it lacks for these data and settings.
    workers
        How many processes to start: by default one a core, or fewer for a few stocks. With 1, all
        runs in this process.
    bias_correct
        As for `predict`.
    draws, chains, tune, target_accept, progress
        As for `fit`. Quadrature takes one chain of 500 independent draws by default.

    Returns
    -------
    pandas.DataFrame
        A row for each stock. The points are those of `reference_points`, so `f_msy` is a ratio and
        not a rate. A stock that fails has `ok` false and a `reason`; each stock's caveats are in
        `notes`. The table's ``attrs`` hold the settings.
    """
    if workers is not None:
        workers = whole("workers", workers, least=1)
        if executor is not None:
            raise SrgpError("An executor has its own workers. Give executor or workers, not both.")
    executor = None if executor is None else as_executor(executor)
    usable = _usable(source)
    sampler = {"draws": draws, "chains": chains, "tune": tune, "target_accept": target_accept}
    settings = checked_settings(method, priors, seed, bias_correct, sampler, options, model)
    if checkpoint is not None and not settings.recordable:
        raise SrgpError(
            "A checkpoint cannot record these priors, so it could not tell if they changed. "
            "Give them as srgp Prior objects, or run without a checkpoint."
        )
    lost: dict[str, Row] = {}

    def set_aside(name: str, error: BaseException) -> None:
        cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
        lost[name] = describe(usable[name]) | failed(f"The worker failed on this stock ({cause}).")

    with nullcontext() if checkpoint is None else open_checkpoint(checkpoint) as opened:
        kept = KeptRows(opened, usable, settings) if opened else None
        held, earlier = (kept.held, kept.outdated) if kept else ({}, {})
        resumed = len(held) + len(earlier)
        rows = run_jobs(
            {
                n: partial(survey_row, stock, settings, earlier.get(n))
                for n, stock in usable.items()
            },
            title="Survey",
            stage=f"resuming after {resumed} stocks" if resumed else "fitting stocks",
            progress=progress,
            workers=1 if executor else _workers(workers, len(usable) - len(held), method),
            executor=executor,
            checkpoint=kept,
            on_failure=set_aside,
        ).results

    rows = {name: lost.get(name) or rows[name] for name in usable}
    rows |= {name: failed(why) for name, why in usable.skipped.items()}
    table = as_table(rows, method, usable)
    notes = _caveats(table)
    if earlier:
        fact = (
            f"The checkpoint held {len(earlier)} of the stocks with reference points that have "
            "since been corrected. Those were worked out again, and their other results kept."
        )
        notes.append(Note("points_corrected", fact, stocks=list(earlier)))
    table.attrs = settings.to_dict() | {"resumed": resumed, "notes": "\n".join(notes)}
    warn(*notes)
    return table


def _usable(stocks: Any) -> Stocks:
    """The stocks, with those that cannot be read set aside. Their caveats go in their rows."""
    with collecting():
        if isinstance(stocks, pd.DataFrame):
            return read_stocks(stocks, skip_invalid=True)
        if not isinstance(stocks, Mapping) or isinstance(stocks, Stocks):
            return as_stocks(stocks)
        usable = Stocks()
        for name, stock in stocks.items():
            try:
                usable[name] = as_stock(stock)
            except SrgpError as error:
                usable.skipped[str(name)] = error.note
        return as_stocks(usable or stocks)


def _workers(asked: int | None, stocks: int, method: str) -> int:
    """How many processes to start for so many stocks."""
    most = most_workers()
    if asked is None:
        asked = min(usable_cores(), math.ceil(stocks / _WORTH_A_WORKER[method]), most)
    if (workers := min(asked, stocks)) > most:
        raise SrgpError(f"{workers} workers cannot fit in memory here. Ask for {most} or fewer.")
    return max(1, workers)


def _caveats(table: pd.DataFrame) -> list[Note]:
    doubted = {
        "results_missing": ~table["ok"],
        "fits_unsound": ~table["converged"],
        "no_spr0": table["no_spr0"],
        "stocks_repeated": table["repeats"].notna(),
    }
    notes = []
    for code, chosen in doubted.items():
        if names := list(table.index[chosen.fillna(False)]):
            more = ", ..." if len(names) > 5 else ""
            which = f"{len(names)} of {len(table)} stocks ({listing(names[:5])}{more})"
            notes.append(Note(code, OVERALL[code].format(which), stocks=names))
    return notes
