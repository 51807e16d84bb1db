"""Share a table's rows among its stocks."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import combinations

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.choice import Chosen
from srgp_pymc.data.tables.columns import find, with_meaning
from srgp_pymc.data.tables.options import Options, as_list, caveat, refusal
from srgp_pymc.data.tables.remedies import Unsettled, to_try
from srgp_pymc.data.tables.repeats import differing, is_flag, picks
from srgp_pymc.data.tables.rows import block_labels, read_years
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy, Setting

Groups = dict[str, list[int]]


class Splitter:
    """Finds the columns that name a table's stocks, and the rows of each stock."""

    def __init__(self, table: Table, chosen: Chosen) -> None:
        self.table = table
        self.dated = chosen.year is not None
        self.years = read_years(table, chosen.year) if chosen.year else range(len(table.rows))
        self.spawners = chosen.spawners
        series = (chosen.year, *chosen.series)
        self.free = [column for column in table.columns if column not in series]

    def several(
        self, options: Options, notes: list[str], *, lenient: bool
    ) -> tuple[Groups, list[Column]]:
        """Each stock's rows, and the columns that name them. One unnamed stock is "".

        If `lenient`, a repeated year that no other column explains is left to its own stock.
        """
        columns = [find(self.table, name, "stock") for name in as_list(options.stock)]
        notes += [
            caveat(
                "flag_as_stock",
                f"{column} marks the rows to use, so those not marked were read as stocks too.",
                Remedy("Give it to {}, not to {}.", "where", "stock"),
            )
            for column in columns
            if is_flag(self.table, column)
        ]
        if not columns:
            named = self._candidates(2)
            # A lone code, such as area 1, is no name.
            fitting = named or [
                c
                for c in self._candidates(1)
                if len(set(self.table.labels(c))) > 1 or not self.table.holds_numbers(c)
            ]
            usable = [column for column in fitting if not self._repeats(self._groups([column]))]
            if len({self._partition(column) for column in usable}) > 1:
                raise refusal(
                    "several_columns",
                    f"Several columns could name the stocks: {some(usable)}.",
                    Remedy("Choose with {}.", "stock"),
                    role="stock",
                    columns=[column.name for column in usable],
                )
            columns = (usable or named)[:1]
        groups = self._groups(columns)
        if columns and "" in groups:
            raise refusal(
                "unnamed_stock",
                f"{self.table.place(groups[''][0])} names no stock under {some(columns)}.",
                Remedy("Fill it in, or choose another column with {}.", "stock"),
            )
        repeats = self._repeats(groups)
        if repeats and not (lenient and len(groups) > 1 and not self._telling_apart(columns)):
            raise self._repeated(repeats, columns, one=False)
        return groups, columns

    def assessed_twice(
        self, columns: Sequence[Column], read: Container[str]
    ) -> Iterator[tuple[list[str], str]]:
        """The series among those `read` that are assessments of one stock, and the caveat."""
        if not (columns and (key := with_meaning(self.table, "assessment"))):
            return
        labels = self.table.labels(key)
        for name, rows in self._groups(columns, assessments=False).items():
            keys = sorted({labels[i] for i in rows}, key=lambda text: (len(text), text))
            if len(keys := [text for text in keys if f"{name} ({text})" in read]) > 1:
                flags = " ".join(f'--where "{key.name}!={other}"' for other in keys[:-1])
                latest = Setting("where", {f"{key.name} !=": keys[:-1]}, flags)
                twice = caveat(
                    "counted_twice",
                    f"{name} is counted {len(keys)} times, once for each {key} ({some(keys)}), "
                    "so results over all stocks repeat it.",
                    Remedy(
                        f"{{}} keeps only its assessment {keys[-1]}, and every other stock.", latest
                    ),
                )
                yield [f"{name} ({text})" for text in keys], twice

    def one(self, notes: list[str]) -> str | None:
        """The name of the table's only stock, if it gives one. Several stocks are refused."""
        varied = (c for c in self._candidates(1) if len(self._groups([c]).keys() - {""}) > 1)
        columns = (self._candidates(2) or list(varied))[:1]
        found = [name for name in self._groups(columns, assessments=False) if name]
        repeats = self._repeats(self._groups([], assessments=False))
        if len(found) > 1 and (repeats or not self.dated):
            note = caveat(
                "several_stocks",
                f"The table holds {len(found)} stocks, under {columns[0]}: {some(found)}.",
                Remedy("Pick one with {}, or use read_stocks.", "where"),
                stocks=found,
                column=columns[0].name,
            )
            raise Unsettled(note, to_try("For example, {}.", picks(self.table, columns)))
        if repeats:
            raise self._repeated(repeats, [], one=True)
        if len(found) > 1:
            fact = (
                f"The rows were read as one stock, but {columns[0]} names several: {some(found)}."
            )
            notes.append(caveat("stocks_merged", fact, Remedy("{} picks one.", "where")))
        return found[0] if len(found) == 1 else None

    def _candidates(self, rank: int) -> list[Column]:
        """Filled columns with a stock's kind of name. Names come before numeric codes."""
        ranked = [c for c in self.free if names.rank(c, "stock") == rank]
        filled = [c for c in ranked if not all(map(cells.is_missing, self.table.values(c)))]
        # A label repeats from row to row, unlike a row's id or a stock's size.
        labels = [
            c
            for c in filled
            if len(set(self.table.labels(c))) <= max(1, len(self.years) / 2)
            or (rank > 1 and not self.table.holds_numbers(c))
        ]
        return sorted(labels, key=self.table.holds_numbers)

    def _partition(self, column: Column) -> frozenset[tuple[int, ...]]:
        return frozenset(map(tuple, self._groups([column]).values()))

    def _groups(self, columns: Sequence[Column], *, assessments: bool = True) -> Groups:
        """Rows by name. ICES stocks that were assessed twice get the key after the name."""
        parts = [block_labels(self.table, column) for column in columns]
        spelled: Groups = {}
        for i in range(len(self.years)):
            spelled.setdefault(" ".join(filter(None, (part[i] for part in parts))), []).append(i)
        groups = self._merge_spellings(spelled)
        key = with_meaning(self.table, "assessment")
        if not (assessments and columns and key):
            return groups
        keys, split = self.table.labels(key), Groups()
        for name, rows in groups.items():
            twice = len({keys[i] for i in rows}) > 1
            for i in rows:
                split.setdefault(f"{name} ({keys[i]})" if twice else name, []).append(i)
        return split

    def _merge_spellings(self, spelled: Groups) -> Groups:
        """Join names that differ only in case, under the commonest, unless their years clash."""
        usual: dict[str, str] = {}
        for name in sorted(spelled, key=lambda name: -len(spelled[name])):
            first = usual.setdefault(cells.plain(name).casefold().rstrip("."), name)
            if first != name and not self._repeats({name: spelled[first] + spelled[name]}):
                spelled[first] = sorted(spelled[first] + spelled.pop(name))
        return spelled

    def _repeats(self, groups: Groups) -> tuple[str, list[int]] | None:
        """The first stock that has a year twice, and those years."""
        for name, rows in groups.items():
            counts = Counter(self.years[i] for i in rows)
            if len(counts) < len(rows):
                return name, [year for year, count in counts.items() if count > 1]
        return None

    def _telling_apart(self, columns: list[Column]) -> list[Column]:
        """One more column of labels, or two, with which no stock has a year twice."""
        most = len(self.years) / 4
        others = [c for c in self.free if 1 < len(set(self.table.labels(c))) <= most]
        others.sort(key=lambda c: (not names.means(c, "assessment"), -names.rank(c, "stock")))
        for more in (*combinations(others[:30], 1), *combinations(others[:5], 2)):
            if not self._repeats(self._groups([*columns, *more], assessments=False)):
                return list(more)
        return []

    def _repeated(
        self, repeats: tuple[str, list[int]], columns: list[Column], *, one: bool
    ) -> SrgpError:
        """The error for repeated years, naming any columns that would tell the rows apart."""
        name, years = repeats
        whose = f" for {name!r} under {some(columns)}" if name else ""
        cause = f"Years are repeated{whose}: {spans(years)}."
        if more := self._telling_apart(columns):
            shared = self._share_spawners(columns)
            return differing(self.table, cause, None if one else columns, more, shared=shared)
        rows = self._groups(columns).get(name, range(len(self.years)))
        places = some((self.table.place(i) for i in rows if self.years[i] == years[0]), most=4)
        return refusal(
            "repeated_years",
            f"{cause} {years[0]} is on {places}.",
            Remedy(
                "A stock has one row a year: remove the duplicates, or pick rows with {}.", "where"
            ),
        )

    def _share_spawners(self, columns: list[Column]) -> bool:
        """Whether the rows of each year repeat one number of spawners."""
        counts = self.table.labels(self.spawners)
        for rows in self._groups(columns).values():
            known = {(self.years[i], counts[i]) for i in rows if not cells.is_missing(counts[i])}
            if len(known) > len({year for year, _ in known}):
                return False
        return True
