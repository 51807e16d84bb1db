"""Each of ICES's fishing mortalities, found by bracketing it and refining."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from srgp_pymc.analysis.advice.ices.simulation import Simulation

RANGE_SHARE = 0.95
"""The share of the catch at F_MSY that bounds its range."""
_LADDER = 2.0 ** np.arange(-7, 1)
"""The F first tried for a peak, as shares of the biology's `f_span`."""
_WIDEN = 1.5
_ROOT_TOLERANCE, _PEAK_TOLERANCE = 0.003, 0.02
"""As shares of F. A peak is flat, so that simulation cannot place it more finely."""
_NEGLIGIBLE = 1e-3
"""An F under this share of `f_span` counts as none, and so does such a share of a usual catch."""


def greatest_catch(run: Simulation) -> float:
    """The F of greatest median catch. Zero if no catch lasts, and infinite if it only rises."""
    most = run.biology.most_f
    levels = np.unique([0.0, *(run.biology.f_span * _LADDER), most])
    catches = [run.at(f).catch if f else 0.0 for f in levels]
    best = int(np.argmax(catches))
    if catches[best] < _NEGLIGIBLE * run.typical_recruits * run.biology.ypr(levels[-2]):
        return 0.0
    found = minimize_scalar(
        lambda f: -run.at(f).catch,
        bounds=(levels[best - 1], levels[min(best + 1, len(levels) - 1)]),
        options={"xatol": _PEAK_TOLERANCE * levels[best]},
    )
    return np.inf if run.at(most).catch >= -found.fun else float(found.x)


def range_end(run: Simulation, f_msy: float, *, upper: bool) -> float:
    """The F on one side of `f_msy` that gives `RANGE_SHARE` of its median catch."""
    if not 0 < f_msy < np.inf:
        return f_msy
    enough = RANGE_SHARE * run.at(f_msy).catch
    sign = 1 if upper else -1
    return _crossing(lambda f: sign * (run.at(f).catch - enough), f_msy, run)


def f_p05(run: Simulation, b_lim: float, trigger: float, guess: float) -> float:
    """The F that leaves 5% of years below `b_lim`, under ICES's rule with this trigger."""
    return _crossing(lambda f: run.at(f, trigger).low_spawners - b_lim, guess, run)


def f_lim(run: Simulation, b_lim: float, guess: float) -> float:
    """The F that leaves half the years below `b_lim`, with no trigger and no error."""
    exact = run.without_error()
    return _crossing(lambda f: exact.at(f).spawners - b_lim, guess, run)


def _crossing(falling: Callable[[float], float], guess: float, run: Simulation) -> float:
    """Where a function of F falls through zero: 0 if it starts below, infinite if it never does."""
    least, most = _NEGLIGIBLE * run.biology.f_span, run.biology.most_f
    low = high = float(np.clip(guess, least, most))
    while falling(high) > 0:
        if high == most:
            return np.inf
        low, high = high, min(high * _WIDEN, most)
    while falling(low) <= 0:
        if low == least:
            return 0.0
        low, high = max(low / _WIDEN, least), low
    return float(brentq(falling, low, high, rtol=_ROOT_TOLERANCE))
