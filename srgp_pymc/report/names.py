"""What a page calls the things that files and the terminal name in code."""

import re
from collections.abc import Mapping

POINTS = {
    "b0": "B_0",
    "r0": "R_0",
    "steepness": "Steepness",
    "b_msy": "B_MSY",
    "msy": "MSY",
    "u_msy": "U_MSY",
    "f_msy": "Catch / spawners",
    "spr_msy": "SPR_MSY",
    "s_max": "S_max",
    "s_gen": "S_gen",
    "allee_threshold": "Allee threshold",
}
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


def in_prose(text: str) -> str:
    """The text with b0, r0 and b_msy as the page's tables name them."""
    return re.sub(r"\b(b0|r0|b_msy)\b", lambda found: POINTS[found[0]], text)


def plain(
    headings: list[str], rows: list[list[str]], models: Mapping[str, str]
) -> tuple[list[str], list[list[str]]]:
    """A table's text with its models, points and parameters by name. Stocks keep theirs."""
    glossaries = {"model": models, "point": POINTS, "parameter": PARAMETERS}
    columns = [glossaries.get(heading, {}) for heading in headings]
    renamed = [[names.get(c, c) for names, c in zip(columns, row, strict=True)] for row in rows]
    return [POINTS.get(heading, heading) for heading in headings], renamed
