"""What a report holds, apart from how it is shown or stored.

All text is plain: the page, Word, the terminal and the tables' files each escape it in their way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from srgp_pymc.notes import Note

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

    from srgp_pymc.report.provenance import Provenance


@dataclass(frozen=True)
class Figure:
    """A plot, drawn only if the page is written.

    `draw` takes the axes: ``lambda ax: plot_curve(idata, ax=ax)``. `size` is in inches; keep the
    default width, at which labels are still legible on a phone, and raise the height for many rows.
    With `folded`, the page shows it on a click.
    """

    caption: str
    draw: Callable[[Axes], object]
    size: tuple[float, float] = (6.0, 3.9)
    folded: bool = False


@dataclass(frozen=True)
class Table:
    """A table for reading. A named index is shown as its first columns, an unnamed one is not.

    With `console`, the command line prints it too. With `folded`, the page shows it on a click.
    The lines of `preface`, such as an equation, stand between the caption and the table. The
    columns of `page_only` are left out in the terminal, which is narrower.
    """

    caption: str
    frame: pd.DataFrame
    console: bool = False
    folded: bool = False
    preface: str = ""
    page_only: Sequence[str] = ()

    @property
    def narrow(self) -> pd.DataFrame:
        return self.frame.drop(columns=list(self.page_only))


@dataclass(frozen=True)
class Section:
    """A heading, paragraphs (one string, or several), figures, and then tables.

    A `folded` section is detail: it stands in the appendix, and opens on a click. In an assessment
    so do the last of the others, for want of room, but never one that is `essential`.
    """

    title: str
    text: str | Sequence[str] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    folded: bool = False
    essential: bool = False

    @property
    def paragraphs(self) -> list[str]:
        return [self.text] if isinstance(self.text, str) else list(self.text)


@dataclass(frozen=True)
class Answer:
    """A finding under its question, with a word on how far to `trust` it and the reasons `why`."""

    question: str
    text: str
    trust: str = ""
    why: str = ""

    @property
    def in_full(self) -> str:
        if not self.trust:
            return self.text
        note = Note.of(self.text)
        return Note(note.code, f"{note.fact} Trust: {self.trust}. {self.why}", *note.remedies)


@dataclass(frozen=True)
class Report:
    """Everything that one command hands in.

    `findings` and `caveats` are sentences in plain words, and open the page. They go into
    results.json with `results`, which may hold NumPy values and DataFrames. Each of `tables` is
    written to NAME.csv, and each of `traces` to NAME.nc.

    Any text may be a `Note`, whose remedies the page leaves out. The page shows `answers`, if
    there are any, in place of the findings, and the contents of `summary` beside them. Its tables
    call models and reference points by their names in `models` and `points`.
    """

    title: str
    findings: Sequence[str]
    caveats: Sequence[str] = ()
    sections: Sequence[Section] = ()
    results: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    traces: Mapping[str, xr.DataTree] = field(default_factory=dict)
    subtitle: str = ""
    answers: Sequence[Answer] = ()
    summary: Section = Section("Summary")
    models: Mapping[str, str] = field(default_factory=dict)
    points: Mapping[str, str] = field(default_factory=dict)
    provenance: Provenance | None = None
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    """Other files to write as they are, by name."""

    def __post_init__(self) -> None:
        # Several analyses of one stock raise the same doubt, and the reader needs it once.
        object.__setattr__(self, "caveats", tuple(dict.fromkeys(filter(None, self.caveats))))

    @property
    def is_assessment(self) -> bool:
        """It opens with answers. Then it is kept short, and is written for Word and Excel too."""
        return bool(self.answers)

    def with_caveats(self, raised: Iterable[str]) -> Report:
        """The report with the notes of its run, less those that it holds about no one stock."""
        new = (note for note in raised if Note.of(note).about(None) not in self.caveats)
        return replace(self, caveats=[*self.caveats, *new])


@dataclass
class Part:
    """One topic's share of a report, in the terms of `Report`."""

    findings: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    heading: str = ""
    """In a report that opens with answers, the first finding is one, under this heading."""
    beside: dict[str, str] = field(default_factory=dict)
    """Further answers by their headings, which follow it and have no trust of their own."""
    summary: Section | None = None
    """The figures and tables that then stand beside the answers."""


def assemble(
    title: str, parts: Sequence[Part], traces: Mapping[str, xr.DataTree], **rest: Any
) -> Report:
    """The report that holds these parts, in order. `rest` are its other fields."""
    return Report(
        title,
        findings=[finding for part in parts for finding in part.findings],
        caveats=[caveat for part in parts for caveat in part.caveats],
        sections=[section for part in parts for section in part.sections],
        results={name: value for part in parts for name, value in part.results.items()},
        tables={name: table for part in parts for name, table in part.tables.items()},
        traces=traces,
        **rest,
    )
