"""What the user has said about a table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


def with_flag(remedy: Remedy) -> Remedy:
    """A remedy as the readers give it: ``lag= (--lag)`` in Python."""
    return Remedy(
        remedy.advice, *(replace(setting, flag_beside=True) for setting in remedy.settings)
    )


def caveat(code: str, fact: str, *remedies: Remedy, **values: Any) -> Note:
    """A reader's note, whose remedies show Python's user the flag too."""
    return Note(code, fact, *map(with_flag, remedies), **values)


def refusal(code: str, fact: str, *remedies: Remedy, **values: Any) -> SrgpError:
    """A reader's error."""
    return SrgpError(caveat(code, fact, *remedies, **values))


def as_list(value: Any) -> list[Any]:
    """None, one value or several, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


@dataclass(frozen=True)
class Options:
    """The readers' keyword arguments, which `read_stock` documents."""

    spawners: Any = None
    recruits: Any = None
    year: Any = None
    stock: Any = None
    run: Any = None
    harvest: Any = None
    ages: Any = None
    value: Any = None
    lag: Any = None
    where: Any = None
    years: Any = None
    exclude_years: Any = None
    covariates: Any = None
    partial_sums: bool = False
    sheet: Any = None
    header: Any = None
    encoding: Any = None
    separator: Any = None
    decimal: Any = None
    missing: Any = None

    def __post_init__(self) -> None:
        sheets = self.sheets
        rules = {
            "lag": (
                isinstance(self.lag, str) or _whole(self.lag, least=0),
                "whole years, 0 or more, or a column",
            ),
            "header": (_whole(self.header, least=1), "a row number, counted from 1"),
            "sheet": (
                bool(sheets) and all(isinstance(s, str) or _whole(s, least=0) for s in sheets),
                "a sheet's name, or its position from 0, or a list of those",
            ),
            "where": (isinstance(self.where, Mapping), 'a mapping such as {"river": "Kenai"}'),
            "years": (
                bool(self.year_ranges) and all(map(_year_range, self.year_ranges)),
                "the first and the last brood year, or a list of such pairs",
            ),
            "exclude_years": (
                _year_list(self.exclude_years),
                "a year, a list of years such as [1990, 1995], or range(1990, 1996)",
            ),
            "partial_sums": (self.partial_sums in (True, False), "True or False"),
            "decimal": (self.decimal in (".", ","), '"." or ","'),
            "encoding": (isinstance(self.encoding, str), 'a name such as "cp1252"'),
            "separator": (
                isinstance(self.separator, str)
                and len(self.separator) == 1
                and self.separator not in '"\r\n',
                'one character, with " " for any white space',
            ),
            "spawners": (len(as_list(self.spawners)) == 1, "the name of one column"),
            "year": (len(as_list(self.year)) == 1, "the name of one column"),
            "run": (len(as_list(self.run)) == 1, "the name of one column"),
            "value": (len(as_list(self.value)) == 1, "the name of one column"),
            "harvest": (len(as_list(self.harvest)) > 0, "a column, or several to sum"),
            "ages": (_ages(self.ages), "one whole age, columns, or a mapping from ages to columns"),
            "recruits": (len(as_list(self.recruits)) > 0, "a column, or several to sum"),
        }
        for name, (valid, expected) in rules.items():
            if (value := getattr(self, name)) is not None and not valid:
                mend = Remedy(f"{{}} must be {expected}, not {value!r:.60}.", name)
                raise refusal("bad_option", "", mend)
        if self.names_a_run and (self.recruits is not None or self.lag):
            raise refusal(
                "bad_option",
                "A run table's recruits are built from its ages.",
                Remedy("{} and {} do not go with its options. Leave them out.", "recruits", "lag"),
            )

    @property
    def names_a_run(self) -> bool:
        """Whether the user has said that the table is a run table, by calendar year."""
        return any(given is not None for given in (self.run, self.harvest, self.ages))

    @property
    def sheets(self) -> list[Any]:
        """Each sheet to read, or just None if none was named. Several are joined by year."""
        return list(self.sheet) if isinstance(self.sheet, list | tuple) else [self.sheet]

    @property
    def year_ranges(self) -> list[Any]:
        """The first and last year of each range to keep."""
        several = isinstance(self.years, tuple | list) and all(map(_year_range, self.years))
        return [] if self.years is None else list(self.years) if several else [self.years]

    @property
    def excluded_years(self) -> list[int]:
        return [int(year) for year in as_list(self.exclude_years)]

    @property
    def named_columns(self) -> list[str]:
        """The series' columns that the user named, which help to find the header."""
        given = (self.year, self.spawners, self.recruits, self.run, self.harvest)
        return [str(name) for names in given for name in as_list(names)]


def _whole(value: Any, *, least: int) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return float(value).is_integer() and least <= float(value) < 1e9


def _ages(ages: Any) -> bool:
    if isinstance(ages, Mapping):
        return bool(ages) and all(_whole(age, least=1) and as_list(ages[age]) for age in ages)
    return _whole(ages, least=1) if isinstance(ages, Real) else bool(as_list(ages))


def _year_range(years: Any) -> bool:
    if not isinstance(years, tuple | list) or len(years) != 2:
        return False
    ends = [end for end in years if end is not None]
    return all(_whole(end, least=0) for end in ends) and ends == sorted(ends)


def _year_list(years: Any) -> bool:
    # `years` reads a pair as a range, so here one could mean either that or two years.
    if isinstance(years, Iterator) or (isinstance(years, tuple) and len(years) == 2):
        return False
    return all(_whole(year, least=0) for year in as_list(years))
