"""The log density when the inputs are unknown too, with its gradient in them.

With α = Σ⁻¹ r and A = ααᵀ − Σ⁻¹, the gradient in a column u of U is A u. In the kernel's input
x_i it is Σ_j A_ij ∂K_ij/∂x_i, where ∂K_ij/∂x_i = −2 φ (x_i − x_j) K_ij for the smooth kernel.
Pinning adds 2 φ τ² x_j o_i o_j, with o = exp(−φ x²). Each is a product of A with K's factors.
"""

import numpy as np

from srgp_pymc.numerics.gp.density import density, timing_gradient
from srgp_pymc.numerics.gp.noise import whiten, whiten_transposed
from srgp_pymc.numerics.gp.solver import AR1, PHI, PINNED, SCALES, TAU2
from srgp_pymc.numerics.lowrank import dot, project, subtract
from srgp_pymc.numerics.native import Array, kernel, routine


@routine
def _times_a(noise: Array, q: Array, e: Array, vector: Array, out: Array) -> None:
    """out = A vector."""
    white, weights = np.empty(len(e)), np.empty(len(q))
    whiten(noise, vector, white)
    along = dot(e, white)
    project(q, len(q), white, weights)
    subtract(q, len(q), weights, white)
    for i in range(len(e)):
        white[i] = along * e[i] - white[i]
    whiten_transposed(noise, white, out)


@kernel
def joint_moving(theta: Array, header: Array, out: Array) -> None:
    """`joint` for a smooth kernel, where theta ends with the data vector's columns and inputs.

    `header` is the rest of that vector.
    """
    n, p, flags = int(header[0]), int(header[1]), int(header[2])
    own, data = SCALES + p + n, np.empty(len(header) + n * (p + 1))
    for i in range(len(data)):
        data[i] = header[i] if i < len(header) else theta[own + i - len(header)]
    x, u, noise, q, b, w, e = density(theta, data, out)
    if len(out) == 1:
        return
    if flags & AR1:
        timing_gradient(theta, data, u, noise, b, w, e, out[1:])

    rank, by_x = len(q) - p, out[1 + own + p * n :]
    vector, product = np.empty(n), np.empty(n)
    for i in range(n):
        by_x[i] = 0.0
    for j in range(len(q)):
        for i in range(n):
            vector[i] = w[j] * e[i] - b[j, i]
        whiten_transposed(noise, vector, product)
        if j >= rank:
            for i in range(n):
                out[1 + own + (j - rank) * n + i] = theta[SCALES + j - rank] * product[i]
            continue
        for i in range(n):
            vector[i] = x[i] * u[j, i]
            by_x[i] -= 2.0 * theta[PHI] * vector[i] * product[i]
        _times_a(noise, q, e, vector, product)
        for i in range(n):
            by_x[i] += 2.0 * theta[PHI] * u[j, i] * product[i]
    if flags & PINNED:
        for i in range(n):
            vector[i] = x[i] * np.exp(-theta[PHI] * x[i] * x[i])
        _times_a(noise, q, e, vector, product)
        for i in range(n):
            origin = np.exp(-theta[PHI] * x[i] * x[i])
            by_x[i] += 2.0 * theta[PHI] * theta[TAU2] * origin * product[i]
