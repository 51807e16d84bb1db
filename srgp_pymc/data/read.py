"""Read one stock, or several, from a file or a DataFrame."""

import contextlib
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import IO, Any

import pandas as pd

from srgp_pymc.data.assessments.sources import completed, open_stocks
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.data.tables.assemble import one_stock, open_tables, several_sheets, several_stocks
from srgp_pymc.data.tables.options import Options, with_flag
from srgp_pymc.data.tables.remedies import Unsettled, with_remedies
from srgp_pymc.data.tables.table import Table, some
from srgp_pymc.data.tables.workbook import EVERY_SHEET
from srgp_pymc.data.validate import TooFewPairs, positive_or_none
from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.renamed import formerly

type Source = str | os.PathLike[str] | IO[Any] | pd.DataFrame
type Sources = Source | Sequence[Source]
type Sheets = str | int | Sequence[str | int]
type Names = str | Sequence[str]
type Years = tuple[int | None, int | None]

_CONSTANTS = ("spr0", "natural_mortality")
_SETTINGS = (*_CONSTANTS, "name", "group", "semelparous", "spawner_units", "recruit_units")
_MOST_WARNINGS = 8
_LACKING = ("no_spawners", "no_recruits", "no_run", "no_ages")


@formerly("path_or_frame")
def read_stock(
    source: Sources,
    *,
    spawners: str | None = None,
    recruits: Names | None = None,
    year: str | None = None,
    lag: int | str | None = None,
    run: str | None = None,
    harvest: Names | None = None,
    ages: int | Names | Mapping[int, Names] | None = None,
    value: str | None = None,
    where: Mapping[str, Any] | None = None,
    years: Years | Sequence[Years] | None = None,
    exclude_years: int | Collection[int] | None = None,
    covariates: Names | None = None,
    partial_sums: bool = False,
    spr0: float | str | None = None,
    natural_mortality: float | str | None = None,
    name: str | None = None,
    group: str | None = None,
    semelparous: bool = False,
    spawner_units: str | None = None,
    recruit_units: str | None = None,
    recruit_age: int | None = None,
    sheet: Sheets | None = None,
    header: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
) -> StockData:
    """Read one stock from delimited text, a workbook, R data or a DataFrame.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame; a list of them is joined by year. An assessment is
        read whole, with its lag and fishery: an FLStock in R data, a TAF folder, or a Stock
        Synthesis report.
    spawners, recruits, year
        Columns, by heading in any case or by letter (``"@C"``). Those not given are found by
        their usual names. Several `recruits`, or a pattern such as ``"Age*"``, are summed.
        In a table with a row for each quantity and year, name the quantities.
    lag
        The recruits' age in years, if they stand in the row of the year they appear; or a
        column that holds it. A recruitment-age column is used unasked. It is never guessed.
    run, harvest, ages
        For a table by calendar year, whose broods are then built: the total run or the harvest,
        and the columns of shares or counts by age. `ages` may map total ages to columns, or be
        the one age at which all fish return. The usual names are found unasked. With both
        `run` and `harvest`, the table needs no escapement.
    value
        The column of numbers, in a table with a row for each quantity or age.
    where
        Keep the rows in which each column has this value, or one of these values. A key may
        end in ``!=``, ``<``, ``<=``, ``>`` or ``>=``, as in ``{"origin !=": "hatchery"}``.
    years
        The first and last brood year to keep, or a list of such pairs. An end may be None.
    exclude_years
        A brood year to leave out, or a list of them.
    covariates
        Numeric columns to keep, each taken from the row of the brood year.
    partial_sums
        Count missing age classes as zero. Otherwise such a year has no total.
    spr0, natural_mortality
        A number, or a column. Columns with just these names are used unasked.
    name, group, semelparous, spawner_units, recruit_units
        As for `StockData`. The name defaults to the stock column's, or else the file's.
        Among several FLStocks, `name` chooses one.
    recruit_age
        The age at which a biology must start, where that is not the file's or the lag.
    sheet
        A workbook's sheet or an R file's object, by name or by position from 0. A list of them
        is joined by year.
    header
        The row with the columns' names, counted from 1 as a spreadsheet does.
    encoding, separator, decimal
        Override what is found from the file. A `separator` of ``" "`` is any white space.
    missing
        Further codes for a missing value, such as ``-1``.

    Returns
    -------
    StockData
        Its `source` says which columns were taken. Doubts are raised as warnings, and kept in its
        `notes`.

    Examples
    --------
    >>> import pandas as pd
    >>> import srgp_pymc as srgp
    >>> table = pd.DataFrame(  # simulated
    ...     {
    ...         "Brood year": range(2001, 2011),
    ...         "Escapement": [120, 340, 80, 510, 260, 45, 410, 190, 620, 300],
    ...         "Recruits": [460, 610, 250, 540, 820, 190, 480, 700, 390, 590],
    ...     }
    ... )
    >>> data = srgp.read_stock(table, spr0=1, years=(2003, None))
    >>> data.spawners.tolist()
    [80.0, 510.0, 260.0, 45.0, 410.0, 190.0, 620.0, 300.0]
    """
    options, settings = _sort_arguments(locals())
    opened = open_stocks(source, options, name, one=True)
    if len(opened) > 1:
        raise several_sheets([table for table, _ in opened])
    table, assessment = opened[0]
    default = (assessment and assessment.name) or file_stem(source)
    read = partial(one_stock, table, settings=settings, default_name=default)
    with _explaining(table, options, lambda changed: read(changed)[:1]):
        stock, caveats = read(options)
    if assessment:
        stock, caveats = completed(stock, assessment, options), [*caveats, *assessment.notes]
    if recruit_age is not None:
        stock = stock.replace(recruit_age=recruit_age)
    warn(*(Note.of(note).about(stock.name) if stock.name else note for note in caveats))
    return stock


