"""A number as a reader sees it."""

import math

MISSING = "–"


def number(value: float, *, digits: int = 3) -> str:
    """A value to `digits` significant figures: ``0.0123``, ``12,300``, ``1.23e+12``."""
    if math.isnan(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{value + 0:g}"
    rounded = float(f"{value:.{digits}g}")
    magnitude = math.floor(math.log10(abs(rounded)))
    if not -5 < magnitude < 10:
        return f"{value:.{digits - 1}e}"
    return f"{rounded:,.{max(digits - 1 - magnitude, 0)}f}"
