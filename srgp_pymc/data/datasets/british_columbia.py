"""Fisheries and Oceans Canada's salmon series (Ogden et al. 2015)."""

import contextlib
import functools
import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from srgp_pymc.data.datasets.download import Source, fetch
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.smoothing import fixed_ages
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.validate import TooFewPairs, observed_span
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note

SOURCE = Source(
    "Pacific-salmon-assess/dfo_salmon_compilation",
    "aaeb068556c6f6e79cbd3bd3f95455e15a73b598",
    "data/raw data/multispecies/Salmon_RS_Database.csv",
    "ad88559cedfbff1fbe0cd56302fab282827e534913a68ea973b6a7c4db3bc381",
)

_UNIT = "CU or PFMA or aggregate"
_FEMALES = "effective females"
_AGE_SHARE = re.compile(r"Ret(\d)\.(\d)")
"""A column of the run's shares by age, named for the winters in fresh water and at sea."""
_SPECIES = {"chum": "keta", "pink": "gorbuscha", "sockeye": "nerka"}

SUBSETS: dict[str, Callable[[StockData], bool]] = {
    "fraser_sockeye": lambda stock: stock.spawner_units == _FEMALES,
    "skeena": lambda stock: str(stock.name).startswith("Area 04 "),
}


def bc_salmon(*, subset: str | None = None) -> dict[str, StockData]:
    """153 series of British Columbia chum, pink and sockeye salmon.

    The file is downloaded on first use, into `SRGP_DATA_DIR` if that is set. Loading does not warn:
    each stock's caveats are in its `notes`, among them whether its table was built with fixed age
    shares.

    Parameters
    ----------
    subset
        ``"fraser_sockeye"`` (17 stocks) or ``"skeena"`` (Area 4's chum, sockeye, and odd- and
        even-year pink).

    Returns
    -------
    dict of StockData
        By names like ``"Area 04 chum"`` and ``"Area 04 pink (odd)"``. `group` is chum, pink or
        sockeye. `spr0` is 1, except for Fraser sockeye, whose spawners are effective females.
        `fishery` holds the catches and harvest rates, if given.
    """
    if subset is not None and subset not in SUBSETS:
        raise SrgpError(f"There is no subset {subset!r}. Choose from {listing(SUBSETS)}.")
    stocks = _load(fetch(SOURCE))
    return {name: s for name, s in stocks.items() if subset is None or SUBSETS[subset](s)}


@functools.cache
def _load(file: Path) -> dict[str, StockData]:
    table = pd.read_csv(file, dtype={_UNIT: str}, encoding_errors="replace", low_memory=False)
    stocks = {}
    for (species, unit), rows in table.groupby(["Species", _UNIT]):
        with contextlib.suppress(TooFewPairs):
            stock = _stock(str(species).lower(), str(unit), rows)
            stocks[str(stock.name)] = stock
    return stocks


def _stock(species: str, unit: str, rows: pd.DataFrame) -> StockData:
    females = rows["EFS"].notna().any()
    columns = ["Year", "EFS" if females else "Spawner", "NTotRec"]
    year, spawners, recruits = rows[columns].to_numpy(float).T
    span = observed_span(year, spawners, recruits)
    notes = []
    if re.fullmatch(r"\d\d[EW]?", unit):
        unit = f"Area {unit}"
        fact = "This area's series overlaps those of the conservation units inside it."
        notes.append(Note("overlapping_series", fact))
    if females:
        fact = "spr0 is undeclared: spawners are effective females, recruits both sexes."
        notes.append(Note("spr0_undeclared", fact))
    if (recruits == 0).any():
        fact = "The zero recruitments in this database look like spreadsheet artefacts."
        notes.append(Note("doubtful_zeros", fact))
    if smoothed := _fixed_ages(rows):
        notes.append(smoothed)
    group = species.split()[0]
    return StockData.from_dict(
        {
            "name": f"{unit} {species}",
            "year": year[span],
            "spawners": spawners[span],
            "recruits": recruits[span],
            "spr0": None if females else 1.0,
            "group": group,
            "species": f"Oncorhynchus {_SPECIES[group]}",
            "semelparous": True,
            "spawner_units": _FEMALES if females else "fish",
            "recruit_units": "fish",
            "notes": notes,
            "fishery": _fishery(rows),
        }
    )


def _fixed_ages(rows: pd.DataFrame) -> Note | None:
    named = filter(None, map(_AGE_SHARE.fullmatch, rows.columns))
    ages = {name[0]: int(name[1]) + int(name[2]) + 1 for name in named}
    runs = rows[rows["Returns"].notna()]
    shares = runs[list(ages)].apply(pd.to_numeric, errors="coerce")
    return fixed_ages(runs["Year"], list(ages.values()), shares)


def _fishery(rows: pd.DataFrame) -> Fishery | None:
    fished = rows.dropna(subset=["Catch", "ExplRate"], how="all")
    if fished.empty:
        return None
    return Fishery(fished["Year"], catch=fished["Catch"], harvest_rate=fished["ExplRate"])
