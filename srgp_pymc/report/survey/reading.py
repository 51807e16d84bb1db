"""What a survey says of how its stocks were read: lags, repeats and the readers' warnings."""

import math
from collections.abc import Mapping

import pandas as pd

from srgp_pymc.data import StockData
from srgp_pymc.errors import listing
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report import by_stock
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.survey.words import FEW, named, some

_MOST_NOTES = 10


def readings(stocks: Mapping[str, StockData]) -> tuple[str, dict[str, str]]:
    """What the stocks' sources share, and the rest of each stock's, such as its lag."""
    if len(sources := {stock.source for stock in stocks.values()}) == 1:
        return sources.pop() or "", {}
    parts = {name: stock.reading or (stock.source or "",) for name, stock in stocks.items()}
    shared = [p for p in next(iter(parts.values())) if all(p in own for own in parts.values())]
    rest = {name: listing(p for p in own if p not in shared) for name, own in parts.items()}
    return listing(shared), {name: text for name, text in rest.items() if text}


def reading_part(table: pd.DataFrame, stocks: Mapping[str, StockData]) -> Part:
    """The caveats on the reading, and a section with each stock's own."""
    (shared, own), caveats = readings(stocks), list[str]()
    if len(repeated := table["repeats"].dropna()):
        pairs = [f"{name} repeats {first}" for name, first in repeated.items()]
        fact = (
            f"Each stock is counted once: {some(pairs)}. Repeats are left out of the findings "
            "and plots, and keep their rows in survey.csv."
        )
        caveats.append(Note("stocks_repeated", fact, stocks=list(repeated.index)))
    once = {name: stock for name, stock in stocks.items() if name not in repeated}
    if own:
        readers = by_stock.holders({name: [way] for name, way in own.items() if name in once})
        ways = [f"{way} in {named(names, most=2)}" for way, names in readers.items()]
        if len(ways) > _MOST_NOTES:
            ways[_MOST_NOTES:] = [f"and {len(ways) - _MOST_NOTES} other ways"]
        fact = f"The stocks were read differently: {'; '.join(ways)}."
        caveats.append(Note("read_differently", fact))

    settled = set(repeated)
    warned = by_stock.holders({n: _at_the_head(s, settled=n in settled) for n, s in once.items()})
    caveats += [note.about(some(names, most=3)) for note, names in warned.items()][:_MOST_NOTES]
    if (more := len(warned) - _MOST_NOTES) > 0:
        fact = f"Other notes on the data ({more}) are in the report's '{by_stock.TITLE}'."
        caveats.append(Note("more_caveats", fact, Remedy("`srgp check --all` prints them.")))
    if gaps := [name for name, stock in once.items() if _has_gaps(stock)]:
        fact = f"Years were left out of {named(gaps, most=3)}."
        caveats.append(Note("left_out", fact, Remedy("`srgp check` says which."), stocks=gaps))

    frame = pd.DataFrame(
        {
            "stock": name,
            "years": f"{stock.year[0]}-{stock.year[-1]}" if stock.has_years else None,
            "read with": own.get(name),
            "spawners in": stock.spawner_units,
            "recruits in": stock.recruit_units,
        }
        for name, stock in stocks.items()
    ).dropna(axis="columns", how="all")
    tables = [Table("Readings by stock", frame.set_index("stock"), folded=len(frame) > FEW)]
    text = [f"Read from {shared}."] if shared else []
    return Part(caveats=caveats, sections=[Section("How the data were read", text, tables=tables)])


def _at_the_head(stock: StockData, *, settled: bool) -> list[str]:
    """The notes to quote among the caveats. One caveat stands for all the years left out.

    The reader warns that results count a repeated stock twice. If it is `settled`, these do not.
    """
    omitted = ("left_out", "counted_twice") if settled else ("left_out",)
    return [note for note in stock.notes if Note.of(note).code not in omitted]


def _has_gaps(stock: StockData) -> bool:
    """Whether years were left out, other than last broods whose recruits are still to come."""
    return any(row.year < stock.year[-1] or not math.isnan(row.recruits) for row in stock.left_out)
