"""The data argument and the reading flags that every subcommand shares."""

import argparse
import re
import sys
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli.biology import add_biology_arguments, stock_with_biology, stocks_with_biology
from srgp_pymc.errors import SrgpError

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.data.stocks import Stocks

_TABLE_FLAGS = (
    *("spawners", "recruits", "year", "stock", "lag", "partial_sums"),
    *("run", "harvest", "ages", "value"),
    *("sheet", "header", "encoding", "separator", "decimal", "missing"),
)
_STOCK_FLAGS = ("spr0", "natural_mortality", "semelparous", "spawner_units", "recruit_units")
_OTHER_FLAGS = ("where", "years", "exclude_years", "covariates", "group", "name")


class _Files(argparse.Action):
    """The first file is `data`, and those to be joined to it are `more_files`."""

    def __call__(self, _: Any, args: argparse.Namespace, files: Any, flag: Any = None) -> None:
        args.data, *args.more_files = files


def add_input_arguments(parser: argparse.ArgumentParser, many: bool = False) -> None:
    """Add the data argument and its flags, for one stock or, if `many`, for several."""
    built_in = (
        "myers[:ID,ID], bc_salmon[:NAME,NAME], bc_salmon:fraser_sockeye, bc_salmon:skeena or "
        "example[:NAME,NAME]"
        if many
        else "myers:ID, bc_salmon:NAME or example"
    )
    parser.add_argument(
        "data",
        nargs="+",
        action=_Files,
        metavar="FILE",
        help="a text table, workbook or R data, or several to join by year; a TAF folder or a "
        f"Stock Synthesis report; or {built_in}",
    )

    add = parser.add_argument_group("about the stock").add_argument
    add(
        "--spr0",
        type=number_or_column,
        metavar="VALUE",
        help="spawners that one recruit yields over its life, unfished, in the table's units "
        "(1 if both columns count the same fish); a number or a column",
    )
    add(
        "--natural-mortality",
        type=number_or_column,
        metavar="M",
        help="the adults' instantaneous rate a year; a number or a column",
    )
    add("--semelparous", action="store_true", default=None, help="the fish spawn once")
    add("--spawner-units", metavar="TEXT", help="for labels, such as tonnes")
    add("--recruit-units", metavar="TEXT", help="for labels, such as thousands")
    chooses = "one of several FLStocks"
    add("--name", help=chooses if many else f"the stock's name in the results, or {chooses}")

    add_biology_arguments(parser)

    add = parser.add_argument_group("columns and rows (found by name if not given)").add_argument
    add("--spawners", metavar="COLUMN", help="a heading, or a letter such as @C")
    add(
        "--recruits",
        action="append",
        metavar="COLUMN",
        help="several are summed: A,B,C or a pattern such as 'Age*'",
    )
    add("--year", metavar="COLUMN")
    add("--value", metavar="COLUMN", help="the numbers, where each quantity or age has a row")
    if many:
        add("--stock", action="append", metavar="COLUMN", help="names the stocks; may be A,B")
        add("--group", metavar="COLUMN", help="gives each stock's group")
    add(
        "--lag",
        type=number_or_column,
        metavar="YEARS",
        help="the recruits' age, if they stand in the year they appear; never guessed",
    )
    add(
        "--where",
        action="append",
        type=_condition,
        metavar="COLUMN=VALUE",
        help='keep these rows; also "COLUMN!=VALUE", <, <=, > and >=; repeatable',
    )
    add(
        "--years",
        action="append",
        type=_ranges,
        metavar="FIRST:LAST",
        help="brood years to keep; omit either end; repeatable",
    )
    add(
        "--exclude-years",
        action="append",
        type=_listed_years,
        metavar="YEARS",
        help="brood years to leave out, such as 1989 or 1989,1995:1997; repeatable",
    )
    add(
        "--covariate",
        action="append",
        dest="covariates",
        metavar="COLUMN",
        help="a numeric column that may affect recruitment; repeatable",
    )
    add("--partial-sums", action="store_true", default=None, help="count missing ages as zero")

    add = parser.add_argument_group("a run table, by calendar year").add_argument
    add("--run", metavar="COLUMN", help="the total run: escapement and harvest together")
    add(
        "--harvest", action="append", metavar="COLUMN", help="with or without --run; A,B are summed"
    )
    add(
        "--ages",
        action="append",
        metavar="COLUMNS",
        help="shares or counts by age: A,B,C, a pattern, or 4=A,5=B; or the one age of return",
    )

    add = parser.add_argument_group("file format (found from the file if not given)").add_argument
    every = "; '*' reads them all" if many else ""
    add(
        "--sheet",
        action="append",
        metavar="NAME",
        help=f"of a workbook, or an R object; repeat it to join several by year{every}",
    )
    add("--header", type=int, metavar="ROW", help="the row with the columns' names, from 1")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--separator", type=_separator, metavar="CHAR", help="one character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--missing", action="append", metavar="CODE", help="also means missing; repeatable")


def load_stock(args: argparse.Namespace, *, quiet: bool = False) -> "StockData":
    """The one stock that the arguments name. Unless `quiet`, says which columns were taken."""
    from srgp_pymc.data import read_stock
    from srgp_pymc.data.datasets.by_name import built_in_stock

    if not is_built_in(args.data):
        stock = read_stock(source_of(args), **given_options(args))
        if not quiet:
            _announce(stock)
        return stock_with_biology(args, stock)
    return stock_with_biology(args, built_in_stock(_data_set(args), **given_options(args)))


