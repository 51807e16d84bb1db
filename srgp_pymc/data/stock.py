"""One stock's spawners and recruits, validated and immutable."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgp_pymc.data import validate
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.state import SERIES, SETTINGS, STATED, attributes, compared
from srgp_pymc.data.validate import Floats, Ints, LeftOut
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.notes import Note, stored

FAR_FROM_ORIGIN = 0.25
"""The greatest reach, min S / max S, at which Sugeno (2012) tested the estimates of f(0)."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class StockData:
    """Spawners S and the recruits R that they produced, one pair a brood year.

    Rows are sorted by year. Those with a missing or zero value are left out with a warning,
    and kept in `left_out`; `spawners`, `recruits`, `year` and `covariates` hold the rest.

    Parameters
    ----------
    spawners, recruits
        In any units. Recruits stand in the row of the spawners that produced them.
    year
        Brood years. Without them the rows are numbered from 1.
    name, group, species, spawner_units, recruit_units
        Labels. Stocks of one `group` share a distribution in the hierarchical models.
    spr0
        Spawners that one recruit yields over its life, unfished, in these columns' own
        units; 1 where both count the same thing. It sets the replacement line.
    natural_mortality
        The adults' instantaneous rate M, per year.
    covariates
        Named series, one value a row. NaN is allowed until a model uses the series.
    semelparous
        Whether the fish spawn once, so that annual and lifetime rates are the same.
    notes
        Caveats to carry into reports.
    source
        Where the numbers came from. The readers state the file, columns and lag here.
        It plays no part in equality.
    fishery
        The catches, harvest rates or F on record, which advice is held against. No model is
        fitted to them, and they play no part in equality.
    recruit_age
        The recruits' age in years, at which a biology must start. It plays no part in equality.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> spawners = [120, 340, 80, 510, 260, 45, 410, 190]  # simulated
    >>> recruits = [460, 610, 250, 540, 820, 190, 480, 700]
    >>> data = srgp.StockData(spawners, recruits, range(2001, 2009), name="Creek", spr0=1)
    >>> data
    StockData("Creek", 8 pairs, 2001-2008, spr0=1)
    """

    spawners: Floats
    recruits: Floats
    year: Ints
    name: str | None
    spr0: float | None
    natural_mortality: float | None
    group: str | None
    covariates: Mapping[str, Floats]
    semelparous: bool
    species: str | None
    spawner_units: str | None
    recruit_units: str | None
    source: str | None
    fishery: Fishery | None
    recruit_age: int | None
    stated_spr0: tuple[float, ...]
    """Any `spr0` that the stock's own assessment reports. A biology is checked against it."""
    reading: tuple[str, ...]
    """The clauses of `source`, where a reader wrote it."""
    has_years: bool
    left_out: tuple[LeftOut, ...]
    _given_notes: tuple[str, ...]

    def __init__(
        self,
        spawners: ArrayLike,
        recruits: ArrayLike,
        year: ArrayLike | None = None,
        name: str | None = None,
        spr0: float | None = None,
        natural_mortality: float | None = None,
        group: str | None = None,
        *,
        covariates: Mapping[str, ArrayLike] | pd.DataFrame | None = None,
        semelparous: bool = False,
        species: str | None = None,
        spawner_units: str | None = None,
        recruit_units: str | None = None,
        notes: Iterable[str] = (),
        source: str | None = None,
        fishery: Fishery | None = None,
        recruit_age: int | None = None,
    ) -> None:
        self._fill(
            {
                "spawners": spawners,
                "recruits": recruits,
                "year": year,
                "name": name,
                "spr0": spr0,
                "natural_mortality": natural_mortality,
                "group": group,
                "covariates": covariates,
                "semelparous": semelparous,
                "species": species,
                "spawner_units": spawner_units,
                "recruit_units": recruit_units,
                "notes": notes,
                "source": source,
                "fishery": fishery,
                "recruit_age": recruit_age,
            }
        )
        self._warn_of(self._series_notes(self.left_out))

    def _fill(self, given: Mapping[str, Any]) -> None:
        try:
            state = attributes(given)
        except SrgpError as error:
            if given.get("name") is None:
                raise
            raise error.about(given["name"]) from None
        vars(self).update(state)

    def _warn_of(self, notes: Iterable[str]) -> None:
        warn(*(Note.of(note).about(self.name) for note in notes))

    def _series_notes(self, left_out: Sequence[LeftOut]) -> tuple[str, ...]:
        return validate.series_notes(self.year, self.recruits, left_out, dated=self.has_years)

    def __len__(self) -> int:
        return len(self.spawners)

    @property
    def y(self) -> Floats:
        """ln(R spr0 / S), with spr0 = 1 where it is undeclared."""
        return np.log(self.recruits) - np.log(self.spawners) + math.log(self.spr0 or 1.0)

    @property
    def x(self) -> Floats:
        """S / max S."""
        return self.spawners / self.spawners.max()

    @property
    def reach(self) -> float:
        """min S / max S: how near the data come to the origin (smaller is nearer)."""
        return float(self.spawners.min() / self.spawners.max())

    @property
    def contrast(self) -> float:
        """max S / min S."""
        return float(self.spawners.max() / self.spawners.min())

    @property
    def known_spawners(self) -> dict[int, float]:
        """Spawners by year wherever they are known, in the years left out too."""
        known = dict(zip(self.year.tolist(), self.spawners.tolist(), strict=True))
        known |= {row.year: row.spawners for row in self.left_out if not math.isnan(row.spawners)}
        return dict(sorted(known.items()))

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats about these data, the years left out included."""
        return self._given_notes + self._series_notes(self.left_out)

    @property
    def origin_caveat(self) -> Note | None:
        """Why π and ln α deserve doubt, if the data lie far from the origin."""
        if self.reach <= FAR_FROM_ORIGIN:
            return None
        return Note(
            "far_from_origin",
            f"The data lie far from the origin: the fewest spawners are {self.reach:.0%} of the "
            "most. π and ln α describe a stock near zero spawners, so they rest mostly on the "
            "prior and the model's form.",
            reach=self.reach,
        )

    def replace(self, **changes: Any) -> "StockData":
        """A copy with some of the constructor's arguments changed.

        New series line up with the usable rows. New `spawners` or `year` discard the record
        of the rows left out and of the fishery, which would no longer be in the same terms.
        """
        known = (*SERIES, *SETTINGS, "covariates", "notes", *STATED)
        if unknown := sorted(set(changes) - set(known)):
            raise SrgpError(f"StockData has no {listing(unknown)}. It has {listing(known)}.")
        given = self.to_dict()
        if changes.keys() & {"spawners", "recruits"}:
            given["stated_spr0"] = ()
        if "source" in changes:
            given["reading"] = ()
        if "year" in changes:
            given["has_years"] = changes["year"] is not None
        if changes.keys() & {"spawners", "year"}:
            given |= {"left_out": [], "fishery": None}
            if not self.has_years:
                given["year"] = None
        if "notes" in changes:
            notes = changes["notes"]
            own = self._series_notes(self.left_out)
            changes["notes"] = (
                notes if isinstance(notes, str) else [n for n in notes if n not in own]
            )
        copy = self.from_dict(given | changes)
        before = {row["year"] for row in given["left_out"]}
        fresh = copy._series_notes([row for row in copy.left_out if row.year not in before])
        copy._warn_of(note for note in fresh if note not in self._series_notes(()))
        return copy

    def until(self, year: int) -> "StockData":
        """The brood years up to and including `year`."""
        return self.between(None, year)

    def between(self, first: int | None, last: int | None) -> "StockData":
        """The brood years from `first` to `last`, both included. None leaves an end open."""
        low, high = -math.inf if first is None else first, math.inf if last is None else last
        return self._only(lambda year: low <= year <= high)

    def without(self, *years: int) -> "StockData":
        """All brood years but these."""
        if absent := set(years).difference(self.year.tolist(), (r.year for r in self.left_out)):
            raise SrgpError(
                f"There is no brood year {listing(map(repr, absent))} to leave out. The years "
                f"run from {self.year[0]} to {self.year[-1]}."
            )
        return self._only(lambda year: year not in years)

    def _only(self, wanted: Callable[[int], bool]) -> "StockData":
        keep = np.array([wanted(year) for year in self.year.tolist()])
        given = self.to_dict()
        given |= {key: getattr(self, key)[keep] for key in SERIES}
        given["covariates"] = {key: values[keep] for key, values in self.covariates.items()}
        given["left_out"] = [row for row in given["left_out"] if wanted(row["year"])]
        return self.from_dict(given)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as values that JSON holds exactly (None for NaN)."""
        return {
            **{key: getattr(self, key) for key in (*SETTINGS, "has_years")},
            **{key: getattr(self, key).tolist() for key in SERIES},
            "covariates": {key: _plain(v.tolist()) for key, v in self.covariates.items()},
            "left_out": [dict(zip(row._fields, _plain(row), strict=True)) for row in self.left_out],
            **stored(self._given_notes),
            **({"fishery": self.fishery.to_dict()} if self.fishery else {}),
            **({"recruit_age": self.recruit_age} if self.recruit_age is not None else {}),
            **({"stated_spr0": list(self.stated_spr0)} if self.stated_spr0 else {}),
            **({"reading": list(self.reading)} if self.reading else {}),
        }

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> "StockData":
        """The inverse of `to_dict`. It validates as the constructor does, but never warns."""
        stock = cls.__new__(cls)
        stock._fill(state)
        return stock

    def to_frame(self) -> pd.DataFrame:
        """The usable rows: year, spawners, recruits and any covariates."""
        extra = {f"{k}_covariate" if k in SERIES else k: v for k, v in self.covariates.items()}
        return pd.DataFrame({key: getattr(self, key) for key in SERIES} | extra)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StockData):
            return NotImplemented
        return compared(self) == compared(other)

    def __hash__(self) -> int:
        return hash((self.name, self.spawners.tobytes(), self.recruits.tobytes()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        parts = [json.dumps(self.name, ensure_ascii=False)] if self.name else []
        parts.append(f"{len(self)} pairs")
        if self.has_years:
            parts.append(f"{self.year[0]}-{self.year[-1]}")
        if self.left_out:
            parts.append(f"{len(self.left_out)} left out")
        parts.append("spr0 undeclared" if self.spr0 is None else f"spr0={self.spr0:g}")
        if self.covariates:
            parts.append(f"covariates={list(self.covariates)}")
        if self.source:
            parts.append(f"from {self.source}")
        return f"StockData({listing(parts)})"


def _plain(values: Iterable[Any]) -> list[Any]:
    return [None if isinstance(v, float) and math.isnan(v) else v for v in values]
