"""What the user has said about a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from srgp_pymc.errors import SrgpError


def option(name: str) -> str:
    """An option as a message names it, for Python and for the command line."""
    return f"{name}= (--{name.replace('_', '-')})"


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
    lag: Any = None
    where: Any = None
    years: Any = None
    covariates: Any = None
    partial_sums: bool = False
    sheet: Any = None
    header: Any = None
    encoding: Any = None
    separator: Any = None
    decimal: Any = None
    missing: Any = None

    def __post_init__(self) -> None:
        rules = {
            "lag": (
                isinstance(self.lag, str) or _whole(self.lag, least=0),
                "whole years, 0 or more, or a column",
            ),
            "header": (_whole(self.header, least=1), "a row number, counted from 1"),
            "sheet": (
                isinstance(self.sheet, str) or _whole(self.sheet, least=0),
                "a sheet's name, or its position from 0",
            ),
            "where": (isinstance(self.where, Mapping), 'a mapping such as {"river": "Kenai"}'),
            "years": (_year_range(self.years), "the first and the last brood year"),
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
            "recruits": (len(as_list(self.recruits)) > 0, "a column, or several to sum"),
        }
        for name, (valid, expected) in rules.items():
            if (value := getattr(self, name)) is not None and not valid:
                raise SrgpError(f"{option(name)} must be {expected}, not {value!r:.60}.")

    @property
    def named_columns(self) -> list[str]:
        """The series' columns that the user named, which help to find the header."""
        given = (self.year, self.spawners, self.recruits)
        return [str(name) for names in given for name in as_list(names)]


def _whole(value: Any, *, least: int) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return float(value).is_integer() and least <= float(value) < 1e9


def _year_range(years: Any) -> bool:
    if not isinstance(years, tuple | list) or len(years) != 2:
        return False
    ends = [end for end in years if end is not None]
    return all(_whole(end, least=0) for end in ends) and ends == sorted(ends)