def load_stocks(
    args: argparse.Namespace, *, skip_invalid: bool = False, quiet: bool = False
) -> "Stocks":
    """The stocks that the arguments name, with those left out in `.skipped`.

    `skip_invalid` skips a stock with a bad value, which otherwise ends the command.
    Unless `quiet`, it says which columns of a file were taken.
    """
    from srgp_pymc.data import read_stocks
    from srgp_pymc.data.datasets.by_name import load_built_in
    from srgp_pymc.data.stocks import Stocks

    if args.name is not None:
        if args.stock or args.group:
            raise SrgpError("--name is for one stock. Leave out --stock and --group.")
        return Stocks({args.name: load_stock(args, quiet=quiet)})
    if is_built_in(args.data):
        return stocks_with_biology(
            args, load_built_in(_data_set(args), many=True, **given_options(args))
        )
    stocks = read_stocks(source_of(args), skip_invalid=skip_invalid, **given_options(args))
    if not quiet:
        _announce(*stocks.values())
    return stocks_with_biology(args, stocks)


def source_of(args: argparse.Namespace) -> str | list[str]:
    """The file, or the files to join."""
    more = getattr(args, "more_files", ())
    return [args.data, *more] if more else args.data


def is_built_in(data: str) -> bool:
    """Whether the argument names a data set. A file of the same name comes first."""
    from srgp_pymc.data.datasets import by_name

    return by_name.is_built_in(data)


def _announce(*stocks: "StockData") -> None:
    sources = list(dict.fromkeys(stock.source for stock in stocks))
    more = f" (and {len(sources) - 1} other readings)" if len(sources) > 1 else ""
    print(f"Read {sources[0]}{more}", file=sys.stderr)


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as the readers' keyword arguments."""
    from srgp_pymc.data.cvs import cv_columns

    flags = (*_TABLE_FLAGS, *_STOCK_FLAGS, *_OTHER_FLAGS)
    given = {key: value for key in flags if (value := getattr(args, key, None)) is not None}
    for key in given.keys() & {"recruits", "stock", "harvest", "ages"}:
        given[key] = [name for text in given[key] for name in listed(text)]
    if columns := cv_columns(getattr(args, "spawner_cv", None)):
        given["covariates"] = list(dict.fromkeys([*given.get("covariates", ()), *columns]))
    if len(given.get("sheet", ())) == 1:
        (given["sheet"],) = given["sheet"]
    if "ages" in given:
        given["ages"] = _ages(given["ages"])
    for key in given.keys() & {"years", "exclude_years"}:
        given[key] = [item for items in given[key] for item in items]
    if "where" in given:
        where: dict[str, list[str]] = {}
        for column, value in given["where"]:
            where.setdefault(column, []).append(value)
        given["where"] = {k: values if values[1:] else values[0] for k, values in where.items()}
    return given


def listed(text: str) -> list[str]:
    """The entries of A,B,C. A comma inside brackets, or before a space, belongs to a heading."""
    return re.split(r",(?! |[^(]*\))", text)


def _ages(entries: list[str]) -> int | list[str] | dict[int, list[str]]:
    """The one age of return, columns whose headings state their ages, or columns by age."""
    if len(entries) == 1 and entries[0].isdecimal():
        return int(entries[0])
    matches = [re.fullmatch(r" *(\d{1,2}) *=(.+)", entry) for entry in entries]
    if not any(matches):
        return entries
    ages: dict[int, list[str]] = {}
    for entry, match in zip(entries, matches, strict=True):
        if not match:
            raise SrgpError(f"--ages gives {entry!r} no age. Write AGE=COLUMN for every column.")
        ages.setdefault(int(match[1]), []).append(match[2])
    return ages


def _data_set(args: argparse.Namespace) -> str:
    if getattr(args, "more_files", None):
        raise SrgpError(f"Only files can be joined, and {args.data} is a data set. Give it alone.")
    return args.data


def number_or_column(text: str) -> float | str:
    """An argparse type for a number, or else a column's name."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _condition(text: str) -> tuple[str, str]:
    """A key and a value of `where`. The key keeps any sign but =."""
    # An = is looked for first, since a heading such as "Fish >35 cm" may hold the other signs.
    match = re.fullmatch(r"([^=]+?) *([!<>=]?=)(.*)", text)
    if not (match := match or re.fullmatch(r"([^=]+?) *(<>|<|>)([^<>=]*)", text)):
        raise argparse.ArgumentTypeError(f'write COLUMN=VALUE or "COLUMN!=VALUE", not {text!r}')
    return match[1].strip() + ("" if match[2] in ("=", "==") else match[2]), match[3].strip()


def _ranges(text: str) -> list[tuple[int | None, int | None]]:
    ranges = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d{1,9})|(\d{0,9})[:-](\d{0,9})", part.strip())
        ends = [match[1] or end for end in match.groups()[1:]] if match else []
        if not ends or (all(ends) and int(ends[0]) > int(ends[1])):
            raise argparse.ArgumentTypeError(f"write FIRST:LAST, as in 1970:2015, not {text!r}")
        ranges.append((int(ends[0]) if ends[0] else None, int(ends[1]) if ends[1] else None))
    return ranges


def _listed_years(text: str) -> list[int]:
    years: list[int] = []
    for first, last in _ranges(text):
        if first is None or last is None or last - first > 10_000:
            raise argparse.ArgumentTypeError(
                f"give both ends, as in 1995:1997, not {text!r}; --years cuts a series short"
            )
        years += range(first, last + 1)
    return years


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text.lower(), text)
