"""What a page calls the things that files and the terminal name in code."""

from collections.abc import Mapping

from srgp_pymc.assessment.points import spawns_once
from srgp_pymc.data import StockData

POINTS = {
    "b0": "B_0",
    "r0": "R_0",
    "steepness": "Steepness",
    "b_msy": "B_MSY",
    "msy": "MSY",
    "u_msy": "U_MSY",
    "f_msy": "Catch / spawners ratio",  # The f_msy by age, and ICES's, is a rate named F_MSY.
    "spr_msy": "SPR_MSY",
    "s_max": "S_max",
    "s_gen": "S_gen",
    "allee_threshold": "Allee threshold",
}
_IN_FISH = {"b0": "S_0", "b_msy": "S_MSY"}
PARAMETERS = {
    "ln_alpha": "ln α",
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "phi": "φ",
    "tau": "τ",
    "tau2": "τ²",
    "sigma": "σ",
    "sigma2": "σ²",
    "rho": "ρ",
    "drift_share": "drift's share of σ²",
}


def points_for(data: StockData) -> dict[str, str]:
    """`POINTS` in a stock's own terms: counts of fish are S, and a biomass is B."""
    return POINTS | _IN_FISH if spawns_once(data) else POINTS


def plain(
    headings: list[str], rows: list[list[str]], models: Mapping[str, str], points: Mapping[str, str]
) -> tuple[list[str], list[list[str]]]:
    """A table's text with its models, points and parameters by name. Stocks keep theirs."""
    glossaries = {"model": models, "point": points, "parameter": PARAMETERS}
    columns = [glossaries.get(heading, {}) for heading in headings]
    renamed = [[names.get(c, c) for names, c in zip(columns, row, strict=True)] for row in rows]
    return [points.get(heading, heading) for heading in headings], renamed
