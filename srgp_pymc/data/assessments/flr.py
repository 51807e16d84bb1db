"""FLR's FLStock: as an R object, or as the long table that `as.data.frame` makes of it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.assessments import quantities
from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.by_year import age_of, years_by_ages
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.r_data import Quant
from srgp_pymc.data.tables.table import Table
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

_STRATA = {"unit": "simplify", "season": "simplify", "area": "simplify", "iter": "iterMedians"}
"""An FLQuant's other dimensions, each with the R function that removes it."""
_PACKED = (b"PK", b"\x1f\x8b", b"BZh", b"\xfd7z")
_FISH = {1.0: "fish", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_KILOGRAMS = {1.0: "kg", 1e3: "tonnes", 1e6: "thousand tonnes", 1e9: "million tonnes"}
_SIZES = {"g": 1e-3, "kg": 1.0, "t": 1e3, "tonnes": 1e3, "1000 t": 1e6, "kt": 1e6}
_SIZES |= {label: size for size, label in _FISH.items()}


def title_of(slots: Mapping[str, Any]) -> str | None:
    """What an FLStock calls itself."""
    texts = slots.get("name")
    if not isinstance(texts, np.ndarray) or not texts.size:
        return None
    return cells.label(str(texts.flat[0])) or None


def from_slots(empty: Assessment, slots: Mapping[str, Any]) -> Assessment:
    """An assessment that has only its names, filled from an FLStock's slots."""
    origin = empty.origin
    quants = {slot: value for slot, value in slots.items() if isinstance(value, Quant)}
    try:
        tables = {slot: _table(origin, slot, quant.array) for slot, quant in quants.items()}
    except SrgpError as error:
        return replace(empty, fault=error.note)
    if quants.get("harvest", Quant(None, "f")).units.casefold() == "hr":
        fault = f"{origin} holds harvest rates, not F. In R, convert its harvest slot to F."
        return replace(empty, fault=Note("harvest_rates", fault))
    stock, bounds = _with_tables(empty, tables), _range(slots.get("range"))
    first, last = bounds.get("minfbar"), bounds.get("maxfbar")
    ages = stock.at_age["F"].columns if "F" in stock.at_age else ()
    if first is not None and last is not None and first <= last and first in ages and last in ages:
        stock = replace(stock, f_ages=(int(first), int(last)))
    if "plusgroup" not in bounds:
        note = Note(
            "plus_group_unstated",
            "The FLStock does not say that its oldest age holds all older fish (a plus group).",
        )
        stock = replace(stock, biology_notes=(note,))
    return _with_units(stock, {slot: quant.units for slot, quant in quants.items()})


def may_be_long_table(content: bytes) -> bool:
    """Whether a file is worth opening for `is_long_table`: it is packed, or has the heading."""
    return content.startswith(_PACKED) or b"slot" in content.replace(b"\0", b"").lower()


def is_long_table(table: Table) -> bool:
    """Whether a table is an FLStock's `as.data.frame`."""
    return {"slot", "age", "year", "data"} <= {names.key(c.heading) for c in table.columns}


def from_long_table(table: Table, options: Options) -> Assessment:
    """The FLStock in a table with a row for each slot, age and year. It states no ages of F."""
    origin, notes = table.grid.origin, list(table.grid.notes)
    column = {names.key(c.heading): c for c in table.columns}
    table = table.take(i for i, slot in enumerate(table.labels(column["slot"])) if _is_read(slot))
    for stratum in (stratum for stratum in _STRATA if stratum in column):
        _refuse_strata(origin, stratum, len(set(map(names.key, table.labels(column[stratum])))))
    try:
        values = read_numbers(table, column["data"], options, notes)
    except SrgpError as error:
        raise error.about(f"In {origin}") from None
    labels = (table.labels(column[heading]) for heading in ("slot", "age", "year"))
    slots: dict[str, dict[tuple[int, int], float]] = {}
    for i, (slot, age, year) in enumerate(zip(*labels, strict=True)):
        at = cells.year_of(year), age_of(age) if quantities.named(slot) else 0
        if at[0] is None or at[1] is None:
            raise SrgpError(f"In {origin}: {table.place(i)} needs a whole year and age.")
        if at in slots.setdefault(slot, {}):
            raise SrgpError(
                f"In {origin}: {table.place(i)} gives {slot} at age {age} in {year} again. "
                "Give the table of one stock."
            )
        slots[slot][at[0], at[1]] = values[i]
    tables = {}
    for slot, own in slots.items():
        years, ages = (len(set(part)) for part in zip(*own, strict=True))
        limits.check_shape(origin, years, years * ages)
        wide = pd.Series(own).unstack()
        tables[slot] = years_by_ages(f"{origin}, {slot}", wide.index, wide.columns, wide)
    return _with_tables(Assessment(origin, biology_notes=tuple(notes)), tables)


def _is_read(slot: str) -> bool:
    return slot in ("catch", "landings") or quantities.named(slot) is not None


def _refuse_strata(origin: str, stratum: str, count: int) -> None:
    if count > 1:
        raise SrgpError(
            Note(
                "stratified_stock",
                f"{origin} has {count} {stratum}s, and only one can be read. In R, apply FLCore's "
                f"{_STRATA[stratum]} to the FLStock, and save it again.",
            )
        )


def _table(origin: str, slot: str, array: Any) -> pd.DataFrame | None:
    if not _is_read(slot):
        return None
    if getattr(array, "ndim", 0) != 2 + len(_STRATA) or not hasattr(array, "coords"):
        raise SrgpError(f"{origin} has a slot {slot} that is no FLQuant. Save the FLStock again.")
    for stratum, count in zip(_STRATA, array.shape[2:], strict=True):
        _refuse_strata(origin, stratum, count)
    if not array.size or not all(dimension in array.coords for dimension in array.dims[:2]):
        return None
    ages, years = (array.coords[dimension].values.tolist() for dimension in array.dims[:2])
    values = np.ma.filled(np.ma.asarray(array.data).real.astype(float), np.nan)[:, :, 0, 0, 0, 0]
    return years_by_ages(
        f"{origin}, {slot}",
        map(cells.year_of, years),
        map(age_of, ages) if quantities.named(slot) else range(len(ages)),
        values.T,
    )


def _with_tables(stock: Assessment, tables: Mapping[str, pd.DataFrame | None]) -> Assessment:
    """The slots that hold any number, under this package's names."""
    filled = {slot: t for slot, t in tables.items() if t is not None and t.notna().any(axis=None)}
    at_age = {quantity: t for slot, t in filled.items() if (quantity := quantities.named(slot))}
    totals = filled.get("catch", filled.get("landings"))
    return replace(stock, at_age=at_age, catch=None if totals is None else totals.iloc[:, 0])


def _range(vector: Any) -> dict[str, float]:
    """The numbers that the `range` slot gives, by name."""
    if getattr(vector, "ndim", 0) != 1 or not getattr(vector, "coords", None):
        return {}
    stated = zip(vector.coords[vector.dims[0]].values.tolist(), vector.data.tolist(), strict=True)
    return {name: value for name, value in stated if cells.is_real(value) and np.isfinite(value)}


def _with_units(stock: Assessment, labels: Mapping[str, str]) -> Assessment:
    """The units of numbers and of biomass, where the labels agree. They are often left wrong."""
    fish = _size(labels.get("stock.n", "")) or _size(labels.get("catch.n", ""))
    weight, total = _size(labels.get("stock.wt", "")), _size(labels.get("stock", ""))
    if not (fish and weight):
        return replace(stock, recruit_units=_FISH.get(fish or 0))
    if total in (None, fish * weight):
        biomass = _KILOGRAMS.get(fish * weight)
        return replace(stock, recruit_units=_FISH.get(fish), spawner_units=biomass)
    note = Note(
        "units_disagree",
        f"The FLStock labels its numbers {_FISH.get(fish, f'{fish:g}')!r} and its weights "
        f"{labels['stock.wt']!r}, whose product is not its biomass's {labels['stock']!r}. So no "
        "units are shown. Spawners and yields are numbers times weights, as they are stored.",
    )
    return replace(stock, notes=(note,))


def _size(label: str) -> float | None:
    """The fish, or the kilograms, in one unit."""
    label = label.strip().casefold()
    if power := re.fullmatch(r"(?:10\^|1e\+?0?)(\d)|1(0{0,9})", label):
        return 10.0 ** (int(power[1]) if power[1] else len(power[2]))
    return _SIZES.get(label)
