"""Reference points as every finding reads them. A row is one of `summarize`'s."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.by_age import age_reference_points
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.headline import headline
from srgp_pymc.analysis.points import catch_share
from srgp_pymc.analysis.reference import solved
from srgp_pymc.analysis.results import CENSORING, ENDS, summarize
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import collecting

MOST_CURVES = 0.5
"""What is true of this share of the plausible curves is said of the stock."""
BEYOND_BELIEF = 20
"""A yield of this many times the most spawners seen points to wrong units, and is not quoted."""
FAR_BELOW, FAR_ABOVE = 5, 10
"""An interval's end is left open under the median / FAR_BELOW, or over FAR_ABOVE times it."""
LONG_LIVED = 0.7
"""Under this natural mortality, over half the adults live to spawn again."""
STATED = ("curve", "yield_per", "productivity")
"""The attributes that say what a table's figures rest on."""
HEADLINE_COLUMNS = [*ENDS, "undefined", *CENSORING]


class Outlook(StrEnum):
    """What the curves say of the greatest lasting catch."""

    NO_YIELD = "no_yield"
    BEYOND_BELIEF = "beyond_belief"
    NO_PEAK = "no_peak"
    PEAK = "peak"


def lacking(point: Any) -> Any:
    """Whether most curves have no such point. Without a B_MSY, no catch is sustainable."""
    return point["undefined"] >= MOST_CURVES


def only_bounded(point: Any) -> Any:
    """Whether the data only bound the point in most curves."""
    return point["censored"] >= MOST_CURVES


def most_quoted(data: StockData) -> float:
    """The greatest amount to quote: one that does not round up to `BEYOND_BELIEF`."""
    return 0.95 * BEYOND_BELIEF * float(data.spawners.max())


def outlook_of(points: pd.DataFrame, data: StockData) -> Outlook:
    """The outlook of one fit's `b_msy` and `msy`."""
    if lacking(points.loc["b_msy"]):
        return Outlook.NO_YIELD
    if points["median"]["msy"] > most_quoted(data):
        return Outlook.BEYOND_BELIEF
    return Outlook.NO_PEAK if only_bounded(points.loc["b_msy"]) else Outlook.PEAK


def spawns_once(data: StockData) -> bool:
    """Whether the stock is managed as salmon are: by counts of fish, and an escapement goal."""
    return data.semelparous or (data.spr0 == 1 and not data.natural_mortality)


def long_lived(data: StockData) -> bool:
    """Whether the spawners span many ages, so that a yield depends on which of them are fished."""
    mortality = data.natural_mortality
    return not data.semelparous and mortality is not None and mortality < LONG_LIVED


def surplus(data: StockData) -> np.ndarray:
    """Each brood's own sustainable catch."""
    return data.spawners * catch_share(data.y, data)


def main_quantities(data: StockData, biology: Biology | None) -> list[str]:
    """The points by which one fit of this stock is compared with another."""
    return ["b_msy", "msy", "f_msy" if biology else "u_msy"] if data.spr0 else ["s_half"]


def main_points(fits: Fits, biology: Biology | None) -> pd.DataFrame:
    """The `main_quantities` of the one fit, or of the average of several."""
    quantities = main_quantities(fits.data, biology)
    if fits.data.spr0 is None:
        return headline(fits.traces[fits.first], quantities, None, fits.bias_correct)
    if biology:
        draws = fits.together(age_reference_points, biology=biology, bias_correct=fits.bias_correct)
    else:
        with collecting():
            draws = point_draws(fits)[fits.lead]
    return narrowed(summarize(draws[quantities]), quantities)


def narrowed(points: pd.DataFrame, quantities: list[str]) -> pd.DataFrame:
    """One fit's points with these rows, and the columns of `headline`."""
    table = points.loc[quantities, HEADLINE_COLUMNS].rename_axis("quantity")
    table.attrs = {}
    return table


def point_draws(fits: Fits, seed: int = 0, at: np.ndarray | None = None) -> dict[str, xr.Dataset]:
    """The points of one curve for each draw of each model, and of their average."""
    draws = {
        name: solved(idata, CurveDraws(idata, fits.stated[name], fits.bias_correct), seed, at)
        for name, idata in fits.traces.items()
    }
    return fits.with_average(draws, seed)


def tabulate_points(draws: Mapping[str, xr.Dataset], prob: float) -> pd.DataFrame:
    """`summarize` of each model's points, by model and quantity."""
    parts = {name: summarize(result, prob=prob) for name, result in draws.items()}
    table = pd.concat(parts, names=["model", "quantity"])
    table.attrs = {"prob": prob} | {
        key: found.attrs[key] for found in draws.values() for key in STATED if key in found.attrs
    }
    return table
