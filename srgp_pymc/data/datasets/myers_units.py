"""Spawners per recruit, and catches, in a Myers series' own units.

The database gives `sprf0` in kilograms (or fish, or eggs) per recruit, and labels the series
in free text. With one unit of recruits being n fish and one unit of spawners w kilograms
(or fish, or eggs), spr0 = sprf0 n / w.
"""

import math
import re

_MULTIPLES = {
    "ten": 1e1,
    "hundred": 1e2,
    "thousand": 1e3,
    "million": 1e6,
    "billion": 1e9,
    "trillion": 1e12,
}
_KILOGRAMS = {"kilogram": 1.0, "tonne": 1e3, "ton": 1e3, "pound": 0.45359237, "lb": 0.45359237}
_NEUTRAL = {"of", "number", "fish", "female", "egg"}
_PART_OF_A_STOCK = re.compile(r"female|egg|\(", re.IGNORECASE)


def _size(label: str, *, mass: bool) -> float | None:
    """What one unit holds; None if a word of its label is not understood."""
    factors = _MULTIPLES | dict.fromkeys(_NEUTRAL, 1.0) | (_KILOGRAMS if mass else {})
    words = re.findall(r"[a-z]+|\d+", re.sub(r"\(.*\)", "", label.lower()))
    sizes = [float(w) if w.isdigit() else factors.get(w.removesuffix("s")) for w in words]
    known = [size for size in sizes if size is not None]
    return math.prod(known) if words and len(known) == len(words) else None


def catch_factor(catch_units: str, spawner_units: str) -> float | None:
    """What turns a catch into the spawners' units. None unless both count the same thing."""
    labels = (catch_units, spawner_units)
    if any(_PART_OF_A_STOCK.search(label) for label in labels):
        return None
    numbers = [_size(label, mass=False) for label in labels]
    catch, spawners = numbers if any(numbers) else (_size(label, mass=True) for label in labels)
    return catch / spawners if catch and spawners else None


def convert_spr0(sprf0: float, spawner_units: str, recruit_units: str) -> float | None:
    """`sprf0` in the series' units, or None where the labels do not settle it."""
    if spawner_units == recruit_units and spawner_units.lower().startswith("number per"):
        return sprf0
    spawners, recruits = _size(spawner_units, mass=True), _size(recruit_units, mass=False)
    if spawners is None or recruits is None:
        return None
    return float(f"{sprf0 * recruits / spawners:.12g}")
