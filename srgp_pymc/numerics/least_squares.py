"""Global least squares for a level that bends into a falling line.

    t ≈ level − ln(1 + exp(power · (v − knee)))     smooth
    t ≈ level − max(0, v − knee)                    sharp

On log scales, every stock-recruitment curve that is not linear in its parameters is one of these.
The level is profiled out. The smooth bend's sum of squares has several minima and valleys that
run to infinity, so its limits are solved in closed form and every dip of a scan is polished.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numba import njit

from srgp_pymc.numerics.caching import cached

LEAST_POWER = 0.05
GREATEST_POWER = 30.0

_POWERS = np.geomspace(LEAST_POWER, GREATEST_POWER, 14)
_FAR = 25.0  # Past ±25 the bend is its asymptote to 10⁻¹¹.
_SCAN = 5.0
_TIE = 1e-9

type Edge = Literal["flat", "falling", "power"] | None


class Bend(NamedTuple):
    """A fitted bend. `edge` names the boundary that it lies on, if any.

    "flat" and "falling" mean that all the data lie on that one arm, so that the knee is not
    determined; "power" that the power is at the end of its range.
    """

    level: float
    knee: float
    power: float
    edge: Edge


def smooth_bend(v: np.ndarray, t: np.ndarray, *, free_power: bool) -> Bend:
    """The best smooth bend, with the power fixed at 1 or free within its range."""
    top, span = v.max(), np.ptp(v)
    w, centred = v - top, t - t.mean()
    slope = np.dot(w, centred) / np.sum((w - w.mean()) ** 2)
    fall = float(np.clip(-slope, LEAST_POWER, GREATEST_POWER)) if free_power else 1.0
    height, power = _search(w, centred, _POWERS if free_power else np.ones(1), free_power)
    inner: Edge = "power" if free_power and power in (LEAST_POWER, GREATEST_POWER) else None
    candidates: list[tuple[float, float, Edge]] = [
        (-_FAR, 1.0, "flat"),
        (_FAR + fall * span, fall, "falling"),
        (height, power, inner),
    ]
    levels = np.array([t + np.logaddexp(0, h + c * w) for h, c, _ in candidates])
    best = _first_best(levels.var(axis=1))
    height, power, edge = candidates[best]
    return Bend(float(levels[best].mean()), float(top - height / power), power, edge)


def sharp_bend(v: np.ndarray, t: np.ndarray) -> Bend:
    """The best sharp bend, exactly.

    Between neighbouring values of v the sum of squares is a parabola in the knee, least at the
    mean of t + v to the right less the mean of t to the left.
    """
    order = np.argsort(v)
    v, t = v[order], t[order]
    flat, falling = t - t.mean(), t - t.mean() + v
    n, left = v.size, np.arange(1, v.size)
    flat_sum, falling_sum = np.cumsum(flat)[:-1], np.cumsum(falling[::-1])[-2::-1]
    squares = np.cumsum(flat**2)[:-1] + np.cumsum(falling[::-1] ** 2)[-2::-1]
    knees = np.clip(falling_sum / (n - left) - flat_sum / left, v[:-1], v[1:])
    rss = (
        squares
        - 2 * knees * falling_sum
        + (n - left) * knees**2
        - (flat_sum + falling_sum - (n - left) * knees) ** 2 / n
    )
    candidates: list[tuple[float, Edge]] = [
        (v[-1], "flat"),
        (v[0], "falling"),
        (knees[np.argmin(rss)], None),
    ]
    levels = np.array([t + np.maximum(0, v - knee) for knee, _ in candidates])
    best = _first_best(levels.var(axis=1))
    knee, edge = candidates[best]
    return Bend(float(levels[best].mean()), float(knee), 1.0, edge)


def _first_best(losses: np.ndarray) -> int:
    """The first loss that ties with the least, so that a limit wins over a point close to it."""
    return int(np.argmax(losses <= losses.min() * (1 + _TIE) + 1e-20))


@cached
@njit(nogil=True)
def _rss(w: np.ndarray, t: np.ndarray, height: float, power: float) -> float:
    """The sum of squares of t + ln(1 + exp(height + power · w)) about its mean."""
    mean = squares = 0.0
    for i in range(w.size):
        eta = height + power * w[i]
        value = t[i] + max(eta, 0.0) + math.log1p(math.exp(-abs(eta)))
        step = value - mean
        mean += step / (i + 1)
        squares += step * (value - mean)
    return squares


@cached
@njit(nogil=True)
def _derivatives(
    w: np.ndarray, t: np.ndarray, height: float, power: float
) -> tuple[float, float, float, float, float]:
    """Half of `_rss`'s gradient (h, c) and Hessian (hh, hc, cc) in height and power."""
    r = a = b = ra = rb = aa = ab = bb = k0 = k1 = k2 = rk0 = rk1 = rk2 = 0.0
    for i in range(w.size):
        eta = height + power * w[i]
        small = math.exp(-abs(eta))
        value = t[i] + max(eta, 0.0) + math.log1p(small)
        first = (1.0 if eta > 0 else small) / (1 + small)
        second = small / (1 + small) ** 2
        x = w[i]
        r, a, b = r + value, a + first, b + first * x
        ra, rb = ra + value * first, rb + value * first * x
        aa, ab, bb = aa + first**2, ab + first**2 * x, bb + (first * x) ** 2
        k0, k1, k2 = k0 + second, k1 + second * x, k2 + second * x * x
        rk0, rk1, rk2 = rk0 + value * second, rk1 + value * second * x, rk2 + value * second * x * x
    n = w.size
    return (
        ra - r * a / n,
        rb - r * b / n,
        aa - a * a / n + rk0 - r * k0 / n,
        ab - a * b / n + rk1 - r * k1 / n,
        bb - b * b / n + rk2 - r * k2 / n,
    )


