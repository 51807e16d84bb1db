"""One stock's likelihood of q, with R*, z and σ maximised or integrated out.

ln R = ln R* − ln(R*/R)(x; z, q) + N(0, σ²). ln R* is a mean, so all that matters is RSS(z, q),
the sum of squares about the mean of ln R + ln(R*/R), and z is left to search or integrate over.

    profile    L(q) = max over z of exp(−RSS / 2σ²),   σ² = least RSS / (n − 3)
    marginal   L(q) = mean over z of RSS^(−(n − 1)/2)

The marginal form has flat priors on ln R* and ln σ, and z uniform over what q allows.

The profile needs limits that the marginal does not. As z → 1 or q → 0 the curve becomes a step,
which can hide between S*/10 and the lowest point or cut off that one point, and a maximum, unlike
a mean, takes such a curve at full weight. So z stops at `Z_LIMIT`, and the profile is level below
`Q_LIMIT`.

z is reached through a depth s ≤ 0, with k = (1 − z)/z = k_low + (k_high − k_low) e^s.
"""

import math

import numpy as np

from srgp_pymc.numerics.liermann.parameters import exponent, log_shortfall, log_weight, odds_range
from srgp_pymc.numerics.native import Array, kernel, routine

Z_LIMIT, Q_LIMIT = 0.999, 0.01

# Even steps in k, then ever longer ones toward z = 1, where the curve steepens as ln k falls.
_DEPTHS = np.concatenate(
    [[-1e5, -2000, -400, -120, -50, -25, -14, -9, -6.3, -4.6, -3.5], np.log(np.r_[0.06:1:12j])]
)
_GOLDEN = (3 - math.sqrt(5)) / 2
# The least noise variance, as a share of the variance of ln(R/S): the single-stock models' bound.
_NOISE_FLOOR = 1e-4


@routine
def _rss(depth: float, q: float, low: float, high: float, ln_x: Array, ln_r: Array) -> float:
    ln_k = depth if low == 0 else math.log(low + (high - low) * math.exp(depth))
    d = exponent(q, ln_k)
    ln_w = log_weight(d, ln_k)
    w = math.exp(ln_w)
    first = ln_r[0] + log_shortfall(ln_x[0], d, ln_w, w)
    total = squares = 0.0
    for i in range(1, len(ln_x)):
        residual = ln_r[i] + log_shortfall(ln_x[i], d, ln_w, w) - first
        total += residual
        squares += residual * residual
    return squares - total * total / len(ln_x)


@routine
def _refine(
    at: int, coarse: Array, q: float, low: float, high: float, ln_x: Array, ln_r: Array
) -> tuple[float, float]:
    """Depth and RSS of the minimum around one coarse depth, by guarded parabolic steps."""
    before, after = max(at - 1, 0), min(at + 1, len(coarse) - 1)
    left, best, right = _DEPTHS[before], _DEPTHS[at], _DEPTHS[after]
    f_left, f_best, f_right = coarse[before], coarse[at], coarse[after]
    for turn in range(60):
        below, above = best - left, right - best
        if max(f_left, f_right) - f_best <= 1e-7 * f_best:
            break
        bend = below * (f_right - f_best) + above * (f_left - f_best)
        if bend > 0 and turn % 2 == 0:
            step = (above**2 * (f_left - f_best) - below**2 * (f_right - f_best)) / (2 * bend)
        elif bend > 0 and turn < 16:
            # Close the far side of the bracket, which parabolic steps leave where it is.
            near = 2 * min(below, above)
            step = min(near, _GOLDEN * above) if above > below else -min(near, _GOLDEN * below)
        else:
            step = 0.0
        if abs(step) < 1e-3 * (below + above):
            share = 0.02 if turn < 16 else _GOLDEN
            step = share * above if above > below else -share * below
        trial = best + step
        value = _rss(trial, q, low, high, ln_x, ln_r)
        if value < f_best:
            if step > 0:
                left, f_left = best, f_best
            else:
                right, f_right = best, f_best
            best, f_best = trial, value
        elif step > 0:
            right, f_right = trial, value
        else:
            left, f_left = trial, value
    return best, f_best


@kernel
def _least_squares(
    qs: Array, k_limit: float, ln_x: Array, ln_r: Array, depths: Array, least: Array
) -> None:
    coarse = np.empty(len(_DEPTHS))
    for j in range(len(qs)):
        q = qs[j]
        low, high = odds_range(q)
        low = max(low, k_limit)
        # The curve stops changing once k has reached k_low.
        start = 0 if low < 1e-4 else 5
        for i in range(start, len(coarse)):
            coarse[i] = _rss(_DEPTHS[i], q, low, high, ln_x, ln_r)
        for i in range(start):
            coarse[i] = coarse[start]
        least[j] = np.inf
        for i in range(start, len(coarse)):
            falls = i == start or coarse[i] < coarse[i - 1]
            if falls and (i == len(coarse) - 1 or coarse[i] <= coarse[i + 1]):
                depth, value = _refine(i, coarse, q, low, high, ln_x, ln_r)
                if value < least[j]:
                    depths[j], least[j] = depth, value


