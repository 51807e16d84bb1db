"""Conditional GPs of several stocks whose ln α are normal within groups; linear in stocks.

Given its group's parameters each stock is an ordinary `numerics.gp` problem, with ln α and β
integrated out. theta = [mean, sd of ln α; φ; τ²; s] (each by group), [σ²; ρ; u] (each by stock),
then the prior mean and sd of β. A stock's own τ² is its group's times exp(s u).
"""

from collections.abc import Sequence

import numpy as np

from srgp_pymc.numerics import gp
from srgp_pymc.numerics.native import Array, kernel, routine

_RESIDUAL = gp.SCALES + 2


def pack(groups: Sequence[int], problems: Sequence[Array], ys: Sequence[Array]) -> Array:
    """The data vector, from each stock's group, `gp.pack` (columns 1 and x) and y."""
    blocks = [np.concatenate([[g], y, p]) for g, p, y in zip(groups, problems, ys, strict=True)]
    starts = 3 + 2 * len(blocks) + np.cumsum([0, *map(len, blocks)])
    sizes = [len(y) for y in ys]
    return np.concatenate([[len(blocks), max(groups) + 1], sizes, starts, *blocks])


@routine
def _size(data: Array) -> int:
    """The length of theta."""
    return int(5 * data[1] + 3 * data[0] + 2)


@routine
def _stock(theta: Array, data: Array, j: int, extra: int) -> tuple[int, int, Array, Array]:
    """Stock j's points, group, theta (with room for `extra` more) and data."""
    stocks, groups, n = int(data[0]), int(data[1]), int(data[2 + j])
    block = data[int(data[2 + stocks + j]) : int(data[3 + stocks + j])]
    group, problem, end = int(block[0]), block[1 + n :], _size(data)
    own = np.empty(_RESIDUAL + n + extra)
    spread, offset = theta[4 * groups + group], theta[5 * groups + 2 * stocks + j]
    own[gp.TAU2] = theta[3 * groups + group] * np.exp(spread * offset)
    own[gp.PHI], own[gp.POWER], own[gp.SHARE] = theta[2 * groups + group], 2.0, 1.0
    own[gp.SIGMA2], own[gp.RHO] = theta[5 * groups + j], theta[5 * groups + stocks + j]
    own[gp.SCALES], own[gp.SCALES + 1] = theta[groups + group], theta[end - 1]
    for i in range(n):
        own[_RESIDUAL + i] = block[1 + i] - theta[group] - theta[end - 2] * problem[i - n]
    return n, group, own, problem


@routine
def _append_z(theta: Array, data: Array, j: int, n: int, own: Array) -> None:
    """Stock j's share of z, which follows theta: the flag, then ln α's and β's normals."""
    z = theta[_size(data) :]
    own[_RESIDUAL + n], own[_RESIDUAL + n + 1], own[_RESIDUAL + n + 2] = (
        z[0],
        z[1 + 2 * j],
        z[2 + 2 * j],
    )


@kernel
def joint(theta: Array, data: Array, out: Array) -> None:
    """out = [log density, its gradient in theta (β's prior excepted)], or the value alone."""
    stocks, groups = int(data[0]), int(data[1])
    for i in range(len(out)):
        out[i] = 0.0
    for j in range(stocks):
        n, group, own, problem = _stock(theta, data, j, 0)
        part = np.empty(1 if len(out) == 1 else 1 + len(own))
        gp.joint(own, problem, part)
        out[0] += part[0]
        if len(out) > 1:
            total, gradient = out[1:], part[1:]
            for i in range(n):
                total[group] -= gradient[_RESIDUAL + i]
            total[groups + group] += gradient[gp.SCALES]
            total[2 * groups + group] += gradient[gp.PHI]
            by_log, offset = gradient[gp.TAU2] * own[gp.TAU2], 5 * groups + 2 * stocks + j
            total[3 * groups + group] += by_log / theta[3 * groups + group]
            total[4 * groups + group] += by_log * theta[offset]
            total[offset] = by_log * theta[4 * groups + group]
            total[5 * groups + j] = gradient[gp.SIGMA2]
            total[5 * groups + stocks + j] = gradient[gp.RHO]


@kernel
def leave_one_out(theta: Array, data: Array, out: Array) -> None:
    """log p(y_i | every other y), stock after stock."""
    start = 0
    for j in range(int(data[0])):
        n, _, own, problem = _stock(theta, data, j, 0)
        gp.leave_one_out(own, problem, out[start : start + n])
        start += n


@kernel
def coefficients(theta: Array, data: Array, out: Array) -> None:
    """A draw of every ln α, then every β; theta ends with z (1 + 2 × stocks normals)."""
    stocks, pair = int(data[0]), np.empty(2)
    for j in range(stocks):
        n, group, own, problem = _stock(theta, data, j, 3)
        _append_z(theta, data, j, n, own)
        gp.coefficients(own, problem, pair)
        out[j], out[stocks + j] = theta[group] + pair[0], theta[_size(data) - 2] + pair[1]


@kernel
def replicate(theta: Array, data: Array, out: Array) -> None:
    """A new draw of every y less the observed one; theta ends with z, then two normals a point."""
    stocks, start = int(data[0]), 0
    normals = theta[_size(data) + 1 + 2 * stocks :]
    for j in range(stocks):
        n, _, own, problem = _stock(theta, data, j, 3 + 2 * int(data[2 + j]))
        _append_z(theta, data, j, n, own)
        for i in range(2 * n):
            own[_RESIDUAL + n + 3 + i] = normals[2 * start + i]
        gp.replicate(own, problem, out[start : start + n])
        for i in range(n):
            out[start + i] -= own[_RESIDUAL + i]
        start += n
