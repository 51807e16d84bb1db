"""What each reference point means, and a curve's solution in those terms and the table's units."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from srgp_pymc.analysis.censoring import BOUND, SIDE
from srgp_pymc.data import StockData
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.equilibria import Solution
from srgp_pymc.numerics.native import Array

MEANINGS = {
    "b0": "unfished spawners: the stable equilibrium",
    "r0": "recruits at B_0, in the table's units",
    "steepness": "recruits at 20% of B_0, as a share of R_0",
    "b_msy": "spawners that give the maximum sustainable yield",
    "msy": "the maximum sustainable yield: the catch C at B_MSY, in spawner units",
    "u_msy": "the harvest rate at B_MSY, C / (spawners + C)",
    "f_msy": "C / spawners at B_MSY: a ratio, not an instantaneous fishing mortality",
    "spr_msy": "spawners per recruit at B_MSY, as a share of the unfished number",
    "s_max": "spawners that give the most recruits",
    "s_gen": "the fewest spawners that rebuild to B_MSY in one generation",
    "allee_threshold": "spawners below which the stock declines to nothing, even unfished",
}
SHARES = ("undefined", "extrapolated", "censored")
DOUBTFUL_SHARE = 0.05
"""Enough draws to decide where a 95% interval ends."""
BY_GENERATION = Note(
    "by_generation",
    "Natural mortality is not declared, so yields and harvest rates are a generation's, not a "
    "year's.",
    Remedy(
        "For a year's, give {}, or {} if the fish spawn once.",
        "natural_mortality",
        Setting("semelparous", True),
    ),
)
ON_POINTS = (
    "by_generation",
    "no_yield",
    "no_peak",
    "b_msy_below_data",
    "b0_beyond_data",
    "no_value",
)
"""The codes of the notes that matter only beside the reference points."""
NOT_FOR_ADVICE = ("conditional_gp", "unconditional_gp")
"""Sugeno's GPs. They predict real stocks no better than Ricker, and are for π and ln α."""
# The spawners at which each quantity is read, where that is not the quantity itself.
_READ_AT = dict.fromkeys(("r0", "steepness"), "b0")
_READ_AT |= dict.fromkeys(("msy", "u_msy", "f_msy", "spr_msy"), "b_msy")


class Points(NamedTuple):
    """Draws of the points by name, and the coordinates that mark the censored ones."""

    values: dict[str, Array]
    marks: dict[str, np.ndarray]

    @classmethod
    def marked(cls, values: dict[str, Array], censored: Mapping[str, tuple[Any, Any]]) -> "Points":
        """From the side on which each point is censored in each draw, and its bound there."""
        marks = {}
        for name, (which, bound) in censored.items():
            marks[SIDE.format(name)] = which.astype(np.int8)
            marks[BOUND.format(name)] = np.where(which != 0, bound, values[name])
        return cls(values, marks)


def advice_caveats(curves: Iterable[str]) -> list[Note]:
    """The note on reference points from the curves of these names, if any is not for advice."""
    unfit = [name for name in dict.fromkeys(curves) if name in NOT_FOR_ADVICE]
    return [not_for_advice(unfit)] if unfit else []


def not_for_advice(unfit: list[str]) -> Note:
    """The note that reference points from these GPs are not for advice."""
    names = " and ".join(f"the {name.replace('_gp', ' GP')}" for name in unfit)
    fact = (
        f"The reference points rest on {names}: a model for how a very small stock fares, and not "
        "for advice on catches. For advice, run srgp assess, which fits the recommended models."
    )
    return Note("not_for_advice", fact, models=unfit)


def annual_share(data: StockData) -> float | None:
    """m, the share of adults that die in a year: 1 − e^−M, or 1 for fish that spawn once."""
    if data.semelparous:
        return 1.0
    return None if data.natural_mortality is None else -float(np.expm1(-data.natural_mortality))


def yield_period(data: StockData) -> str:
    """The time over which this stock's yields and harvest rates are taken."""
    return "generation" if annual_share(data) is None else "year"


def catch_share(f: Array, data: StockData) -> Array:
    """C / S, where the catch C = m (R − S) holds the spawners at S, and f = ln(R/S)."""
    return (annual_share(data) or 1.0) * np.expm1(f)


def in_units(found: Solution, data: StockData) -> Points:
    """Every point of `MEANINGS`. One that lies beyond the most spawners seen is bounded there."""
    top, per_recruit = data.spawners.max(), data.spr0 or 1.0
    ratio, side = catch_share(found.gain, data), found.msy_side
    values = {
        "b0": top * found.b0,
        "r0": top * found.b0 / per_recruit,
        "steepness": found.steepness,
        "b_msy": top * found.b_msy,
        "msy": top * np.nan_to_num(found.b_msy) * ratio,
        "u_msy": ratio / (1 + ratio),
        "f_msy": ratio,
        "spr_msy": np.exp(-found.gain),
        "s_max": top * found.s_max,
        "s_gen": top * found.s_gen,
        "allee_threshold": top * found.allee_threshold,
    }
    # A formula's rates at a far peak follow from its shape within the data, so they stand. Those
    # read at the edge are bounds if recruits per spawner go on falling as spawners rise.
    at_edge = np.where(found.b_msy > 1, 0, side)
    edge_yield = top * catch_share(found.edge_gain, data)
    censored = {
        "b0": (found.b0_beyond, top),
        "r0": (found.b0_beyond, top / per_recruit),
        "b_msy": (side, np.minimum(values["b_msy"], top)),
        "msy": (np.abs(side), np.where(side > 0, edge_yield, values["msy"])),
        "u_msy": (-at_edge, values["u_msy"]),
        "f_msy": (-at_edge, values["f_msy"]),
        "spr_msy": (at_edge, values["spr_msy"]),
        "s_max": (found.s_max_beyond, top),
        "s_gen": (side, top * found.edge_s_gen),
    }
    return Points.marked(values, censored)


def doubts_of(draws: Mapping[Any, Any], name: str, data: StockData) -> dict[str, Any]:
    """Which draws of a point are each of `SHARES`. `draws` holds the values and their marks."""
    bound = draws.get(BOUND.format(name), draws[name])
    censored = draws.get(SIDE.format(name), np.zeros(bound.shape)) != 0
    level = _READ_AT.get(name, name)
    at, beyond = draws[level], draws.get(SIDE.format(level), 0) != 0
    least = 0.2 * at if name == "steepness" else at
    outside = (least < data.spawners.min()) | (at > data.spawners.max()) | beyond
    return dict(zip(SHARES, (np.isnan(bound), outside & ~np.isnan(bound), censored), strict=True))
