"""What a survey says of how its stocks were read: lags, repeats and the readers' warnings."""

import math
import re
from collections.abc import Iterable, Mapping

import pandas as pd

from srgp_pymc.data import StockData
from srgp_pymc.errors import listing
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.survey.words import FEW, named, some

_MOST_NOTES = 10
_TWICE = re.compile(r" is counted \d+ times")
_COMMA_OUTSIDE_QUOTES = re.compile(r", (?=[^']*(?:'[^']*'[^']*)*$)")


def readings(stocks: Mapping[str, StockData]) -> tuple[str, dict[str, str]]:
    """What the stocks' sources share, and the rest of each stock's, such as its lag."""
    parts = {name: _COMMA_OUTSIDE_QUOTES.split(s.source or "") for name, s in stocks.items()}
    shared = [p for p in next(iter(parts.values())) if all(p in own for own in parts.values())]
    rest = {name: listing(p for p in own if p not in shared) for name, own in parts.items()}
    return listing(shared), {name: text for name, text in rest.items() if text}


def reading_part(table: pd.DataFrame, stocks: Mapping[str, StockData]) -> Part:
    """The caveats on the reading, and a section with each stock's own."""
    (shared, own), caveats = readings(stocks), []
    if len(repeated := table["repeats"].dropna()):
        pairs = [f"{name} repeats {first}" for name, first in repeated.items()]
        caveats.append(
            f"Each stock is counted once: {some(pairs)}. Repeats are left out of the findings "
            "and plots, and keep their rows in survey.csv."
        )
    once = {name: stock for name, stock in stocks.items() if name not in repeated}
    if own:
        lags = _grouped((name, way) for name, way in own.items() if name in once)
        ways = [f"{way} in {named(names, most=2)}" for way, names in lags]
        more = f"; and {len(ways) - _MOST_NOTES} other ways" * (len(ways) > _MOST_NOTES)
        caveats.append(f"The stocks were read differently: {'; '.join(ways[:_MOST_NOTES])}{more}.")

    notes = [(name, note) for name, stock in once.items() for note in stock.notes]
    # The reader warns that results count a repeated stock twice, and this report's do not.
    settled = set(repeated)
    notes = [(name, note) for name, note in notes if not (name in settled and _TWICE.search(note))]
    warned = _grouped((name, note) for name, note in notes if not note.startswith("Left out "))
    caveats += [f"{some(names, most=3)}: {note}" for note, names in warned[:_MOST_NOTES]]
    if len(warned) > _MOST_NOTES:
        caveats.append(
            f"Other notes on the data ({len(warned) - _MOST_NOTES}) are in the report's "
            "'Readings by stock', and `srgp check --all` prints them."
        )
    if gaps := [name for name, stock in once.items() if _has_gaps(stock)]:
        caveats.append(f"Years were left out of {named(gaps, most=3)}: `srgp check` says which.")

    frame = pd.DataFrame(
        {
            "stock": name,
            "years": f"{stock.year[0]}-{stock.year[-1]}" if stock.has_years else None,
            "read with": own.get(name),
            "spawners in": stock.spawner_units,
            "recruits in": stock.recruit_units,
            "notes": " ".join(stock.notes) or None,
        }
        for name, stock in stocks.items()
    ).dropna(axis="columns", how="all")
    tables = [Table("Readings by stock", frame.set_index("stock"), folded=len(frame) > FEW)]
    text = [f"Read from {shared}."] if shared else []
    return Part(caveats=caveats, sections=[Section("How the data were read", text, tables=tables)])


def _has_gaps(stock: StockData) -> bool:
    """Whether years were left out, other than last broods whose recruits are still to come."""
    return any(row.year < stock.year[-1] or not math.isnan(row.recruits) for row in stock.left_out)


def _grouped(entries: Iterable[tuple[str, str]]) -> list[tuple[str, list[str]]]:
    """Each text with the stocks that have it, the commonest first."""
    holders: dict[str, list[str]] = {}
    for name, text in entries:
        holders.setdefault(text, []).append(name)
    return sorted(holders.items(), key=lambda item: -len(item[1]))
