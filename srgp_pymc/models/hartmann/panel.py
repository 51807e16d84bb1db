"""Several stocks' points on one calendar, with every stock's spawners in each year used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, groupby

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note, Remedy, Setting

MEANINGS = ("zero", "unknown")
_FEWEST_POINTS = 5

type Absent = str | Mapping[str, str] | None


@dataclass(frozen=True)
class Panel:
    """The points that a model sees, stock by stock and in order of year within each.

    `absent` says, for some stocks, what a year without their spawners means: "zero" if none
    spawned, or "unknown", which leaves that year out for all stocks.
    """

    stocks: Mapping[str, StockData]
    absent: Mapping[str, str]

    @classmethod
    def of(cls, stocks: Mapping[str, StockData], absent: Absent) -> "Panel":
        """The panel of these stocks, with `absent` checked. One word stands for all stocks."""
        declared = dict.fromkeys(stocks, absent) if isinstance(absent, str) else absent
        declared = {} if declared is None else declared
        if not isinstance(declared, Mapping):
            raise SrgpError('absent must be "zero", "unknown", or a mapping from stocks to those.')
        for name, meaning in declared.items():
            if name not in stocks:
                raise SrgpError(f"absent names {name!r}, but the stocks are {listing(stocks)}.")
            if meaning not in MEANINGS:
                raise SrgpError(
                    f"absent cannot be {meaning!r}. Write 'zero' if none spawned in a stock's "
                    "absent years, or 'unknown' to leave those years out."
                )
        undated = [name for name, stock in stocks.items() if not stock.has_years]
        if undated and len(stocks) > 1:
            raise SrgpError(
                f"There are no years for {listing(undated)}, so the stocks cannot be lined up. "
                "Give every stock its brood years."
            )
        panel = cls(stocks, {name: declared[name] for name in stocks if name in declared})
        for name, kept in panel._kept.items():
            if kept.sum() < _FEWEST_POINTS:
                raise SrgpError(
                    f"{name} has {kept.sum()} years left once those with unknown spawners are "
                    f"out, and needs {_FEWEST_POINTS}. Declare 'zero' for stocks that did not "
                    "spawn in their absent years, or fit stocks that overlap more."
                )
        return panel

    @property
    def names(self) -> list[str]:
        return list(self.stocks)

    @cached_property
    def _kept(self) -> dict[str, np.ndarray]:
        needed = [
            self.stocks[name].known_spawners
            for name, meaning in self.absent.items()
            if meaning == "unknown"
        ]
        return {
            name: np.array([all(year in known for known in needed) for year in stock.year.tolist()])
            for name, stock in self.stocks.items()
        }

    def _column(self, attribute: str) -> np.ndarray:
        return np.concatenate(
            [getattr(stock, attribute)[self._kept[name]] for name, stock in self.stocks.items()]
        )

    @cached_property
    def stock(self) -> np.ndarray:
        """Each point's stock, by its position in `names`."""
        return np.repeat(np.arange(len(self.stocks)), [k.sum() for k in self._kept.values()])

    @cached_property
    def year(self) -> np.ndarray:
        return self._column("year")

    @cached_property
    def y(self) -> np.ndarray:
        return self._column("y")

    @cached_property
    def spawners(self) -> np.ndarray:
        return self._column("spawners")

    @cached_property
    def mean_spawners(self) -> np.ndarray:
        return self.by_stock(self.spawners)

    @cached_property
    def s(self) -> np.ndarray:
        """Each point's spawners over its stock's mean."""
        return self.spawners / self.mean_spawners[self.stock]

    @property
    def labels(self) -> list[str]:
        """A name for each point: its stock and year."""
        names = self.names
        return [f"{names[j]} {year}" for j, year in zip(self.stock, self.year, strict=True)]

    def by_stock(self, values: np.ndarray) -> np.ndarray:
        """The mean over each stock's points."""
        return np.bincount(self.stock, values) / np.bincount(self.stock)

    def competitors(self, years: Iterable[int]) -> np.ndarray:
        """Every stock's s in these years, of shape (years, stocks). NaN where it is unknown."""
        columns, years = [], list(years)
        for name, stock in self.stocks.items():
            known, otherwise = stock.known_spawners, np.nan
            if self.absent.get(name) == "zero":
                otherwise = 0.0
            columns.append([known.get(year, otherwise) for year in years])
        return np.transpose(columns) / self.mean_spawners

    def require_competitors(self) -> None:
        """Refuse a panel in which some stock's spawners are unknown in a year that is used."""
        years = np.unique(self.year)
        unknown = dict(zip(self.names, np.isnan(self.competitors(years)).T, strict=True))
        lacking = {name: years[where] for name, where in unknown.items() if where.any()}
        if lacking:
            gaps = "; ".join(f"{name} in {spans(where)}" for name, where in lacking.items())
            first = next(iter(lacking))
            fact = (
                f"Competition (+dd) needs every stock's spawners in each year used, and there are "
                f"none for {gaps}."
            )
            mend = Remedy(
                "Say for each of these stocks what an absent year means: 'zero' if none spawned "
                "(as for odd-year pink salmon), or 'unknown' to leave the year out for all stocks. "
                "For example {}. Or choose variants without +dd.",
                Setting("absent", {first: "unknown"}),
            )
            raise SrgpError(Note("absent_undeclared", fact, mend, stocks=list(lacking)))

    def strangers(self) -> list[tuple[str, str]]:
        """The pairs of stocks that share no year."""
        years = {name: set(self.year[self.stock == j]) for j, name in enumerate(self.stocks)}
        return [(a, b) for a, b in combinations(years, 2) if years[a].isdisjoint(years[b])]

    def dropped(self) -> dict[str, np.ndarray]:
        """The years that stocks lose because another stock's spawners are unknown."""
        kept = self._kept
        return {
            name: s.year[~kept[name]] for name, s in self.stocks.items() if not kept[name].all()
        }

    def doubtful_zeros(self) -> dict[str, list[int]]:
        """Years taken as zero spawners that look more like a lack of records.

        Those are the years that had recruits, or lie a usual step or more beyond the series.
        """
        doubtful = {}
        for name in (name for name, meaning in self.absent.items() if meaning == "zero"):
            stock = self.stocks[name]
            known = list(stock.known_spawners)
            bred = [
                row.year for row in stock.left_out if np.isnan(row.spawners) and row.recruits > 0
            ]
            step, used = np.median(np.diff(known)), np.unique(self.year)
            beyond = (used <= known[0] - step) | (used >= known[-1] + step)
            if len(years := used[beyond | np.isin(used, bred)]):
                doubtful[name] = years.tolist()
        return doubtful


def spans(years: Iterable[int]) -> str:
    """Years with their runs closed up: ``1954-1959, 1962``."""
    years = list(years)
    if len(years) > 3 and set(np.diff(years)) == {2}:
        return f"every other year of {years[0]}-{years[-1]}"
    runs = [
        [year for _, year in run]
        for _, run in groupby(enumerate(years), key=lambda pair: pair[1] - pair[0])
    ]
    return listing(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)
