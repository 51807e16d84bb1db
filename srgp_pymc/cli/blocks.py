"""Lists, tables and paragraphs as lines that fit the terminal."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

import rich.box
import rich.console
import rich.table

from srgp_pymc.cli.streams import readable
from srgp_pymc.notes import worded
from srgp_pymc.report.text import cells, one_line

if TYPE_CHECKING:
    import pandas as pd


_WIDTH = 100


def terminal(*, stderr: bool = False) -> rich.console.Console:
    """A console that prints names as they are."""
    console = rich.console.Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = min(console.width, _WIDTH) if console.is_terminal else _WIDTH
    return console


def printable(text: str) -> str:
    """The text as it will be printed, so that columns are measured after π has become pi."""
    return readable(one_line(worded(text, "terminal")), getattr(sys.stdout, "encoding", None))


def list_block(heading: str, items: Iterable[str]) -> list[str]:
    """Sentences as a list under a heading; no lines if there are none."""
    grid = rich.table.Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for item in items:
        grid.add_row("-", printable(item))
    return block(heading, grid) if grid.row_count else []


def table_block(caption: str, frame: pd.DataFrame, preface: str = "") -> list[str]:
    """A table under its caption. Text wraps in a narrow terminal; numbers do not."""
    headings, rows, numeric = cells(frame)
    headings, *rows = ([printable(text) for text in row] for row in (headings, *rows))
    table = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    widths = [max((len(row[i]) for row in rows), default=0) for i in range(len(headings))]
    needed = sum(max(width, len(text)) + 2 for width, text in zip(widths, headings, strict=True))
    tight = needed - 2 > terminal().width
    for heading, width, number in zip(headings, widths, numeric, strict=True):
        table.add_column(
            heading.replace(" ", "\n") if tight and number else heading,
            justify="right" if number else "left",
            overflow="fold",
            min_width=width if number else None,
        )
    for row in rows:
        table.add_row(*row)
    return block(caption, table, preface)


def beside(heading: str, text: str, margin: int) -> list[str]:
    """A paragraph with its heading in a margin that is at least so wide."""
    grid = rich.table.Table.grid(padding=(0, 1))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    grid.add_row(printable(heading).ljust(margin - 1), printable(text))
    return block("", grid)[2:]


def wrapped(paragraphs: Iterable[str]) -> list[str]:
    """The lines of these paragraphs, at the terminal's width."""
    width = terminal().width
    return [line for text in paragraphs for line in textwrap.wrap(printable(text), width)]


def block(heading: str, body: rich.table.Table | None = None, preface: str = "") -> list[str]:
    """The lines of a blank, a heading, a preface and a body, at the terminal's width."""
    console = terminal()
    with console.capture() as captured:
        console.print()
        console.print(printable(heading), style="bold")
        for line in preface.splitlines():
            console.print(printable(line))
        if body is not None:
            console.print(body, crop=False)
    return [line.rstrip() for line in captured.get().splitlines()]
