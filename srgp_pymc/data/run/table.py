"""One stock's runs by calendar year, validated and immutable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgp_pymc.data import broods, validate
from srgp_pymc.data.run import checks, rough
from srgp_pymc.data.run.checks import TOTALS, Series
from srgp_pymc.data.smoothing import fixed_ages
from srgp_pymc.data.state import compared
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.validate import Floats, Ints
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.notes import Note, restored, stored

_LABELS = ("name", "units", "source")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class RunData:
    """The yearly runs of fish that spawn once, as they were counted. NaN marks a gap.

    `series` holds each count's `values` and `cv` by name: "escapement", "harvest", "run" and then
    the `indices`. `age_counts` has a row for each year and a column for each of `ages`.

    Parameters
    ----------
    year
        Calendar years. Those absent have no counts.
    escapement, harvest, run
        Any two of them, in one unit. A harvest of zero is a closed fishery, and exact.
    escapement_cv, harvest_cv, run_cv
        A number or a series. 0.1 is assumed for the first two, with a warning. A run with no CV
        only gives the harvest, or the escapement, by subtraction.
    ages
        The one age at which all return, or series by total age: counts, shares or fish.
    sample_size
        The effective number of fish aged, as a number or a series. By default it is the sum of
        counts, and 100 for shares or fish, with a warning.
    indices
        Other measures of the escapement, each right but for a constant: ``{name: (values, cv)}``.
    covariates
        Named series, which act on the brood that was spawned in that year.
    name, units
        Labels.
    notes, source
        As for `StockData`.
    """

    year: Ints
    series: Mapping[str, Series]
    ages: Ints
    age_counts: Floats
    covariates: Mapping[str, Floats]
    name: str | None
    units: str | None
    source: str | None
    notes: tuple[str, ...]

    def __init__(
        self,
        year: ArrayLike,
        *,
        ages: int | Mapping[int, ArrayLike],
        escapement: ArrayLike | None = None,
        escapement_cv: ArrayLike | None = None,
        harvest: ArrayLike | None = None,
        harvest_cv: ArrayLike | None = None,
        run: ArrayLike | None = None,
        run_cv: ArrayLike | None = None,
        sample_size: ArrayLike | None = None,
        indices: Mapping[str, tuple[ArrayLike, ArrayLike | None]] | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
        name: str | None = None,
        units: str | None = None,
        notes: Iterable[str] = (),
        source: str | None = None,
    ) -> None:
        given, years, found = locals(), validate.as_years(year), [*notes]
        series = checks.totals(given, years, found)
        for key, pair in (indices or {}).items():
            if key in (*TOTALS, "ages", "age", "year") or not (
                isinstance(pair, tuple) and len(pair) == 2
            ):
                raise SrgpError(f"Give the index {key!r} a name of its own, and (values, cv).")
            series[key] = checks.series(
                checks.counts(pair[0], years, key), pair[1], years, key, found
            )
        whole = series["escapement"].values + series["harvest"].values
        whole = np.where(np.isnan(whole), series["run"].values, whole)
        at_ages, table = checks.age_counts(ages, sample_size, years, whole, found)
        extra = {key: validate.as_numbers(v, key) for key, v in (covariates or {}).items()}
        validate.check_lengths({"year": years, **extra})
        state = {"year": years, "series": series, "ages": at_ages, "age_counts": table}
        self._fill(given | state | {"covariates": extra, "notes": found})
        doubts = (note for note in map(Note.of, self.notes) if note.code != "other_columns")
        warn(*(note.about(name) for note in doubts))

    def _fill(self, state: Mapping[str, Any], wanted: Any = True) -> None:
        """Keep the `wanted` rows in order of year, less those at either end with no counts."""
        year = np.array(state["year"], dtype=np.int64)
        counted = [np.array(values, dtype=float) > 0 for values, _ in state["series"].values()]
        seen = year[np.any(counted, axis=0) & wanted]
        rows = np.argsort(year)
        rows = rows[((year >= seen.min(initial=2**62)) & (year <= seen.max(initial=0)))[rows]]

        def kept(values: Any, kind: type = float) -> Any:
            array: np.ndarray = np.array(values, dtype=kind)[rows]
            array.flags.writeable = False
            return array

        vars(self).update(
            {key: state[key] for key in _LABELS},
            year=kept(year, np.int64),
            series=MappingProxyType({k: Series(*map(kept, s)) for k, s in state["series"].items()}),
            ages=np.array(state["ages"], dtype=np.int64),
            age_counts=kept(state["age_counts"]),
            covariates=MappingProxyType({k: kept(v) for k, v in state["covariates"].items()}),
            notes=tuple(dict.fromkeys(restored(state))),
        )
        rough.check_enough(self.year, self.series, self.ages, self.age_counts)

    def __len__(self) -> int:
        return len(self.year)

    @property
    def indices(self) -> list[str]:
        """The names of the indices of escapement."""
        return [name for name in self.series if name not in TOTALS]

    def brood_table(self) -> StockData:
        """The finished broods by plain arithmetic, as if every count were exact.

        Where the escapement was not counted, it is the mean of the indices, scaled to it.
        """
        table = rough.run_table(self.year, self.series, self.ages, self.age_counts)
        return self.stock(self.year, table.escapement, table.returns().sum(axis=1))

    def stock(self, year: Ints, spawners: Floats, recruits: Floats) -> StockData:
        """These broods, with this stock's labels, covariates and fishery."""
        covariates = {k: pd.Series(v, self.year).reindex(year) for k, v in self.covariates.items()}
        notes = [*self.notes, *filter(None, [fixed_ages(self.year, self.ages, self.age_counts)])]
        table = rough.run_table(self.year, self.series, self.ages, self.age_counts)
        harvest = self.series["harvest"].values
        fishery = broods.fishery_of(self.year, table.escapement, table.run, harvest)
        labels = {"name": self.name, "source": self.source, "notes": notes, "fishery": fishery}
        labels |= dict.fromkeys(("spawner_units", "recruit_units"), self.units)
        pairs = {"year": year, "spawners": spawners, "recruits": recruits, "covariates": covariates}
        return StockData.from_dict({**labels, **pairs, "spr0": 1.0, "semelparous": True})

    def until(self, year: int) -> "RunData":
        """What was known once the run of `year` had been counted."""
        earlier = RunData.__new__(RunData)
        earlier._fill(self.to_dict(), self.year <= year)
        return earlier

    def to_frame(self) -> pd.DataFrame:
        """The counts with their CVs, the age counts and any covariates, by year."""
        columns: dict[str, Any] = {"year": self.year}
        for name, (values, cv) in self.series.items():
            columns |= {} if np.isnan(values).all() else {name: values, f"{name}_cv": cv}
        if len(self.ages) > 1:
            columns |= {f"age{a}": n for a, n in zip(self.ages, self.age_counts.T, strict=True)}
        return pd.DataFrame(columns | dict(self.covariates))

    def to_dict(self) -> dict[str, Any]:
        """Everything, as values that JSON holds exactly (None for NaN)."""

        def plain(values: np.ndarray) -> list[Any]:
            return np.where(np.isnan(values), np.array(None), values).tolist()

        return {
            **{key: getattr(self, key) for key in _LABELS},
            **{key: plain(getattr(self, key)) for key in ("year", "ages", "age_counts")},
            "series": {key: [*map(plain, pair)] for key, pair in self.series.items()},
            "covariates": {key: plain(values) for key, values in self.covariates.items()},
            **stored(self.notes),
        }

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> "RunData":
        """The inverse of `to_dict`."""
        run = cls.__new__(cls)
        run._fill(state)
        return run

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RunData):
            return NotImplemented
        return compared(self) == compared(other)

    def __hash__(self) -> int:
        return hash((self.name, self.year.tobytes()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        seen = {name: int(np.sum(values >= 0)) for name, (values, _) in self.series.items()}
        parts = [repr(self.name)] if self.name else []
        parts += [f"{self.year[0]}-{self.year[-1]}", f"ages {self.ages.tolist()}"]
        parts += [f"{name} in {count} years" for name, count in seen.items() if count]
        return f"RunData({listing(parts)})"
