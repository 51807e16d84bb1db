"""--biology, or the stock's own, which gives any command's stocks their `spr0` and mortality."""

import argparse
import re
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli.options import given_flags
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.notes import Note, coded

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.data.biology import Biology
    from srgp_pymc.data.stocks import Stocks

_KEYWORDS = {
    "biology_years": "years",
    "biology_scale": "scale",
    "biology_sheet": "sheet",
    "biology_column": "columns",
    "fbar": "fbar",
    "landings": "landings",
    "no_plus_group": "plus_group",
}
_INSTEAD = ("spr0", "natural_mortality", "semelparous")
_READING = (*_INSTEAD, "spawners", "recruits", "where", "name", "sheet", "encoding", "decimal")


def add_biology_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --biology and the flags that say how to read it."""
    add = parser.add_argument_group(
        "biology by age (an assessment's own if not given)"
    ).add_argument
    add(
        "--biology",
        action="append",
        metavar="FILE",
        help="M, maturity, weights and selectivity by age: a table, a folder, a Lowestoft index, "
        "an FLStock or a Report.sso; repeat it, or write 'data/*.csv', for a file each",
    )
    add(
        "--biology-years",
        type=_range,
        metavar="FIRST:LAST",
        help="omit either end; default: the last ten",
    )
    add(
        "--biology-scale",
        type=float,
        metavar="FACTOR",
        help="multiplies its weights, so that recruits times weight is in the spawners' units",
    )
    add("--biology-sheet", metavar="NAME", help="of a workbook, or an R object")
    add(
        "--biology-column",
        action="append",
        type=_naming,
        metavar="QUANTITY=NAME",
        help="a heading, file or sheet of another name, as in stock_wt=mass; repeatable",
    )
    add("--fbar", type=_range, metavar="FIRST:LAST", help="the ages over which F is a mean")
    add("--landings", action="store_true", default=None, help="leave discards out of the yield")
    add("--no-plus-group", action="store_false", default=None, help="no fish outlive the last age")
    add("--recruit-age", type=int, metavar="AGE", help="where that is not the lag")


def biology_files(args: argparse.Namespace) -> list[str]:
    """The files of --biology. A pattern is expanded here, since Windows' shells leave it."""
    from glob import glob
    from os.path import exists, expanduser

    named = getattr(args, "biology", None) or ()
    each = ([name] if exists(name) else sorted(glob(expanduser(name))) or [name] for name in named)
    return list(dict.fromkeys(file for files in each for file in files))


def load_biology(args: argparse.Namespace, stock: "StockData | None" = None) -> "Biology | None":
    """The biology that the arguments name, or else the stock's file's own, if any.

    Once a stock has been loaded, it is the biology as it was matched to that stock.
    """
    from srgp_pymc.data.biology import matched, own_biology, read_biology

    if stock is None and hasattr(args, "matched_biology"):
        return args.matched_biology
    how: dict[str, Any] = {key: getattr(args, flag, None) for flag, key in _KEYWORDS.items()}
    how = {key: value for key, value in how.items() if value is not None}
    if "columns" in how:
        how["columns"] = dict(how["columns"])
    if files := biology_files(args):
        if flags := given_flags(args, *_INSTEAD):
            raise SrgpError(f"--biology gives spr0 and the mortality. Leave out {flags}.")
        biology = read_biology(files, name=stock.name if stock else args.name, **how)
        return matched(biology, stock) if stock else biology
    reading = {key: getattr(args, key, None) for key in _READING}
    reading["name"] = stock.name if stock else args.name
    own = own_biology(args.data, stock, how, **reading) if how or _takes_own(args, stock) else None
    if own is None and (flags := given_flags(args, *_KEYWORDS)):
        raise SrgpError(f"{flags} is for a biology. Add --biology FILE.")
    return own


def _takes_own(args: argparse.Namespace, stock: "StockData | None") -> bool:
    """Stock Synthesis's pairs are fitted with no spr0, unless advice is wanted of them."""
    if stock is None or not coded(stock.notes, "synthesis_output"):
        return True
    advises = getattr(args, "command", None) in ("assess", "check")
    return advises or bool(given_flags(args, "status", "project"))


def stock_with_biology(args: argparse.Namespace, stock: "StockData") -> "StockData":
    """The stock with the `spr0` and mortality of its biology, if it has one."""
    from srgp_pymc.data.biology.units import with_biology

    stock = _aged(args, stock)
    with collecting() as notes:
        args.matched_biology = biology = load_biology(args, stock)
    if biology is not None:
        tied = with_biology(stock, biology)
    elif unused := coded(notes, "own_biology_unused"):
        tied = stock.replace(notes=[*stock.notes, *unused])
    else:
        return stock
    warn(*(note for note in tied.notes if note not in stock.notes))
    return tied


def stocks_with_biology(args: argparse.Namespace, stocks: "Stocks") -> "Stocks":
    """Each stock with its own biology, or all with that of --biology."""
    from srgp_pymc.data.assessments.sources import is_assessment
    from srgp_pymc.data.biology.units import with_biology

    if len(stocks) == 1 or (not args.biology and is_assessment(args.data, vars(args))):
        stocks.update({name: stock_with_biology(args, stock) for name, stock in stocks.items()})
    elif (biology := load_biology(args)) is not None:
        aged = {name: _aged(args, stock) for name, stock in stocks.items()}
        stocks.update({name: with_biology(stock, biology) for name, stock in aged.items()})
        fact = f"All {len(stocks)} stocks were given the one biology of {biology.source}."
        warn(Note("one_biology_for_all", fact))
    return stocks


def _aged(args: argparse.Namespace, stock: "StockData") -> "StockData":
    return stock if args.recruit_age is None else stock.replace(recruit_age=args.recruit_age)


def _range(text: str) -> tuple[int | None, int | None]:
    """Its form only. The library judges the numbers."""
    match = re.fullmatch(r"(\d{1,9})|(\d{0,9})[:-](\d{0,9})", text)
    if not match:
        raise argparse.ArgumentTypeError(f"write FIRST:LAST, not {text!r}")
    first, last = (int(match[1] or end) if match[1] or end else None for end in match.groups()[1:])
    return first, last


def _naming(text: str) -> tuple[str, str]:
    quantity, sign, name = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"write QUANTITY=NAME, as in M=deaths, not {text!r}")
    return quantity.strip(), name.strip()
