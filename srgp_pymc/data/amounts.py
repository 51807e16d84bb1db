"""Numbers of spawners as users type them, held against the stock's own scale."""

import math
import re
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from srgp_pymc.data.tables import cells
from srgp_pymc.data.validate import Floats
from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.notes import Note, Remedy, Setting

DOUBTFUL_FACTOR = 10
"""An amount this many times below the fewest spawners, or above the most, draws a warning."""
REFUSED_FACTOR = 100
"""One this far out is taken to be in other units."""

_MULTIPLES = {"": 1, "k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6}
_RANGE_MARK = re.compile(r":| to |(?<=[^eE])-")


def spawner_amount(
    given: Any,
    spawners: Floats,
    setting: Setting,
    *,
    share: str | None = None,
    allow_zero: bool = False,
) -> float:
    """A number, or text such as 600,000, 600 000, 600k or 1.2e6, that suits these `spawners`.

    `setting` is the option that gave it. `share` is the keyword that takes a share instead, where
    the flag takes a percentage.
    """
    value = _parsed(given, spawners, setting)
    if value < 0 or (value == 0 and not allow_zero):
        raise _unreadable(f"{given!s:.40} is not above zero.", setting)
    fewest, most = float(spawners.min()), float(spawners.max())
    factor = max(fewest / value, value / most) if value else 1
    if factor <= DOUBTFUL_FACTOR:
        return value
    remedies = [Remedy("Give {} in the spawners' own units.", setting)]
    if share and value < min(fewest, 100):
        fraction = value if value < 1 else value / 100
        as_share = Setting(share, fraction, f"{setting.typed('terminal')} {100 * fraction:g}%")
        remedies.append(Remedy("For a share, write {}.", as_share))
    fact = (
        f"An amount of {value:,.10g} is far {'below' if value < fewest else 'above'} this stock's "
        f"spawners, which run from {_rounded(fewest)} to {_rounded(most)}."
    )
    note = Note("off_scale", fact, *remedies, amount=value, fewest=fewest, most=most)
    if factor > REFUSED_FACTOR or value < 1 <= fewest:
        raise SrgpError(note)
    warn(note)
    return value


def spawner_range(given: Any, spawners: Floats, setting: Setting) -> tuple[float, float]:
    """Two amounts, the lower first: a pair, or text such as 700,000:1,200,000."""
    ends = _RANGE_MARK.split(cells.plain(given)) if isinstance(given, str) else given
    if isinstance(ends, list | tuple | np.ndarray) and len(ends) == 2:
        low, high = (spawner_amount(end, spawners, setting) for end in ends)
        if low <= high:
            return low, high
    low, high = (float(f"{end:.2g}") for end in np.quantile(spawners, [0.25, 0.75]))
    typed = f"{setting.typed('terminal')} {low:.10g}:{high:.10g}"
    example = Remedy("Write it as in {}.", replace(setting, value=(low, high), flag=typed))
    fact = f"{given!r:.60} is not a range: two numbers of spawners, the lower first."
    raise SrgpError(Note("not_a_range", fact, example))


def percentage(given: Any, setting: Setting) -> float | None:
    """The share that text such as 50% stands for, or None if it has no per cent sign."""
    if not (isinstance(given, str) and (text := cells.plain(given)).endswith("%")):
        return None
    readings, suffix = cells.readings(text)
    value = min(readings.values(), default=math.nan)
    if suffix != "%" or not 0 < value < 100:
        mend = Remedy("Give {} a share such as 50%, or a number of spawners.", setting)
        raise SrgpError(Note("not_a_share", f"{text:.40} is not between 0% and 100%.", mend))
    return value / 100


def _parsed(given: Any, spawners: Floats, setting: Setting) -> float:
    """The finite number meant. The decimal mark is a point, unless only a comma can be."""
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise _unreadable(f"{given!r:.40} is not a number.", setting)
    written = cells.plain(given).replace("_", " ")
    readings, suffix = cells.readings(written)
    multiple = _MULTIPLES.get(suffix.lower(), math.nan)
    values = [reading * multiple for reading in readings.values()]
    if not values or not all(map(math.isfinite, values)):
        raise _unreadable(f"{written[:40]!r} is not a number.", setting)
    first, other = values[0], values[-1]
    if isinstance(given, str) and first != other and first > 0:
        usual = float(np.median(spawners))
        if abs(math.log(other / usual)) < abs(math.log(first / usual)):
            fact = f"{written!r} may be {first:.10g} or {other:.10g}."
            mend = Remedy("Give {} with no thousands separator, and a decimal point.", setting)
            raise SrgpError(Note("ambiguous_amount", fact, mend, readings=values))
    return first


def _unreadable(fact: str, setting: Setting) -> SrgpError:
    mend = Remedy("Give {} a number of spawners, such as 600000, 600,000 or 6e5.", setting)
    return SrgpError(Note("not_an_amount", fact, mend))


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"