@cached
@njit(nogil=True)
def _polish(
    w: np.ndarray, t: np.ndarray, span: float, height: float, power: float, free: bool
) -> tuple[float, float, float]:
    """Newton's method with halved steps, downhill to a minimum or far along a valley."""
    rss = _rss(w, t, height, power)
    for _ in range(200):
        gh, gc, hh, hc, cc = _derivatives(w, t, height, power)
        dh, dc = -gh / (abs(hh) + 1e-300), 0.0
        if free:
            # Lifting the lower eigenvalue to its absolute value makes the step go downhill.
            lower = (hh + cc) / 2 - math.hypot((hh - cc) / 2, hc)
            lift = max(0.0, -2 * lower) + 1e-13 * (abs(hh) + abs(cc)) + 1e-150
            det = (hh + lift) * (cc + lift) - hc * hc
            toward = (hc * gh - (hh + lift) * gc) / det
            if (toward > 0 and power < GREATEST_POWER) or (toward < 0 and power > LEAST_POWER):
                dh, dc = (hc * gc - (cc + lift) * gh) / det, toward
        end = GREATEST_POWER if dc > 0 else LEAST_POWER
        room = (end - power) / dc if dc != 0 else math.inf
        step = min(1.0, room, 4 / (abs(dh) + 1e-300))
        before = rss
        for _ in range(30):
            h, c = height + step * dh, end if step == room else power + step * dc
            trial = _rss(w, t, h, c)
            if trial <= rss:
                rss, height, power = trial, h, c
                break
            step /= 2
        if before - rss <= 1e-14 * rss or not -_FAR < height < _FAR + power * span:
            break
    return rss, height, power


@cached
@njit(nogil=True)
def _search(w: np.ndarray, t: np.ndarray, powers: np.ndarray, free: bool) -> tuple[float, float]:
    """For each power, slide the knee across the data and polish from every dip."""
    span = 0.0
    for x in w:
        span = max(span, -x)
    stride = 1.0 if free else 0.25
    best, best_height, best_power = math.inf, 0.0, 1.0
    for power in powers:
        last = int((2 * _SCAN + power * span) / stride) + 1
        before, here = math.inf, _rss(w, t, -_SCAN, power)
        for k in range(last + 1):
            height = k * stride - _SCAN
            after = _rss(w, t, height + stride, power) if k < last else math.inf
            if here < before and here <= after:
                rss, h, c = _polish(w, t, span, height, power, free)
                if rss < best:
                    best, best_height, best_power = rss, h, c
            before, here = here, after
    return best_height, best_power