@routine
def _integrand(
    depth: float, q: float, low: float, high: float, ln_x: Array, ln_r: Array, scale: Array
) -> float:
    """(RSS / least RSS)^(−(n − 1)/2) times the density of the depth when z is uniform."""
    rss = _rss(depth, q, low, high, ln_x, ln_r) + scale[1]
    k = low + (high - low) * math.exp(depth)
    density = (1 + low) * (1 + high) / (1 + k) ** 2
    return density * math.exp(depth - (len(ln_x) - 1) / 2 * math.log(rss / scale[0]))


@kernel
def _integrate(
    qs: Array, ln_x: Array, ln_r: Array, peaks: Array, least: Array, floor: float, out: Array
) -> None:
    """Adaptive Simpson's rule, started from the coarse depths and the known peak."""
    stack, scale = np.empty((64, 5)), np.empty(2)
    edges, heights = np.empty(len(_DEPTHS) + 1), np.empty(len(_DEPTHS) + 1)
    for j in range(len(qs)):
        q = qs[j]
        low, high = odds_range(q)
        scale[0], scale[1] = least[j] + floor, floor
        top = 0.0
        for i in range(len(edges)):
            # The coarse depths, with the peak slotted into its place.
            before = _DEPTHS[i - 1] if i else -np.inf
            edges[i] = min(max(peaks[j], before), _DEPTHS[i] if i < len(_DEPTHS) else 0.0)
            heights[i] = _integrand(edges[i], q, low, high, ln_x, ln_r, scale)
            top = max(top, heights[i])
        total = 0.0
        for i in range(len(edges) - 1):
            a, b, f_a, f_b = edges[i], edges[i + 1], heights[i], heights[i + 1]
            if max(f_a, f_b) * (b - a) <= 1e-5 * top:
                continue
            f_m = _integrand((a + b) / 2, q, low, high, ln_x, ln_r, scale)
            size = 0
            while True:
                m = (a + b) / 2
                f_l = _integrand((a + m) / 2, q, low, high, ln_x, ln_r, scale)
                f_r = _integrand((m + b) / 2, q, low, high, ln_x, ln_r, scale)
                rough = (b - a) * (f_a + 4 * f_m + f_b) / 6
                fine = (b - a) * (f_a + 4 * f_l + 2 * f_m + 4 * f_r + f_b) / 12
                if abs(fine - rough) > 1e-3 * (fine + total + 0.01 * top) and size < 60:
                    row = stack[size]
                    row[0], row[1], row[2], row[3], row[4] = m, b, f_m, f_r, f_b
                    size += 1
                    b, f_m, f_b = m, f_l, f_m
                    continue
                total += fine + (fine - rough) / 15
                if size == 0:
                    break
                size -= 1
                row = stack[size]
                a, b, f_a, f_m, f_b = row[0], row[1], row[2], row[3], row[4]
        out[j] = math.log(total) - (len(ln_x) - 1) / 2 * math.log(scale[0])


def least_squares(
    q: Array, spawners: Array, recruits: Array, z_limit: float
) -> tuple[Array, Array]:
    """The least RSS over R* and z ≤ `z_limit` at each q, and the depth where it lies."""
    depths, least = np.zeros(len(q)), np.zeros(len(q))
    _least_squares(np.array(q, float), 1 / z_limit - 1, *_logs(spawners, recruits), depths, least)
    return np.maximum(least, 0), depths


def log_profile(
    q: Array,
    spawners: Array,
    recruits: Array,
    *,
    z_limit: float = Z_LIMIT,
    q_limit: float = Q_LIMIT,
) -> Array:
    """The log profile likelihood on a grid of q fine enough to hold the best fit (eqs. 9, 11)."""
    distinct, places = np.unique(np.maximum(q, q_limit), return_inverse=True)
    least = least_squares(distinct, spawners, recruits, z_limit)[0][places]
    sigma2 = max(least.min() / (len(spawners) - 3), _least_variance(spawners, recruits))
    return -(least - least.min()) / (2 * sigma2)


def log_marginal(q: Array, spawners: Array, recruits: Array) -> Array:
    """The log likelihood of each q with R*, z and σ integrated out, up to a constant."""
    least, peaks = least_squares(q, spawners, recruits, 1.0)
    floor = max((len(spawners) - 3) * _least_variance(spawners, recruits) - least.min(), 0.0)
    out = np.zeros(len(q))
    _integrate(np.array(q, float), *_logs(spawners, recruits), peaks, least, floor, out)
    return out - out.max()


def _logs(spawners: Array, recruits: Array) -> tuple[Array, Array]:
    return np.log(spawners / spawners.max()), np.log(recruits / recruits.max())


def _least_variance(spawners: Array, recruits: Array) -> float:
    """Keeps the likelihood finite for a series that lies exactly on a curve."""
    return max(_NOISE_FLOOR * float(np.log(recruits / spawners).var(ddof=1)), 1e-12)
