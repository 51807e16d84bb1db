"""An assessment in the terminal: each answer as soon as it is known, in no more than one screen."""

import sys
from dataclasses import dataclass, field

from srgp_pymc.cli import blocks, console
from srgp_pymc.report.document import Answer, Report

_SCREEN = 39  # With the reading, the progress and the last word, a run prints 45 lines at most.
_MARGIN = len("Ricker's goal ")


@dataclass
class Screen:
    """Prints each thing once, under the `title`. With `everything`, it is not held to a screen."""

    title: str
    everything: bool = False
    _shown: set[tuple[str, str]] = field(default_factory=set)
    _lines: int = 0

    def show_answer(self, answer: Answer) -> None:
        """Print what is new in it: its text, its trust, or both."""
        if not self._lines:
            self._show(blocks.block(self.title)[1:])
        rows = [(answer.question, answer.text)]
        if answer.trust:
            rows.append(("", f"Trust: {answer.trust}. {answer.why}"))
        for heading, text in rows:
            if (answer.question, text) not in self._shown:
                self._shown.add((answer.question, text))
                self._show(blocks.beside(heading, text, _MARGIN))

    def show_rest(self, report: Report) -> None:
        """Print any answers yet to show; then the summary's table and the caveats that fit."""
        for answer in report.answers:
            self.show_answer(answer)
        self._show(blocks.wrapped(report.summary.paragraphs[:1]))
        tables = [*report.summary.tables]
        if self.everything:
            tables += [t for section in report.sections for t in section.tables if t.console]
        listed = [row for t in tables for row in blocks.table_block(t.caption, t.narrow, t.preface)]
        layouts = [
            table + _caveats(list(report.caveats), shown)
            for table, least in ((listed, min(1, len(report.caveats))), ([], 0))
            for shown in range(len(report.caveats), least - 1, -1)
        ]
        room = _SCREEN - self._lines
        fitting = (lines for lines in layouts if self.everything or len(lines) <= room)
        self._show(next(fitting, layouts[-1]))

    def _show(self, lines: list[str]) -> None:
        console.show_lines(lines)
        sys.stdout.flush()  # A pipe would hold them back until the end.
        self._lines += len(lines)


def _caveats(caveats: list[str], shown: int) -> list[str]:
    more = len(caveats) - shown
    rest = [f"{more} {'more ' * bool(shown)}in the report; --all prints everything."] * bool(more)
    return blocks.list_block("Caveats", caveats[:shown] + rest)
