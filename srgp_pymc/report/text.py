"""Names and numbers as text. A stock's name is never a formula, markup or a path."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING

from srgp_pymc.notes import Audience, worded
from srgp_pymc.numerals import MISSING, number

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)
_FILE_STEM_BYTES = 80
_PLURAL_NUMERAL = re.compile(r"(?:(?<=thousand)|(?<=illion))s\b( of)?", re.IGNORECASE)


def one_line(text: object) -> str:
    """The text with line breaks, terminal escapes and other control characters as spaces."""
    return _CONTROL.sub(" ", str(text))


def xml_legal(text: str) -> str:
    """The text with a space for each character that an XML file, such as Word's, cannot hold."""
    return _NOT_XML.sub(" ", text)


def plot_label(name: object, *, width: int = 60) -> str:
    """A name as Matplotlib must be given it to show it as it is, cut in the middle to `width`.

    Matplotlib reads ``$...$`` as mathematics, and leaves a label that opens with ``_`` out of
    the legend.
    """
    text = xml_legal(one_line(name))
    if len(text) > width:
        tail = width // 3
        text = f"{text[: width - tail - 1]}…{text[-tail:]}"
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def file_stem(name: object) -> str:
    """A name as a file's stem on any system: letters, digits and ``+()-_``, the rest as ``_``."""
    stem = re.sub(r"[^\w+()-]+", "_", unicodedata.normalize("NFC", str(name))).strip("_-")
    stem = stem.encode()[:_FILE_STEM_BYTES].decode(errors="ignore") or "unnamed"
    return f"{stem}_" if _WINDOWS_DEVICE.fullmatch(stem) else stem


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with a named index as its first columns, and an unnamed one dropped."""
    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    return frame.reset_index(drop=not named)


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """The table as CSV that a spreadsheet opens as it is.

    Text that would run as a formula gets a leading apostrophe, and the byte-order mark tells
    Excel that accented names are UTF-8.
    """

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    table = flat(frame).astype(object).map(as_text).rename(columns=as_text)
    return table.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", errors="replace")


def amount(text: str, units: str | None) -> str:
    """Numbers followed by their units, where those are known: ``2.5 million fish``."""
    return f"{text} {_PLURAL_NUMERAL.sub('', units)}" if units else text


def decimals(value: float, places: int = 1) -> str:
    """A value to a fixed number of places, for scores and logs."""
    return MISSING if math.isnan(value) else f"{value:z.{places}f}"


def percent(share: float) -> str:
    """A share in whole per cent, which rounds to neither none nor all."""
    if 0 < share < 0.005:
        return "<1%"
    if 0.995 <= share < 1:
        return ">99%"
    return MISSING if math.isnan(share) else f"{share:.0%}"


def estimate(centre: float, lower: float, upper: float) -> str:
    """A value with its interval: ``1.20 (0.850 to 1.61)``."""
    return f"{number(centre)} ({number(lower)} to {number(upper)})"


def log_estimate(centre: float, lower: float, upper: float) -> str:
    """`estimate` for a log, whose precision is absolute: ``-0.04 (-0.46 to 0.39)``."""
    return f"{decimals(centre, 2)} ({decimals(lower, 2)} to {decimals(upper, 2)})"


def cell(value: object, audience: Audience = "terminal") -> str:
    """Any entry of a table, for reading. Integers, such as years, stand whole and unpunctuated."""
    import numpy as np
    import pandas as pd

    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return number(float(value))
    if isinstance(value, str):
        return one_line(worded(value, audience))
    return MISSING if value is None or value is pd.NA else one_line(value)


def cells(
    frame: pd.DataFrame, audience: Audience = "terminal"
) -> tuple[list[str], list[list[str]], list[bool]]:
    """A table for reading: its headings, its rows, and which columns hold numbers."""
    table = flat(frame)
    rows = [[cell(value, audience) for value in row] for row in table.itertuples(index=False)]
    numeric = [
        all(re.fullmatch(rf"[<>]?[-+−]?[\d.,]+(e[-+]\d+)?%?|-?inf|{MISSING}|", r[i]) for r in rows)
        for i in range(table.shape[1])
    ]
    return [one_line(name) for name in table.columns], rows, numeric


def series(items: Iterable[object]) -> str:
    """Items as a sentence names them: ``a, b and c``."""
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def some(items: Sequence[str], most: int = 6) -> str:
    """`series`, cut short: ``a, b and 7 more``."""
    more = len(items) - most
    return series([*items[:most], f"{more} more"] if more > 0 else items)
