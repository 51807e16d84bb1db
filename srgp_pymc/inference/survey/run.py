"""Many stocks, fitted one by one, with a row for each."""

import math
import os
from collections.abc import Mapping
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from srgp_pymc.data import as_stock, as_stocks, read_stocks
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.inference.batch import Job, Outcomes, as_executor, run_on_cores, run_on_executor
from srgp_pymc.inference.fit import reporting
from srgp_pymc.inference.journal import fingerprint, open_journal
from srgp_pymc.inference.memory import most_workers
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.survey.columns import Row, as_table, columns_for, failed, first_columns_for
from srgp_pymc.inference.survey.row import describe, survey_row
from srgp_pymc.inference.survey.settings import Settings, checked_settings, whole
from srgp_pymc.models.overrides import PriorsLike

# A worker must import the package, and for NUTS compile two models: this many stocks repay that.
_WORTH_A_WORKER = {"quadrature": 32, "nuts": 4}


def survey(
    stocks: Any,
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
    from the conditional. Then come the Ricker and Beverton-Holt maximum-likelihood estimates, both
    likelihood-ratio tests, and flags on the data. A stock that fails has `ok` false and a
    `reason`; each stock's caveats are in `notes`. The table's ``attrs`` hold the settings.

    Parameters
    ----------
    stocks
        A dict or list of `StockData`, or a long DataFrame that `read_stocks` can read.
    executor
        Any `concurrent.futures` executor, or a Dask client. It is left running. By default the
        survey starts worker processes of its own.
    method
        ``"quadrature"`` or ``"nuts"``.
    model
        One GP to take π and all else from, such as ``"schnute_gp"``.
    priors, **options
        For the GPs, as in `make_conditional_gp` (`mean`, `noise`, `covariates`).
    seed
        With a stock's name, it fixes that stock's row, whatever the executor, the number of
        workers and the other stocks. None is the same as 0.
    checkpoint
        A file that takes each row as it is finished. Run again with it, the survey fits only
        the stocks that it lacks for these data and settings.
    workers
        How many processes to start: by default one a core, or fewer for a few stocks. With 1,
        all runs in this process.
    bias_correct
        Take reference points from mean recruitment, not median.
    draws, chains, tune, target_accept
        As in `fit`. Quadrature takes one chain of 500 independent draws by default.
    progress
        Whether to show a bar (by default, in a terminal only), or a function
        ``progress(stage, done, total)``.
    """
    if workers is not None:
        workers = whole("workers", workers, least=1)
        if executor is not None:
            raise SrgpError("An executor has its own workers. Give executor or workers, not both.")
    executor = None if executor is None else as_executor(executor)
    usable = _usable(stocks)
    sampler = {"draws": draws, "chains": chains, "tune": tune, "target_accept": target_accept}
    settings = checked_settings(method, priors, seed, bias_correct, sampler, options, model)
    if checkpoint is not None and not settings.recordable:
        raise SrgpError(
            "A checkpoint cannot record these priors, so it could not tell if they changed. "
            "Give them as srgp Prior objects, or run without a checkpoint."
        )
    names = _keys(usable, settings, columns_for(method))

    with ExitStack() as stack:
        journal = None if checkpoint is None else stack.enter_context(open_journal(checkpoint))
        rows = {names[key]: row for key, row in journal.read(names).items()} if journal else {}
        outdated = _keys(usable, settings, first_columns_for(method)) if journal else {}
        held = journal.read(outdated) if journal else {}
        earlier = {outdated[key]: row for key, row in held.items() if outdated[key] not in rows}
        resumed = len(rows) + len(earlier)
        jobs: dict[str, Job] = {
            key: partial(survey_row, usable[name], settings, earlier.get(name))
            for key, name in names.items()
            if name not in rows
        }
        stage = f"resuming after {resumed} stocks" if resumed else "fitting stocks"
        report = stack.enter_context(reporting(progress, "Survey")) or (lambda *_: None)
        report(stage, len(rows), len(names))
        # Threads share the limit that each job sets, so it must already hold when one ends.
        stack.enter_context(threadpool_limits(1, "blas"))
        for key, row in stack.enter_context(closing(_run(jobs, executor, workers, method))):
            if isinstance(row, BaseException):
                row = describe(usable[names[key]]) | _lost(row)
            elif journal and not row.get("retry"):
                journal.add(key, row)
            rows[names[key]] = row
            report(stage, len(rows), len(names))

    rows = {name: rows[name] for name in usable}
    rows |= {name: failed(why) for name, why in usable.skipped.items()}
    table = as_table(rows, method, usable)
    notes = _caveats(table)
    if earlier:
        notes.append(
            f"The checkpoint held {len(earlier)} of the stocks with reference points that have "
            "since been corrected. Those were worked out again, and their other results kept."
        )
    table.attrs = settings.to_dict() | {"resumed": resumed, "notes": "\n".join(notes)}
    warn(*notes)
    return table


def _keys(stocks: Stocks, settings: Settings, columns: tuple[str, ...]) -> dict[str, str]:
    """Each stock's name, by the key under which a checkpoint holds these columns of it."""
    recipe = fingerprint(settings.to_dict(), columns)
    return {fingerprint(recipe, stock.to_dict()): name for name, stock in stocks.items()}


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
                usable.skipped[str(name)] = str(error)
        return as_stocks(usable or stocks)


def _run(jobs: Mapping[str, Job], executor: Any, workers: int | None, method: str) -> Outcomes[str]:
    if executor is not None:
        return run_on_executor(jobs, executor)
    most = most_workers()
    if workers is None:
        from joblib import cpu_count  # It heeds a container's limit, which os.cpu_count does not.

        workers = min(cpu_count(), math.ceil(len(jobs) / _WORTH_A_WORKER[method]), most)
    if (workers := min(workers, len(jobs))) > most:
        raise SrgpError(f"{workers} workers cannot fit in memory here. Ask for {most} or fewer.")
    return run_on_cores(jobs, max(1, workers))


def _lost(error: BaseException) -> Row:
    cause = " ".join(str(error).split())
    return failed(f"The worker failed on this stock ({type(error).__name__}: {cause}).")


def _caveats(table: pd.DataFrame) -> list[str]:
    def of(chosen: pd.Series) -> str:
        names = table.index[chosen.fillna(False)]
        more = ", ..." if len(names) > 5 else ""
        return f"{len(names)} of {len(table)} stocks ({listing(names[:5])}{more})"

    doubts = [
        (~table["ok"], "Results are missing for {}. The column 'reason' says why."),
        (~table["converged"], "The fit did not pass its checks for {}. See the column 'notes'."),
        (
            table["no_spr0"],
            "spr0 is not declared for {}, so it was taken as 1. Their π, ln α and reference "
            "points are right only if recruits and spawners count the same thing. The column "
            "'no_spr0' marks them.",
        ),
        (
            table["repeats"].notna(),
            "Another row is the same stock for {}. The column 'repeats' names it: leave these "
            "rows out of any count.",
        ),
    ]
    return [text.format(of(chosen)) for chosen, text in doubts if chosen.any()]
