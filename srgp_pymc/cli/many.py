"""What the commands on many stocks share."""

import argparse
from typing import TYPE_CHECKING

from srgp_pymc.cli.inputs import load_stocks
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.notes import Note

if TYPE_CHECKING:
    from srgp_pymc.data.stocks import Stocks

_IN_THE_STOCKS_NOTES = ("left_out", "more_caveats")


def load_many(args: argparse.Namespace, **options: bool) -> "Stocks":
    """`load_stocks`, warning only of what is in no stock's notes: the report gives those."""
    with collecting() as raised:
        stocks = load_stocks(args, **options)
    held = {Note.of(note).fact for stock in stocks.values() for note in stock.notes}
    warn(*(n for n in raised if n.fact not in held and n.code not in _IN_THE_STOCKS_NOTES))
    return stocks


def refuse_covariates(args: argparse.Namespace, model: str) -> None:
    """Refuse a flag of the readers that this `model` would never see."""
    if args.covariates:
        raise SrgpError(f"{model} takes no --covariate. Leave it out.")
