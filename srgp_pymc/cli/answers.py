"""An assessment in the terminal: the answers first, and no more than one screen."""

import rich.table

from srgp_pymc.cli import blocks, console
from srgp_pymc.report.document import Report

_SCREEN = 39  # With the reading, the progress and the last word, a run prints 45 lines at most.


def show_answers(report: Report, *, everything: bool = False) -> None:
    """Print the answers; and then the summary's table and the caveats, as far as they fit."""
    grid = rich.table.Table.grid(padding=(0, 1))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for answer in report.answers:
        grid.add_row(answer.question, blocks.printable(answer.text))
        if answer.trust:
            grid.add_row("", blocks.printable(f"Trust: {answer.trust}. {answer.why}"))
    opening = blocks.block(f"{report.title}: {report.subtitle}", grid)[1:]
    opening += blocks.wrapped(report.summary.paragraphs[:1])
    tables = [*report.summary.tables]
    if everything:
        tables += [t for section in report.sections for t in section.tables if t.console]
    listed = [line for t in tables for line in blocks.table_block(t.caption, t.narrow, t.preface)]
    layouts = [
        opening + table + _caveats(list(report.caveats), shown)
        for table, least in ((listed, min(1, len(report.caveats))), ([], 0))
        for shown in range(len(report.caveats), least - 1, -1)
    ]
    fitting = (lines for lines in layouts if everything or len(lines) <= _SCREEN)
    console.show_lines(next(fitting, layouts[-1]))


def _caveats(caveats: list[str], shown: int) -> list[str]:
    more = len(caveats) - shown
    rest = [f"{more} {'more ' * bool(shown)}in the report; --all prints everything."] * bool(more)
    return blocks.list_block("Caveats", caveats[:shown] + rest)
