"""What a command shows in the terminal: results on standard output, progress on standard error.

A fitting command runs as::

    with claimed(args) as out, collecting() as caveats:
        with progress("Fitting") as update:
            ...
        finish(report, out, caveats)
"""

from __future__ import annotations

import dataclasses
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import rich.box
import rich.console
import rich.progress
import rich.table

from srgp_pymc.cli.streams import readable
from srgp_pymc.report.text import cells, one_line, with_flags

if TYPE_CHECKING:
    import pandas as pd

    from srgp_pymc.report.document import Report
    from srgp_pymc.report.output import Output

_WIDTH = 100
_SECONDS_BETWEEN_LOG_LINES = 10


def _console(*, stderr: bool = False) -> rich.console.Console:
    """A console that prints names as they are."""
    console = rich.console.Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = min(console.width, _WIDTH) if console.is_terminal else _WIDTH
    return console


def _line(text: str) -> str:
    """The text as it will be printed, so that columns are measured after π has become pi."""
    return readable(one_line(text), getattr(sys.stdout, "encoding", None))


def say(text: str = "", *, bold: bool = False) -> None:
    """Print one line, unbroken so that a path in it can be copied."""
    _console().print(_line(text), style="bold" if bold else None, soft_wrap=True)


def show_list(heading: str, items: Iterable[str]) -> None:
    """Print sentences as a list under a heading, or nothing if there are none."""
    grid = rich.table.Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for item in items:
        grid.add_row("-", _line(item))
    if grid.row_count:
        _show(heading, grid)


def show_table(caption: str, frame: pd.DataFrame, preface: str = "") -> None:
    """Print a table under its caption. Text wraps in a narrow terminal; numbers do not."""
    headings, rows, numeric = cells(frame)
    headings, *rows = ([_line(text) for text in row] for row in (headings, *rows))
    table = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    widths = [max((len(row[i]) for row in rows), default=0) for i in range(len(headings))]
    needed = sum(max(width, len(text)) + 2 for width, text in zip(widths, headings, strict=True))
    tight = needed - 2 > _console().width
    for heading, width, number in zip(headings, widths, numeric, strict=True):
        table.add_column(
            heading.replace(" ", "\n") if tight and number else heading,
            justify="right" if number else "left",
            overflow="fold",
            min_width=width if number else None,
        )
    for row in rows:
        table.add_row(*row)
    _show(caption, table, preface)


def _show(heading: str, body: rich.table.Table, preface: str = "") -> None:
    console = _console()
    with console.capture() as captured:
        console.print()
        console.print(_line(heading), style="bold")
        for line in preface.splitlines():
            console.print(_line(line))
        console.print(body, crop=False)
    console.file.writelines(line.rstrip() + "\n" for line in captured.get().splitlines())


@contextmanager
def progress(description: str | None, total: int | None = None) -> Iterator[Callable[..., None]]:
    """Show that work goes on. Gives ``update(description=None, *, completed=None, total=None)``.

    A terminal gets a moving bar that vanishes at the end. A log gets a line for each new
    description, and the count every ten seconds. Without a description, nothing shows before the
    first update.
    """
    console = _console(stderr=True)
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
        text = task.description if description is None else _line(description)
        due = text != task.description or time.monotonic() - logged > _SECONDS_BETWEEN_LOG_LINES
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
                frame = table.frame.drop(columns=list(table.page_only))
                show_table(table.caption, frame, table.preface)
    show_list("Findings", report.findings)
    show_list("Caveats", report.caveats)


def finish(
    report: Report,
    out: Output | None,
    caveats: Sequence[str] = (),
    show: Callable[[Report], None] | None = None,
) -> None:
    """Print the report, adding those `caveats` that it lacks, and write it to `out` if given."""
    extra = [new for new in caveats if not any(new in held for held in report.caveats)]
    report = dataclasses.replace(report, caveats=[with_flags(c) for c in (*report.caveats, *extra)])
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
