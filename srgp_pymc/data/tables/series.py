"""One stock from its rows of a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from srgp_pymc.data import broods, validate
from srgp_pymc.data.assessments.recruit_age import recruit_age
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.catches import Record, counts_all_spawners
from srgp_pymc.data.tables.choice import Chosen
from srgp_pymc.data.tables.constants import constant_columns, describe
from srgp_pymc.data.tables.filters import chosen_years
from srgp_pymc.data.tables.numbers import read_counts, read_numbers
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.recruits import (
    built_broods,
    find_lag,
    fixed_ages_note,
    note_unfinished_broods,
    total_recruits,
)
from srgp_pymc.data.tables.rows import check_widths, read_years
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.tables.unused import other_columns
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


def build_stock(
    table: Table,
    chosen: Chosen,
    options: Options,
    settings: Mapping[str, Any],
    shared_notes: list[str],
    remarks: list[str],
    numeric: Sequence[Column],
) -> tuple[StockData, list[str]]:
    """The stock, built silently, and the caveats of its own that deserve a warning.

    `settings` are `StockData`'s labels and constants. `shared_notes` hold for the whole table,
    and `remarks` close the stock's `source`. Each `numeric` column is used, or named as left out.
    """
    notes: list[str] = []
    check_widths(table, chosen.series, notes)
    rows = range(1, len(table.rows) + 1)
    year = np.array(read_years(table, chosen.year) if chosen.year else rows, dtype=np.int64)
    runs = None
    if chosen.run:
        runs, recruits = built_broods(table, chosen.run, chosen.recruits, year, options, notes)
        spawners = runs.escapement
    else:
        dates = year if chosen.year else None
        spawners = read_counts(table, chosen.spawners, dates, options, notes)
        recruits = total_recruits(table, chosen, year, options, notes)
    covariates = {k: read_numbers(table, c, options, notes) for k, c in chosen.covariates.items()}
    _check_columns(table, chosen, spawners, recruits, covariates)

    lag, lag_source = (
        (0, "broods built by age") if chosen.run else find_lag(table, chosen, options, notes)
    )
    if chosen.year is None and (lag or options.years or options.excluded_years):
        fact = "A lag or a choice of years needs a year column."
        raise refusal("no_year", fact, Remedy("Set {}.", "year"))
    if not (lag or chosen.run) and (same := set(chosen.covariates.values()) & set(chosen.recruits)):
        fact = f"{some(same)} is both a covariate and the recruits that it is to explain."
        notes.append(caveat("used_twice", fact, Remedy("Name another column with {}.", "recruits")))
    in_rows = recruits
    by_brood = dict(zip(year - lag, recruits, strict=True))
    recruits = np.array([by_brood.get(brood, np.nan) for brood in year])
    keep = validate.observed_span(year.astype(float), spawners, recruits)
    keep &= chosen_years(year, options)
    kept = table.take(np.flatnonzero(keep))
    if chosen.year and not (lag or chosen.run):
        note_unfinished_broods(kept, year[keep], recruits[keep], options, notes)
    smoothed = chosen.year and fixed_ages_note(kept, year[keep], recruits[keep], runs, options)

    described, taken = describe(table, chosen, options, settings, notes)
    record = Record(table, chosen, options, described)
    if runs is None:
        fishery = record.fishery(year, spawners, in_rows, lag)
    elif counts_all_spawners(chosen.spawners, described["spr0"]):
        fishery = broods.fishery_of(year, spawners, runs.run)
    else:
        fishery = None
    used = {chosen.year, *chosen.series, *chosen.covariates.values()}
    used |= constant_columns(table, options, settings)
    # These are no doubts about the reading, so they stay on the stock and raise no warning.
    quiet = [*filter(None, [smoothed]), *other_columns(table, numeric, used, record.columns, notes)]
    labels, age = (described["name"], described.get("species")), None
    if not chosen.run and len(chosen.recruits) == 1:
        age = recruit_age(table, chosen.recruits[0], lag, options, labels, notes)
    parts = [
        f"year = {chosen.year}" if chosen.year else "no year column",
        f"spawners = {chosen.run.spawners if chosen.run else chosen.spawners}",
        f"run = {chosen.run}"
        if chosen.run
        else f"recruits = {' + '.join(map(str, chosen.recruits))}",
        lag_source,
        *taken,
        *remarks,
    ]
    state = {
        "year": year[keep],
        "has_years": chosen.year is not None,
        "spawners": spawners[keep],
        "recruits": recruits[keep],
        "covariates": {key: values[keep] for key, values in covariates.items()},
        "recruit_age": age,
        "reading": (table.grid.origin, *parts),
        "fishery": fishery,
        "notes": [*shared_notes, *notes, *quiet],
        "source": f"{table.grid.origin}: {', '.join(parts)}",
    }
    try:
        stock = StockData.from_dict(described | state)
    except validate.TooFewPairs as error:
        cause = error.note.about(None).with_remedies(Remedy(f"Read with {', '.join(parts[:4])}."))
        cause = cause.with_remedies(*_mostly_blank(table, chosen))
        for note in map(Note.of, [*shared_notes, *notes]):
            cause = cause.with_remedies(Remedy(note.fact), *note.remedies)
        raise validate.TooFewPairs(cause) from None
    # That the last spawners have no recruits yet is what a lag means, and needs no warning.
    lost = [r for r in stock.left_out if r.year + lag <= year.max() or not r.spawners > 0]
    return stock, [
        *notes,
        *validate.series_notes(stock.year, stock.recruits, lost, dated=stock.has_years),
    ]


def _mostly_blank(table: Table, chosen: Chosen) -> list[Remedy]:
    """A sentence on each total that has too few numbers, where that leaves too few pairs."""
    totals = [c for c in dict.fromkeys(chosen.series) if not names.is_age_class(c)]
    filled = {c: sum(not cells.is_missing(cell) for cell in table.values(c)) for c in totals}
    rows = len(table.rows)
    return [
        Remedy(f"{c} is filled in {n} of {rows} rows.") for c, n in filled.items() if 2 * n < rows
    ]


def _check_columns(
    table: Table,
    chosen: Chosen,
    spawners: validate.Floats,
    recruits: validate.Floats,
    covariates: dict[str, validate.Floats],
) -> None:
    """Refuse columns that hold no series."""
    for what, values in ((chosen.spawners, spawners), (some(chosen.recruits), recruits)):
        if np.isnan(values).all() and (what == chosen.spawners or not chosen.run):
            mend = " If it has formulas, open and save the workbook."
            formulas = mend if table.grid.saved_values else ""
            raise validate.TooFewPairs(f"There are no numbers under {what}.{formulas}")
    if len(chosen.recruits) > 1 and broods.mostly_equal(spawners, recruits, 1e-3):
        raise refusal(
            "spawners_as_recruits",
            f"{some(chosen.recruits)} add up to {chosen.spawners}, so they are the spawners' own "
            "ages.",
            Remedy("Name the offspring with {}.", "recruits"),
        )
    for name, values in covariates.items():
        if np.isnan(values).all():
            raise SrgpError(f"The covariate {name!r} holds no numbers. Name a numeric column.")
