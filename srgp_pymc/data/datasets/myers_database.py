"""Ransom Myers' Stock Recruitment Database."""

import contextlib
import functools
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data.datasets.download import Source, fetch
from srgp_pymc.data.datasets.myers_units import catch_factor, convert_spr0
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.validate import Floats, TooFewPairs, observed_span
from srgp_pymc.notes import Note

SOURCE = Source(
    "cfree14/sst_recruitment",
    "134104d76152f1869209e0eb883036274da156a1",
    "data/ramsr_web/ramsr_stock_recruit_data.csv",
    "0c6c3437d3474e1eef7ef6011cba02529d936fb67a118eb272d03c296566109e",
)

_PACIFIC_SALMON = {
    f"Oncorhynchus {name}" for name in ("gorbuscha", "keta", "kisutch", "nerka", "tshawytscha")
}
_SPAWNER_UNIT_ERRATA = {"COD3M3": "Tonnes"}
_GREATEST_MORTALITY = 5.0
_PLAUSIBLE_REPLACEMENT = (0.1, 100.0)
_PLAUSIBLE_CATCH = (0.01, 12.0)
"""A typical year's catch over its spawners. Fraser sockeye reach 10; wrong labels lie beyond."""
_GREATEST_F = 10.0
"""Two series have their catches in the column for F."""


def myers() -> dict[str, StockData]:
    """The 572 series of Myers' database that have five or more positive pairs.

    The file is downloaded on first use, into `SRGP_DATA_DIR` if that is set. Loading does not warn:
    each stock's caveats are in its `notes`.

    Returns
    -------
    dict of StockData
        By stock id; some populations appear under several. `group` is the taxonomic order. `spr0`
        is converted to each series' own units, or left undeclared with the reason in `notes`.
        `fishery` has the database's F, and its landings where their label converts to the
        spawners'.
    """
    return dict(_load(fetch(SOURCE)))


@functools.cache
def _load(file: Path) -> dict[str, StockData]:
    table = pd.read_csv(file, dtype={"m": str}, encoding_errors="replace", low_memory=False)
    year, spawners, recruits = (table[name].to_numpy(float) for name in ("year", "ssb", "r"))
    landings, f = (pd.to_numeric(table[name], errors="coerce").to_numpy() for name in ("tl", "f"))
    labels = table.drop_duplicates("stockid").set_index("stockid").astype(object)
    about = labels.where(labels.notna(), None).to_dict("index")
    stocks = {}
    for name, rows in table.groupby("stockid").indices.items():
        units = _SPAWNER_UNIT_ERRATA.get(name, about[name]["ssb_units"])
        factor = catch_factor(about[name]["tl_units"] or "", units or "") or math.nan
        fishery = _fishery(year[rows], spawners[rows], factor * landings[rows], f[rows])
        rows = rows[observed_span(year[rows], spawners[rows], recruits[rows])]
        series = {"year": year[rows], "spawners": spawners[rows], "recruits": recruits[rows]}
        ratios = [r / s for s, r in zip(spawners[rows], recruits[rows], strict=True) if s > 0 < r]
        typical = sorted(ratios)[len(ratios) // 2] if ratios else math.nan
        with contextlib.suppress(TooFewPairs):
            described = _describe(name, about[name], typical) | {"fishery": fishery}
            stocks[name] = StockData.from_dict(series | described)
    return stocks


def _fishery(year: Floats, spawners: Floats, catch: Floats, f: Floats) -> Fishery | None:
    """The catches and F, each only if its size is believable."""
    both = (catch > 0) & (spawners > 0)
    typical = np.median(catch[both] / spawners[both]) if both.any() else math.nan
    unknown = np.full(len(year), np.nan)
    catch = catch if _PLAUSIBLE_CATCH[0] < typical < _PLAUSIBLE_CATCH[1] else unknown
    f = unknown if (f > _GREATEST_F).any() else f
    known = ~(np.isnan(catch) & np.isnan(f))
    return Fishery(year[known], catch=catch[known], f=f[known]) if known.any() else None


def _describe(name: str, row: dict[str, Any], recruits_per_spawner: float) -> dict[str, Any]:
    """A series' labels and constants, with a note for each doubt."""
    notes = []
    spawner_units = _SPAWNER_UNIT_ERRATA.get(name, row["ssb_units"])
    if spawner_units != row["ssb_units"]:
        fact = (
            f"The database labels the spawners {row['ssb_units']!r}; "
            f"by their size they are {spawner_units.lower()}."
        )
        notes.append(Note("units_corrected", fact))

    spr0 = None
    if row["sprf0"] is None:
        notes.append(Note("spr0_undeclared", "spr0 is undeclared: the database gives none."))
    elif (spr0 := convert_spr0(row["sprf0"], spawner_units or "", row["r_units"] or "")) is None:
        fact = (
            f"spr0 is undeclared: the database's {row['sprf0']:g} per recruit cannot be converted "
            f"to spawners in {spawner_units!r} and recruits in {row['r_units']!r}."
        )
        notes.append(Note("spr0_undeclared", fact))
    elif not _PLAUSIBLE_REPLACEMENT[0] < recruits_per_spawner * spr0 < _PLAUSIBLE_REPLACEMENT[1]:
        fact = (
            f"With the database's spr0 a typical spawner replaces itself "
            f"{recruits_per_spawner * spr0:.3g} times: its unit labels may be wrong."
        )
        notes.append(Note("spr0_doubtful", fact))

    mortality = float(pd.to_numeric(row["m"] or math.nan, errors="coerce"))
    usable = 0 < mortality <= _GREATEST_MORTALITY
    if row["m"] and not usable:
        fact = f"Natural mortality is undeclared: the database gives {row['m']!r}."
        notes.append(Note("mortality_undeclared", fact))
    return {
        "name": name,
        "group": row["order"],
        "species": row["species"],
        "semelparous": row["species"] in _PACIFIC_SALMON,
        "spr0": spr0,
        "natural_mortality": mortality if usable else None,
        "spawner_units": spawner_units,
        "recruit_units": row["r_units"],
        "recruit_age": int(row["r_age"]) if str(row["r_age"]).isdecimal() else None,
        "notes": notes,
    }
