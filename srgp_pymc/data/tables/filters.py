"""The rows and the brood years that the user asked for."""

import operator
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.columns import find
from srgp_pymc.data.tables.numbers import rough_numbers
from srgp_pymc.data.tables.options import Options, as_list, caveat, refusal
from srgp_pymc.data.tables.rows import block_labels
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Ints, spans
from srgp_pymc.notes import Remedy, Setting

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGNS = {"": "=", "=": "=", "==": "=", "!=": "!=", "<>": "!="} | {sign: sign for sign in _ORDERS}
_MARKS = "!~^<>= "


class Condition(NamedTuple):
    """One entry of `where`. With "=" any of the `values` will do; other signs hold for all."""

    column: str
    sign: str
    values: list[Any]

    def __str__(self) -> str:
        return (
            f"where {self.column} {self.sign} {self.values if self.values[1:] else self.values[0]}"
        )


def conditions(where: Mapping[Any, Any] | None, headings: Iterable[str] = ()) -> list[Condition]:
    """The entries of `where`. A key may end in a sign, unless it is one of the `headings`."""
    found, headings = [], set(headings)
    for key, wanted in (where or {}).items():
        text = cells.label(key)
        column = text if text in headings else text.rstrip(_MARKS)
        sign = _SIGNS.get(text[len(column) :].strip())
        values = [""] if wanted is None else as_list(wanted)
        # Names are matched without their punctuation, so a sign left in one would be lost.
        if not (sign and values) or (column not in headings and column.startswith((*_MARKS, "-"))):
            example = Setting("where", {"origin !=": "hatchery"}, '--where "origin!=hatchery"')
            mend = Remedy(
                "Write a column, one of =, !=, <, <=, > and >=, and a value: {}.", example
            )
            raise refusal("bad_condition", f"The choice of rows cannot read {text!r}.", mend)
        found.append(Condition(column, sign, values))
    return found


def select(table: Table, options: Options) -> tuple[Table, list[Condition]]:
    """The rows that meet every condition, and those conditions."""
    asked = conditions(options.where, (column.heading for column in table.columns))
    if table.origins:  # Each of the tables had its rows chosen before they were joined.
        return table, asked
    tests: dict[tuple[Column, str], list[Any]] = {}
    for name, sign, values in asked:
        tests.setdefault((find(table, name, "where"), sign), []).extend(values)
    keep = np.ones(len(table.rows), dtype=bool)
    for (column, sign), values in tests.items():
        if sign in _ORDERS:
            numbers = rough_numbers(table, column, options)
            for value in values:
                keep &= _ORDERS[sign](numbers, _bound(value, column, sign))
        elif sign == "=":
            keep &= _holding(table, column, values, among=keep)
        else:
            keep &= ~_holding(table, column, values, among=np.ones_like(keep))
        if not keep.any():
            raise refusal(
                "no_rows", f"No row is left {some(asked)}.", Remedy("Correct {}.", "where")
            )
    return table.take(np.flatnonzero(keep)), asked


def _holding(
    table: Table, column: Column, values: list[Any], among: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Which rows hold one of the values, each of which must be found `among` the rows given."""
    blocks = names.rank(column, "stock") or not table.holds_numbers(column)
    labels = block_labels(table, column) if blocks and "" not in values else table.labels(column)
    present = {labels[i]: None for i in np.flatnonzero(among)}
    forms = {label: _comparable(label) for label in present}
    for value in values:
        if _comparable(value) not in forms.values():
            held = some(map(repr, filter(None, present)), near=repr(str(value)))
            raise refusal(
                "no_rows",
                f"No row has {cells.label(value)!r} under {column}.",
                Remedy(f"Set {{}} to one of {held}.", "where"),
            )
    wanted = set(map(_comparable, values))
    return np.array([forms.get(label) in wanted for label in labels], dtype=bool)


def _comparable(value: Any) -> str | float:
    text = cells.plain(value).casefold()
    return float(text) if re.fullmatch(r"-?\d+(\.\d*)?", text) else text


def _bound(value: Any, column: Column, sign: str) -> float:
    readings, suffix = cells.readings(cells.plain(value))
    if suffix or "." not in readings:
        mend = Remedy(f"{{}} needs a number after {column} {sign}, not {value!r}.", "where")
        raise refusal("bad_condition", "", mend)
    return readings["."]


def chosen_years(year: Ints, options: Options) -> NDArray[np.bool_]:
    """Which years lie in any range of `years`, and are not among `exclude_years`."""
    inside = [_within(year, *ends) for ends in options.year_ranges or [(None, None)]]
    return np.logical_or.reduce(inside) & ~np.isin(year, options.excluded_years)


def describe_years(options: Options) -> list[str]:
    """The gaps that were asked for, for a stock's `source`. Its first and last years show."""
    ranges = (":".join("" if e is None else f"{e:g}" for e in r) for r in options.year_ranges)
    kept = [f"years {some(ranges)}"] if options.year_ranges[1:] else []
    return kept + ([f"without {spans(options.excluded_years)}"] if options.excluded_years else [])


def idle_years(year: Ints, options: Options) -> list[str]:
    """Caveats on a range or an exclusion that meets none of these years, and so may be a slip."""
    held = f"the data run from {year.min()} to {year.max()}"
    notes: list[str] = [
        caveat(
            "idle_years",
            f"The choice of years asks for {first or ''}:{last or ''}, which has no rows: {held}.",
            Remedy("Check {}.", "years"),
        )
        for first, last in options.year_ranges
        if not _within(year, first, last).any()
    ]
    if absent := set(options.excluded_years).difference(year.tolist()):
        fact = f"The list of years to leave out names {spans(absent)}, which has no row: {held}."
        notes.append(caveat("idle_years", fact, Remedy("Check {}.", "exclude_years")))
    return notes


def _within(year: Ints, first: int | None, last: int | None) -> NDArray[np.bool_]:
    return (year >= (first or -np.inf)) & (year <= (np.inf if last is None else last))
