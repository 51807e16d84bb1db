"""The flags that ask for a forecast."""

import argparse
import math
import re
from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING

from srgp_pymc.cli.options import assignments, finite
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Setting

if TYPE_CHECKING:
    from srgp_pymc.assessment.request import Broods
    from srgp_pymc.data import StockData

_THOUSANDS = re.compile(r"(\d+=)?\d{1,3}(,\d{3})+(\.\d*)?")


def add_forecast_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --forecast and --forecast-covariate."""
    add = parser.add_argument_group("forecast").add_argument
    add(
        "--forecast",
        nargs="*",
        action="extend",
        metavar="[YEAR=]SPAWNERS",
        help="forecast the recruits of the coming broods from these spawners; with no values, from "
        "the table's last years that have spawners and no recruits yet",
    )
    add(
        "--forecast-covariate",
        action="append",
        default=[],
        metavar="NAME=VALUE[,VALUE]",
        help="a covariate in the forecast: one value, or one for each brood (default: its mean)",
    )


def coming_broods(
    args: argparse.Namespace, data: "StockData", covariates: Collection[str]
) -> "Broods | None":
    """The broods to forecast, checked against the data and the models' `covariates`."""
    from srgp_pymc.assessment.request import Broods

    if args.forecast is None:
        if args.forecast_covariate:
            raise SrgpError("--forecast-covariate is for a forecast. Add --forecast.")
        return None
    spawners, years = _stated(args.forecast, data) if args.forecast else _waiting(data)
    values = {}
    for name, text in assignments(args.forecast_covariate, "--forecast-covariate").items():
        check_covariate(name, covariates, "--forecast-covariate")
        values[name] = [finite(part, f"--forecast-covariate {name}") for part in text.split(",")]
        if len(values[name]) not in (1, len(spawners)):
            raise SrgpError(
                f"--forecast-covariate {name} has {len(values[name])} values for "
                f"{len(spawners)} broods. Give one value, or one for each brood."
            )
    return Broods(spawners, years, values)


def check_covariate(name: str, covariates: Collection[str], flag: str) -> None:
    """Refuse a value for a covariate that no model has."""
    if name not in covariates:
        raise SrgpError(
            f"{flag} names {name}, and the models' covariates are: "
            f"{listing(covariates) or 'none'}. Add --covariate {name}, or leave it out."
        )


def _waiting(data: "StockData") -> tuple[list[float], list[int]]:
    """The spawners after the last pair whose recruits are still to come."""
    rows = [
        row
        for row in data.left_out
        if row.year > data.year[-1] and row.spawners > 0 and math.isnan(row.recruits)
    ]
    if not rows:
        raise SrgpError(
            "--forecast has no spawners to use: the data end with no year that has spawners and "
            f"no recruits. Give them, as in --forecast {data.spawners[-1]:.10g}."
        )
    return [row.spawners for row in rows], [row.year for row in rows]


def _stated(words: list[str], data: "StockData") -> tuple[list[float], list[int] | None]:
    from srgp_pymc.data.amounts import spawner_amount

    # Commas part the broods, unless they set off the thousands of one.
    parted = ([w] if _THOUSANDS.fullmatch(w) else w.strip(",").split(",") for w in words)
    entries = [entry.rpartition("=") for word in parted for entry in word]
    years = None
    if any(year for year, _, _ in entries):
        years = [int(year) if year.isdecimal() else data.year[-1] for year, _, _ in entries]
        if any(later <= earlier for earlier, later in pairwise([data.year[-1], *years])):
            raise SrgpError(
                f"--forecast needs a year for every brood or for none, rising and after "
                f"{data.year[-1]}, as in {data.year[-1] + 1}={data.spawners[-1]:.10g}."
            )
    amounts = (amount for _, _, amount in entries)
    return [spawner_amount(text, data.spawners, Setting("forecast")) for text in amounts], years
