"""The names of quantities at age, as headings, TAF's and SAM's files, and FLR's slots."""

import re

from srgp_pymc.data.tables import names

BIOLOGY = {
    "M": ("M", "natural_mortality", "natmor", "natmort", "nm"),
    "maturity": ("maturity", "mat", "matprop", "proportion_mature", "propmat", "mo"),
    "stock_wt": ("stock_wt", "stock_weight", "wstock", "west", "sw", "weight", "wt"),
    "catch_wt": ("catch_wt", "catch_weight", "wcatch", "weca", "cw"),
    "selectivity": ("selectivity", "sel", "selex"),
    "F": ("F", "fishing_mortality", "fatage", "faa", "harvest"),
    "F_before_spawning": ("F_before_spawning", "harvest_spwn", "fprop", "propf", "pf"),
    "M_before_spawning": ("M_before_spawning", "m_spwn", "mprop", "propm", "pm"),
    "landings_wt": ("landings_wt", "landings_weight", "wlandings", "weland", "lw"),
    "landed_share": ("landed_share", "landed_fraction", "landfrac", "lf"),
}
NUMBERS = {
    "N": ("N", "stock_n", "natage", "naa"),
    "catch_n": ("catch_n", "catage", "canum", "cn"),
    "landings_n": ("landings_n", "latage", "lanum"),
    "discards_wt": ("discards_wt", "wdiscards", "wedis", "dw"),
}
REQUIRED = ("M", "maturity", "stock_wt")
SHARES = ("maturity", "F_before_spawning", "M_before_spawning", "landed_share")

_BY_NAME = {
    names.key(name): quantity for quantity, own in (BIOLOGY | NUMBERS).items() for name in own
}
_VAGUE = ("weight", "wt", "harvest", "n")
"""Beside other words, as in "survey_n", these may be anything."""


def named(text: str) -> str | None:
    """The quantity that has just this name."""
    return _BY_NAME.get(names.key(text)) or _BY_NAME.get(names.key(text).removesuffix("s"))


def mentioned(text: str) -> str | None:
    """The one quantity that the most words in a row name, as in "cod_stock_wt_2016"."""
    words = re.findall(r"[a-z]+", text.casefold())[:20]
    for count in (3, 2, 1):
        runs = {"".join(words[i : i + count]) for i in range(len(words) - count + 1)}
        if found := {named(run) for run in runs.difference(_VAGUE)} - {None}:
            return found.pop() if len(found) == 1 else None
    return None
