"""Between the two ways of writing the depensatory Beverton-Holt curve, R = a S^d / (b^d + S^d)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.notes import Note
from srgp_pymc.numerics.liermann.parameters import greatest_q, to_abd, to_rzq
from srgp_pymc.numerics.native import Array

_ROUNDING = 1e-12


class Abd(NamedTuple):
    """The asymptote, the spawners that give half of it, and the exponent."""

    a: Array
    b: Array
    d: Array


class Rzq(NamedTuple):
    """Recruits at S*, the share of them at S*/2, and depensation at S*/10."""

    r_star: Array
    z: Array
    q: Array


def abd_to_rzq(a: ArrayLike, b: ArrayLike, d: ArrayLike, *, s_star: ArrayLike) -> Rzq:
    """Liermann and Hilborn's parameters of the curve R = a S^d / (b^d + S^d). Arrays broadcast.

    Parameters
    ----------
    a, b, d
        The asymptote, the spawners that give half of it, and the exponent.
    s_star
        The most spawners observed.

    Returns
    -------
    Rzq
        The named tuple of `r_star`, the recruits at `s_star`; `z`, the share of them at half those
        spawners; and `q`, depensation at a tenth. q is NaN, with a warning, where z < 0.5: no
        ordinary Beverton-Holt curve passes there.
    """
    asymptote, half, exponent, top = _positive(a=a, b=b, d=d, s_star=s_star)
    r_star, z, q = to_rzq(asymptote, half / top, exponent)
    if np.any(convex := z < 0.5 - _ROUNDING):
        warn(
            Note(
                "q_undefined",
                "Where z is below 0.5 there is no Beverton-Holt curve to compare with, so q is "
                "NaN.",
            )
        )
    return Rzq(r_star, z, np.where(convex, np.nan, q)[()])


def rzq_to_abd(r_star: ArrayLike, z: ArrayLike, q: ArrayLike, *, s_star: ArrayLike) -> Abd:
    """The inverse of `abd_to_rzq`.

    Parameters
    ----------
    r_star, z, q
        As that gives them: z from 0.5 to under 1, and q up to the greatest that z allows.
    s_star
        The most spawners observed.

    Returns
    -------
    Abd
        The named tuple of `a`, `b` and `d`. At the greatest q the curve is a power law with
        exponent d, and a and b are infinite.
    """
    level, share, ratio, top = _positive(r_star=r_star, z=z, q=q, s_star=s_star)
    if np.any(outside := (share < 0.5) | (share >= 1)):
        raise SrgpError(f"z must be at least 0.5 and below 1, not {share[outside][0]:g}.")
    limit = greatest_q(share)
    if np.any(beyond := ratio > limit * (1 + _ROUNDING)):
        raise SrgpError(
            f"No curve has z = {share[beyond][0]:g} and q = {ratio[beyond][0]:g}. "
            f"At that z, q is at most {limit[beyond][0]:.6g}."
        )
    a, b, d = to_abd(level, share, np.minimum(ratio, limit))
    if np.any(b == 0):
        warn(
            Note(
                "b_underflows",
                "d is so near zero that b is below the smallest float, and is given as 0.",
            )
        )
    power_law = ratio >= limit
    return Abd(np.where(power_law, np.inf, a)[()], np.where(power_law, np.inf, b * top)[()], d[()])


def _positive(**values: ArrayLike) -> tuple[Array, ...]:
    try:
        arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in values.values()))
    except (TypeError, ValueError):
        raise SrgpError(f"{', '.join(values)} must be numbers, or arrays of one shape.") from None
    for name, array in zip(values, arrays, strict=True):
        if not np.all(np.isfinite(array) & (array > 0)):
            raise SrgpError(f"{name} must be positive and finite.")
    return tuple(arrays)
