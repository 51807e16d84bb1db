"""What one cell holds: nothing, a number in some convention, a year, or words."""

import datetime
import re
import unicodedata
from numbers import Real
from typing import Any

import pandas as pd

_MISSING = re.compile(
    r"|[-_.?*x…]+|n[./ ]?[ad]\.?|<na>|nan|nat|null|none|missing|unk(nown)?|no data"
    r"|#(n/a|div/0!|value!|ref!|num!|name\?|null!)",
    re.IGNORECASE,
)
_INVISIBLE = re.compile("[\0\x1a\u200b\u200e\u200f\ufeff]|\x1b\\[[\\d;]*m")
_SUPERSCRIPTS = re.compile("[¹²³⁰⁴-⁹ªºᵃ-ᵛᶜᶠ]+")
_DASHES = str.maketrans("−‐‑–—’", "-----'")
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([ ']\d{3})+([.,]\d+)?")
_NUMBER_AND_SUFFIX = re.compile(
    r"([-+]?(?:\d[\d,.' ]{0,40}(?<![ ',])|[.,]\d+)(?:[eE][-+]?\d+)?) ?(\D{0,20})", re.ASCII
)
_CONVENTIONS = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+(\.\d*)?|\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+(,\d+)?|\d+(,\d+)?|,\d+)([eE][-+]?\d+)?"),
}
FOOTNOTE = re.compile(r"[*†‡§]+|[\^,]?[a-f](,[a-f])*[/)]?|[(\[][a-z*][)\]]")
_DATE = re.compile(
    r"(\d{4})[-/.]\d\d?[-/.]\d\d?([ T].*)?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ](\d{4})( .*)?"
)
_SEASON = re.compile(r"(\d{4}) ?[-/] ?(\d\d|\d{4})")


def label(cell: Any) -> str:
    """A cell as one line of text, with 4.0 as "4" and a missing value as ""."""
    if not isinstance(cell, str):
        if pd.isna(cell) is True:
            return ""
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def plain(cell: Any) -> str:
    """`label`, with typographic digits and dashes made plain and superscripts made "*"."""
    text = label(cell)
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub("*", text)).translate(_DASHES)


def is_missing(cell: Any) -> bool:
    """Whether a cell is blank, or holds one of the usual words for a missing value."""
    return _MISSING.fullmatch(plain(cell)) is not None


def is_real(cell: Any) -> bool:
    """Whether a cell is stored as a number, so that no convention is needed to read it."""
    return not isinstance(cell, str | bool) and isinstance(cell, Real)


def readings(text: str) -> tuple[dict[str, float], str]:
    """The value of `plain` text under each decimal mark that can read it, and what follows it.

    "1,234 a" gives ``({".": 1234.0, ",": 1.234}, "a")``, and words give ``({}, "")``.
    """
    if not (match := _NUMBER_AND_SUFFIX.fullmatch(text)):
        return {}, ""
    digits, suffix = match.groups()
    if _SPACED_THOUSANDS.fullmatch(digits):
        digits = digits.replace(" ", "").replace("'", "")
    values = {
        mark: float(digits.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, pattern in _CONVENTIONS.items()
        if pattern.fullmatch(digits)
    }
    return values, suffix


def is_number(cell: Any) -> bool:
    """Whether a cell is a number in some convention, perhaps with a footnote mark."""
    if not isinstance(cell, str):
        return is_real(cell) and cell == cell
    values, suffix = readings(plain(cell))
    return bool(values) and (not suffix or FOOTNOTE.fullmatch(suffix) is not None)


def year_of(cell: Any) -> int | None:
    """The year of a whole number or a date, or the first of a season such as 1990/91."""
    if isinstance(cell, datetime.date | pd.Period):
        return None if pd.isna(cell) else cell.year
    text = plain(cell)
    if text.isascii() and text.isdigit() and len(text) < 10:
        return int(text)
    if date := _DATE.fullmatch(text):
        return int(date[1] or date[3])
    if season := _SEASON.fullmatch(text.rstrip("*")):
        return int(season[1]) if str(int(season[1]) + 1).endswith(season[2]) else None
    values, suffix = readings(text)
    if suffix and not (FOOTNOTE.fullmatch(suffix) or suffix.startswith(("(", "年"))):
        return None
    # The greater reading, since "2.000" is a year with a thousands mark; but not of "2.000E+03".
    whole = (int(v) for v in values.values() if v.is_integer() and abs(v) < 1e9)
    return (min if re.search(r"\d[eE]", text) else max)(whole, default=None)


def is_calendar_year(cell: Any) -> bool:
    """Whether a cell could be a year in which fish were counted."""
    return 1800 <= (year_of(cell) or 0) <= 2200
