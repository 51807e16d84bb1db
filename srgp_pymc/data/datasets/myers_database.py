"""Ransom Myers' Stock Recruitment Database."""

import contextlib
import functools
import math
from pathlib import Path
from typing import Any

import pandas as pd

from srgp_pymc.data.datasets.download import Source, fetch
from srgp_pymc.data.datasets.myers_units import convert_spr0
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.validate import TooFewPairs, observed_span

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


def myers() -> dict[str, StockData]:
    """The 572 series of Myers' database that have five or more positive pairs, by stock id.

    `group` is the taxonomic order. `spr0` is converted to each series' own units, or left
    undeclared with the reason in `notes`. Some populations appear under several ids.
    Loading does not warn: each stock's caveats are in its `notes`.

    The file is downloaded on first use, into `SRGP_DATA_DIR` if that is set.
    """
    return dict(_load(fetch(SOURCE)))


@functools.cache
def _load(file: Path) -> dict[str, StockData]:
    table = pd.read_csv(file, dtype={"m": str}, encoding_errors="replace", low_memory=False)
    year, spawners, recruits = (table[name].to_numpy(float) for name in ("year", "ssb", "r"))
    labels = table.drop_duplicates("stockid").set_index("stockid").astype(object)
    about = labels.where(labels.notna(), None).to_dict("index")
    stocks = {}
    for name, rows in table.groupby("stockid").indices.items():
        rows = rows[observed_span(year[rows], spawners[rows], recruits[rows])]
        series = {"year": year[rows], "spawners": spawners[rows], "recruits": recruits[rows]}
        ratios = [r / s for s, r in zip(spawners[rows], recruits[rows], strict=True) if s > 0 < r]
        typical = sorted(ratios)[len(ratios) // 2] if ratios else math.nan
        with contextlib.suppress(TooFewPairs):
            stocks[name] = StockData.from_dict(series | _describe(name, about[name], typical))
    return stocks


def _describe(name: str, row: dict[str, Any], recruits_per_spawner: float) -> dict[str, Any]:
    """A series' labels and constants, with a note for each doubt."""
    notes = []
    spawner_units = _SPAWNER_UNIT_ERRATA.get(name, row["ssb_units"])
    if spawner_units != row["ssb_units"]:
        notes.append(
            f"The database labels the spawners {row['ssb_units']!r}; "
            f"by their size they are {spawner_units.lower()}."
        )

    spr0 = None
    if row["sprf0"] is None:
        notes.append("spr0 is undeclared: the database gives none.")
    elif (spr0 := convert_spr0(row["sprf0"], spawner_units or "", row["r_units"] or "")) is None:
        notes.append(
            f"spr0 is undeclared: the database's {row['sprf0']:g} per recruit cannot be converted "
            f"to spawners in {spawner_units!r} and recruits in {row['r_units']!r}."
        )
    elif not _PLAUSIBLE_REPLACEMENT[0] < recruits_per_spawner * spr0 < _PLAUSIBLE_REPLACEMENT[1]:
        notes.append(
            f"With the database's spr0 a typical spawner replaces itself "
            f"{recruits_per_spawner * spr0:.3g} times: its unit labels may be wrong."
        )

    mortality = float(pd.to_numeric(row["m"] or math.nan, errors="coerce"))
    usable = 0 < mortality <= _GREATEST_MORTALITY
    if row["m"] and not usable:
        notes.append(f"Natural mortality is undeclared: the database gives {row['m']!r}.")
    return {
        "name": name,
        "group": row["order"],
        "species": row["species"],
        "semelparous": row["species"] in _PACIFIC_SALMON,
        "spr0": spr0,
        "natural_mortality": mortality if usable else None,
        "spawner_units": spawner_units,
        "recruit_units": row["r_units"],
        "notes": notes,
    }
