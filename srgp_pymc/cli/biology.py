"""--biology, which gives any command's stocks their `spr0` and mortality."""

import argparse
import re
from typing import TYPE_CHECKING

from srgp_pymc.cli.options import given_flags
from srgp_pymc.errors import SrgpError, warn

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.data.biology import Biology
    from srgp_pymc.data.stocks import Stocks

_KEYWORDS = {
    "biology_years": "years",
    "biology_scale": "scale",
    "biology_sheet": "sheet",
    "fbar": "fbar",
    "landings": "landings",
}


def add_biology_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --biology and the flags that say how to read it."""
    add = parser.add_argument_group("biology by age").add_argument
    add(
        "--biology",
        metavar="FILE",
        help="a table of age, M, maturity, stock_wt and selectivity, by year or not; it gives "
        "spr0 and the mortality",
    )
    add("--biology-years", type=_pair, metavar="FIRST:LAST", help="default: the last ten")
    add(
        "--biology-scale",
        type=float,
        metavar="FACTOR",
        help="multiplies its weights, so that recruits times weight is in the spawners' units",
    )
    add("--biology-sheet", metavar="NAME", help="of a workbook")
    add("--fbar", type=_pair, metavar="FIRST:LAST", help="the ages over which F is a mean")
    add("--landings", action="store_true", default=None, help="leave discards out of the yield")


def load_biology(args: argparse.Namespace) -> "Biology | None":
    """The biology that the arguments name, if any."""
    if getattr(args, "biology", None) is None:
        if flags := given_flags(args, *_KEYWORDS):
            raise SrgpError(f"{flags} is for a biology. Add --biology FILE.")
        return None
    if flags := given_flags(args, "spr0", "natural_mortality", "semelparous"):
        raise SrgpError(f"--biology gives spr0 and the mortality. Leave out {flags}.")
    from srgp_pymc.data.biology import read_biology

    given = {key: getattr(args, flag) for flag, key in _KEYWORDS.items()}
    return read_biology(args.biology, **{k: v for k, v in given.items() if v is not None})


def stock_with_biology(args: argparse.Namespace, stock: "StockData") -> "StockData":
    """The stock with the `spr0` and mortality of --biology, if that was given."""
    from srgp_pymc.data.biology.units import with_biology

    biology = load_biology(args)
    return stock if biology is None else with_biology(stock, biology)


def stocks_with_biology(args: argparse.Namespace, stocks: "Stocks") -> "Stocks":
    """`stock_with_biology` for each stock."""
    from srgp_pymc.data.biology.units import with_biology

    if (biology := load_biology(args)) is not None:
        stocks.update({name: with_biology(stock, biology) for name, stock in stocks.items()})
        if len(stocks) > 1:
            warn(f"All {len(stocks)} stocks were given the one biology of {biology.source}.")
    return stocks


def _pair(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,4})(?:[:-](\d{1,4}))?", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise argparse.ArgumentTypeError(f"write FIRST:LAST, not {text!r}")
    return int(match[1]), int(match[2] or match[1])
