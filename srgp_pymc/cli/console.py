"""What a command shows in the terminal: results on standard output, progress on standard error.

A fitting command runs as::

    with claimed(args) as out, collecting() as caveats:
        with progress("Fitting") as update:
            ...
        finish(report, out, caveats)
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import rich.progress

from srgp_pymc.cli.blocks import list_block, printable, table_block, terminal

if TYPE_CHECKING:
    import pandas as pd

    from srgp_pymc.report.document import Report
    from srgp_pymc.report.output import Output

_SECONDS_BETWEEN_LOG_LINES = 10


def say(text: str = "", *, bold: bool = False) -> None:
    """Print one line, unbroken so that a path in it can be copied."""
    terminal().print(printable(text), style="bold" if bold else None, soft_wrap=True)


def show_list(heading: str, items: Iterable[str]) -> None:
    """Print sentences as a list under a heading, or nothing if there are none."""
    show_lines(list_block(heading, items))


def show_table(caption: str, frame: pd.DataFrame, preface: str = "") -> None:
    """Print a table under its caption."""
    show_lines(table_block(caption, frame, preface))


def show_lines(lines: Iterable[str]) -> None:
    """Print the lines of blocks."""
    sys.stdout.writelines(f"{line}\n" for line in lines)


@contextmanager
def progress(
    description: str | None, total: int | None = None, *, quiet: bool = False
) -> Iterator[Callable[..., None]]:
    """Show that work goes on. Gives ``update(description=None, *, completed=None, total=None)``.

    A terminal gets a moving bar that vanishes at the end. A log gets a line for each new
    description, and the count every ten seconds. Without a description, nothing shows before the
    first update. If `quiet`, a log gets no line within ten seconds of the last.
    """
    console = terminal(stderr=True)
    bar = rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    identity = bar.add_task("", total=total)
    task = bar.tasks[0]
    logged = time.monotonic()

    def update(
        description: str | None = None, *, completed: int | None = None, total: int | None = None
    ) -> None:
        nonlocal logged
        text = task.description if description is None else printable(description)
        new = text != task.description and not (quiet and task.description)
        due = new or time.monotonic() - logged > _SECONDS_BETWEEN_LOG_LINES
        if text != task.description and task.description:
            task.total = None  # The last stage's count is not this one's.
        bar.update(identity, description=text, completed=completed, total=total)
        if due and not console.is_interactive:
            count = f" ({task.completed:.0f} of {task.total:.0f})" if task.total else ""
            console.print(text + count, soft_wrap=True)
            logged = time.monotonic()

    update(description)
    if console.is_interactive:
        with bar:
            yield update
    else:
        yield update


def fit_progress(update: Callable[..., None], what: str) -> Callable[..., None]:
    """The `progress` argument of `fit` that drives this bar."""

    def report(stage: str, done: int | None, total: int | None) -> None:
        update(f"{what}: {stage}", completed=done or 0, total=total)

    return report


def show_report(report: Report) -> None:
    """Print the tables marked for the console, and then, where the eye rests, the findings."""
    say(report.title, bold=True)
    for section in report.sections:
        for table in section.tables:
            if table.console:
                show_table(table.caption, table.narrow, table.preface)
    show_list("Findings", report.findings)
    show_list("Caveats", report.caveats)


def finish(
    report: Report,
    out: Output | None,
    caveats: Sequence[str] = (),
    show: Callable[[Report], None] | None = None,
) -> None:
    """Print the report, adding those `caveats` that it lacks, and write it to `out` if given."""
    report = report.with_caveats(caveats)
    try:
        (show or show_report)(report)
        say()
    finally:  # Ctrl-C in a pager must not cost the results.
        if out is not None:
            with progress("Writing the report"):
                page = out.write(report)
    if out is None:
        say("Nothing was saved. Add --out DIR for a report with plots, and the results as files.")
    else:
        say(f"Report: {page}")