@formerly("path_or_frame")
def read_stocks(
    source: Sources,
    *,
    stock: Names | None = None,
    group: str | None = None,
    spr0: float | str | Mapping[str, float] | None = None,
    natural_mortality: float | str | Mapping[str, float] | None = None,
    skip_invalid: bool = False,
    **reading: Any,
) -> Stocks:
    """Read a long table, with a row for each stock and year, into a dict of stocks by name.

    Parameters
    ----------
    source
        As for `read_stock`.
    stock
        The column, or columns, that name the stocks. By default it is found by its name.
    group
        The column that gives each stock's group. One called "group" is used unasked.
    spr0, natural_mortality
        One number for all, a column, or a mapping from stock to number.
    skip_invalid
        Also skip, rather than refuse, a stock with a bad value, such as a negative one.
    **reading
        The other options of `read_stock`, except `name` and `recruit_age`. ``sheet="*"`` reads
        every sheet that has a table, and names stocks after their sheets.

    Returns
    -------
    dict of StockData
        A stock with too few pairs is left out with a warning, and the dict's attribute `skipped`
        holds the reason.
    """
    known = sorted({field.name for field in fields(Options)}.union(_SETTINGS) - {"name"})
    if unknown := sorted(set(reading).difference(known)):
        raise SrgpError(
            f"read_stocks has no option {some(unknown)}. It has {some(known, most=30)}."
        )
    options, settings = _sort_arguments(locals() | reading)
    opened = open_stocks(source, options, None, one=False)
    tables = [table for table, _ in opened]
    if len(tables) > 1 and options.sheet != EVERY_SHEET and opened[0][1] is None:
        raise several_sheets(
            tables, Remedy("Or read them all with {}.", Setting("sheet", EVERY_SHEET))
        )

    stocks, caveats = Stocks(), []
    for table, assessment in opened:
        default = table.grid.sheet if options.sheet == EVERY_SHEET else file_stem(source)
        default, before = (assessment and assessment.name) or default, len(stocks)
        tolerated = SrgpError if skip_invalid else TooFewPairs
        read = partial(several_stocks, table, settings, default, tolerated)
        with _explaining(table, options, partial(_trial, read)):
            caveats += read(options, stocks)
        if assessment and len(added := list(stocks)[before:]) == 1:
            stocks[added[0]] = completed(stocks[added[0]], assessment, options)
            caveats += [Note.of(note).about(added[0]) for note in assessment.notes]
    for key in _CONSTANTS:
        given = settings[key] if isinstance(settings[key], Mapping) else {}
        if strangers := set(given) - set(stocks) - set(stocks.skipped):
            raise SrgpError(
                f"{key} names {some(sorted(strangers))}; the stocks are {some(stocks)}."
            )
    reasons = [Note.of(reason).about(name) for name, reason in stocks.skipped.items()]
    if not stocks:
        name, reason = next(iter(stocks.skipped.items()))
        cause = Note.of(reason)
        if len(reasons) > 1:
            cause = cause.about(f"None of the {len(reasons)} stocks can be used. {name}")
        raise TooFewPairs(cause.about(f"In {tables[0].grid.origin}"))
    if len(caveats) > _MOST_WARNINGS:
        more = f"{len(caveats) - _MOST_WARNINGS + 1} more caveats are in the stocks' notes."
        caveats[_MOST_WARNINGS - 1 :] = [Note("more_caveats", more)]
    if reasons:
        first = reasons[0]
        fact = f"Stocks left out: {some(stocks.skipped)}. {first.worded('page')}"
        caveats.append(Note("stocks_left_out", fact, *first.remedies, stocks=list(stocks.skipped)))
    warn(*caveats)
    return stocks


