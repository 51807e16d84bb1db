"""Read a run table, with its errors, from a file or a DataFrame."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from srgp_pymc.data.read import (
    Names,
    Sheets,
    Sources,
    Years,
    file_stem,
    in_file,
    only_table,
)
from srgp_pymc.data.run import columns as errors
from srgp_pymc.data.run.assemble import build_run
from srgp_pymc.data.run.checks import INDICES
from srgp_pymc.data.run.table import RunData
from srgp_pymc.data.tables.options import Options, with_flag
from srgp_pymc.data.tables.table import Table
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

type Cv = float | str | None


class _RunOptions(Options):
    names_a_run = True


def read_run(
    source: Sources,
    *,
    escapement: str | None = None,
    escapement_cv: Cv = None,
    harvest: Names | None = None,
    harvest_cv: Cv | Sequence[Cv] = None,
    run: str | None = None,
    run_cv: Cv = None,
    ages: int | Names | Mapping[int, Names] | None = None,
    sample_size: float | str | None = None,
    indices: Names | Mapping[str, Cv] | None = None,
    year: str | None = None,
    covariates: Names | None = None,
    where: Mapping[str, Any] | None = None,
    years: Years | Sequence[Years] | None = None,
    exclude_years: int | Collection[int] | None = None,
    name: str | None = None,
    units: str | None = None,
    value: str | None = None,
    sheet: Sheets | None = None,
    header: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
) -> RunData:
    """Read one stock's counts by calendar year, for `make_state_space`.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame. A list of files, or of sheets, is joined by year.
    year, escapement, harvest, run
        Columns. Those not given are found by their usual names. `RunData` says what each means.
    escapement_cv, run_cv, sample_size
        Likewise, or a number for all years.
    harvest_cv
        That of the whole harvest, or a list with one for each column of `harvest`.
    ages
        The columns by age, a mapping from total ages to columns, or the one age of return.
    indices
        Columns that measure the escapement but for a constant, or a mapping from those to their
        CVs. They are never taken unasked.
    years, exclude_years
        As in `read_stock`, but calendar years.
    units
        A label for the counts' unit.
    covariates, where, name, value, sheet, header, encoding, separator, decimal, missing
        As for `read_stock`.

    Returns
    -------
    RunData
        Its `source` says which columns were taken. Doubts are raised as warnings, and kept in its
        `notes`.
    """
    asked = dict(locals())
    given = {f.name: asked[f.name] for f in fields(Options) if f.name in asked}
    given["spawners"] = escapement
    options = _RunOptions(**given)
    table = only_table(source, options)
    try:
        return build_run(table, options, asked, file_stem(source))
    except SrgpError as error:
        told = _in_a_runs_terms(error.note, table)
        raise in_file(type(error)(told), table) from None


def _in_a_runs_terms(note: Note, table: Table) -> Note:
    """An error of the shared steps, whose option `spawners` is here `escapement`."""
    if not any(s.keyword == "spawners" for remedy in note.remedies for s in remedy.settings):
        return note
    code, remedies = note.code, []
    for remedy in note.remedies:
        settings = (
            replace(s, keyword="escapement") if s.keyword == "spawners" else s
            for s in remedy.settings
        )
        remedies.append(Remedy(remedy.advice, *settings))
    if len(errors.with_errors(table)) > 1:
        advice = "That is the count of all the spawners; give the others to {}."
        code, remedies = "several_counts", [*remedies, with_flag(Remedy(advice, INDICES))]
    return Note(code, note.fact, *remedies, subject=note.subject, **note.values)


def as_run(data: Any, *, covariates: Names | None = None) -> RunData:
    """A `RunData`, or one read from a DataFrame."""
    if isinstance(data, pd.DataFrame):
        return read_run(data, covariates=covariates)
    if not isinstance(data, RunData):
        file = repr(os.fspath(data)) if isinstance(data, str | os.PathLike) else "FILE"
        raise SrgpError(
            f"Expected counts by calendar year, not a {type(data).__name__}: call read_run({file})."
            " For a table of pairs, give a single-stock model spawner_cv=."
        )
    return data
