"""The Lowestoft (VPA) format: a file for each quantity, and an index that lists the files.

A file has a title; a line with the sex and the quantity's code; the first and last year; the first
and last age; a code for the layout; and then the numbers.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.assessments.by_year import years_by_ages
from srgp_pymc.data.state import OLDEST
from srgp_pymc.data.tables.encodings import decode
from srgp_pymc.errors import SrgpError

QUANTITIES = {
    3: "catch_wt",
    4: "stock_wt",
    5: "M",
    6: "maturity",
    7: "F_before_spawning",
    8: "M_before_spawning",
    12: "F",
    13: "N",
    26: "catch_wt",
    27: "F",
    28: "N",
}
"""By code. Those above 8 are FLR's."""
_BY_YEAR_AND_AGE, _BY_AGE, _ONE_NUMBER, _BY_YEAR = 1, 2, 3, 5
_HEADER = re.compile(r"\d (\d\d?)\n(\d{4}) (\d{4})\n(\d{1,3}) (\d{1,3})\n([1235])")
_FILE_NAME = re.compile(r".{1,250}\.[A-Za-z]\w{0,3}")
_START = 20_000
"""The bytes at the start of a file that are searched for a header or an index."""


class Header(NamedTuple):
    """What a file's first lines state."""

    code: int
    first_year: int
    last_year: int
    first_age: int
    last_age: int
    layout: int


def header_of(content: bytes) -> Header | None:
    """The header, if this is a Lowestoft file."""
    lines = _lines(content[:_START])[:4]
    # Remarks may follow a header's numbers.
    numbers = (re.match(r"[\d ]*", " ".join(words)) for _, words in lines)
    match = _HEADER.fullmatch("\n".join(found[0].strip() for found in numbers if found))
    return Header(*map(int, match.groups())) if match else None


def listed_files(content: bytes) -> list[str] | None:
    """The names of the files, without their folders, if this is an index."""
    lines = [line.strip(' \t,;"') for line in _text(content[:_START]).splitlines()[1:]]
    sex, *listed = list(filter(None, lines)) or [""]
    files = [re.split(r"[\\/]", line)[-1] for line in listed if _FILE_NAME.fullmatch(line)]
    return files if sex in ("1", "2") and len(files) >= max(3, len(listed) / 2) else None


def read_table(name: str, content: bytes, header: Header) -> pd.DataFrame:
    """The file's numbers by year and age."""
    years = range(header.first_year, header.last_year + 1)
    ages = range(header.first_age, header.last_age + 1)
    if not years or not ages or ages[-1] > OLDEST:
        raise SrgpError(f"{name} has a header whose years or ages cannot be. Correct it.")
    limits.check_shape(name, content.count(b"\n"), len(years) * len(ages))
    rows = len(years) if header.layout in (_BY_YEAR_AND_AGE, _BY_YEAR) else 1
    width = len(ages) if header.layout in (_BY_YEAR_AND_AGE, _BY_AGE) else 1
    lines = _lines(content)[4:]
    if re.search(rb"\d,\d+[ \t;]+\d+,\d", content.partition(b"\n")[2]):
        raise SrgpError(f"{name} has decimal commas. A Lowestoft file needs points.")
    if sum(len(words) for _, words in lines) != rows * width:
        # A row may go on past the last age, and other rows or remarks past the last year.
        lines = [(number, words[:width]) for number, words in lines[:rows]]
    values = [_number(name, number, word) for number, words in lines for word in words]
    if len(values) != rows * width:
        raise SrgpError(
            f"{name} holds {len(values)} numbers, where its Lowestoft header calls for {rows} "
            f"rows of {width}. Correct the header's years and ages, or the rows."
        )
    filled = np.broadcast_to(np.reshape(values, (rows, width)), (len(years), len(ages)))
    return years_by_ages(name, years, ages, filled)


def _text(content: bytes) -> str:
    try:
        return decode("", content, None)[0]
    except SrgpError:
        return ""


def _lines(content: bytes) -> list[tuple[int, list[str]]]:
    """The number and the words of each line with any, below the title."""
    lines = re.split(r"\r*\n|\r", _text(content))[1:]
    words = (re.findall(r'[^\s,;"\x1a]+', line.partition("#")[0]) for line in lines)
    return [(number, own) for number, own in enumerate(words, start=2) if own]


def _number(name: str, line: int, word: str) -> float:
    try:
        return np.nan if word == "NA" else float(word)
    except ValueError:
        raise SrgpError(
            f"{name}, line {line}: {word[:30]!r} is not a number. Correct it, or write NA."
        ) from None