def _sort_arguments(arguments: Mapping[str, Any]) -> tuple[Options, dict[str, Any]]:
    """A reader's arguments as the table's options and the stock's settings."""
    given = {f.name: arguments[f.name] for f in fields(Options) if f.name in arguments}
    settings: dict[str, Any] = {key: arguments.get(key) for key in _SETTINGS}
    settings["semelparous"] = arguments.get("semelparous", False)
    for key in _CONSTANTS:
        if isinstance(settings[key], Mapping | pd.Series) and "stock" in arguments:
            settings[key] = {str(name): value for name, value in settings[key].items()}
        elif not isinstance(settings[key], str):
            positive_or_none(settings[key], key)
    return Options(**given), settings


def only_table(source: Sources, options: Options) -> Table:
    """The source's table, where it must have just one."""
    tables = open_tables(source, options)
    if len(tables) > 1:
        raise several_sheets(tables)
    return tables[0]


def file_stem(source: Sources) -> str | None:
    """A file's name without its ending, which names its stock if nothing else does."""
    if isinstance(source, list | tuple):
        return file_stem(source[0])
    if not isinstance(source, str | os.PathLike):
        return None
    return os.fsencode(Path(source).stem).decode(errors="replace")


def in_file(error: SrgpError, table: Table) -> SrgpError:
    """An error that starts with the file's name, and points to any sheets that may mend it."""
    note = error.note
    if table.other_sheets and note.code in _LACKING:
        sheets = some(map(repr, table.other_sheets))
        advice = f"There are numbers on {sheets} too: name several with {{}} to join them by year."
        note = note.with_remedies(with_flag(Remedy(advice, "sheet")))
    return type(error)(note.about(f"In {table.grid.origin}"))


def _trial(read: Callable[[Options, Stocks], object], options: Options) -> Iterable[StockData]:
    read(options, stocks := Stocks())
    return stocks.values()


@contextlib.contextmanager
def _explaining(
    table: Table, options: Options, trial: Callable[[Options], Iterable[StockData]]
) -> Iterator[None]:
    """Start any error with the name of the file, and end it with the remedies that work."""
    try:
        yield
    except SrgpError as error:
        told = with_remedies(error, trial, options) if isinstance(error, Unsettled) else error
        raise in_file(told, table) from None
