"""The Kalman filter of J Ornstein-Uhlenbeck processes, and its adjoint.

The state z has the stationary covariance C, and over a time Δ it decays by φ = exp(−rate Δ):

    z(t + Δ) = φ ∘ z(t) + N(0, (1 − φφᵀ) ∘ C).

Point i sees H[stock_i] · z(t_i) plus noise. Either H is the identity (and C is diagonal, or
the rates are equal), or the processes are `mixed`: C is the identity and H is lower triangular.

Points are taken one at a time, in order of time, so gaps and unequal spans need no care and no
matrix is inverted. The filter is linear in the data, so many columns are filtered at once: the
array ``z`` is [P | −m], the state's covariance beside its negated mean under each column, and one
rank-one update serves both. The cost is linear in the number of points.
"""

import math

import numpy as np

from ..native import routine


@routine
def innovations(
    columns: np.ndarray,
    variance: np.ndarray,
    time: np.ndarray,
    stock: np.ndarray,
    rate: np.ndarray,
    c: np.ndarray,
    h: np.ndarray,
    mixed: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Replace ``columns`` by their innovations, and the noise ``variance`` by the innovations'.

    Returns what `innovations_adjoint` needs: each point's update, and ``z`` after each time.
    """
    q, n = columns.shape
    size = len(rate)
    width = (size + q + 3) // 4 * 4  # whole vectors
    times = 1
    for i in range(1, n):
        times += time[i] != time[i - 1]
    rows, states = np.zeros((n, width)), np.zeros((times, size, width))
    decay, gap, t = np.zeros(size), 0.0, 0
    for a in range(size):
        for b in range(size):
            states[0, a, b] = c[a, b]
    for i in range(n):
        if i > 0 and time[i] != time[i - 1]:
            if time[i] - time[i - 1] != gap:
                gap = time[i] - time[i - 1]
                for a in range(size):
                    decay[a] = math.exp(-rate[a] * gap)
            t += 1
            for a in range(size):
                for b in range(width):
                    states[t, a, b] = decay[a] * states[t - 1, a, b]
                for b in range(size):
                    states[t, a, b] = (
                        decay[b] * states[t, a, b] + (1 - decay[a] * decay[b]) * c[a, b]
                    )
        z, row, j = states[t], rows[i], stock[i]
        for b in range(q):
            row[size + b] = columns[b, i]
        for a in range(0 if mixed else j, j + 1):
            weight = h[j, a]
            for b in range(width):
                row[b] += weight * z[a, b]
        for a in range(0 if mixed else j, j + 1):
            variance[i] += h[j, a] * row[a]
        precision = 1 / variance[i]
        for a in range(size):
            gain = row[a] * precision
            for b in range(width):
                z[a, b] -= gain * row[b]
        for b in range(q):
            columns[b, i] = row[size + b]
    return rows, states


@routine
def innovations_adjoint(
    d_columns: np.ndarray,
    d_variance: np.ndarray,
    variance: np.ndarray,
    time: np.ndarray,
    stock: np.ndarray,
    rate: np.ndarray,
    c: np.ndarray,
    h: np.ndarray,
    mixed: bool,
    rows: np.ndarray,
    states: np.ndarray,
    d_rate: np.ndarray,
) -> np.ndarray:
    """Run `innovations` backwards, turning the gradients in its outputs into those in its inputs.

    ``d_columns`` and ``d_variance`` are overwritten and ``d_rate`` is added to. Returns the
    gradient in H if the processes are mixed, and otherwise in C. ``states`` is used up.
    """
    q, n = d_columns.shape
    times, size, width = states.shape
    d_z, d_row = np.zeros((size, width)), np.empty(width)
    d_c, d_h = np.zeros((size, size)), np.zeros((size, size))
    decay, through, gap, t = np.zeros(size), np.empty(size), 0.0, times - 1
    for i in range(n - 1, -1, -1):
        z, row, j, precision = states[t], rows[i], stock[i], 1 / variance[i]
        for b in range(width):
            d_row[b] = 0.0
        for b in range(q):
            d_row[size + b] = d_columns[b, i]
        for a in range(size):
            gain, total = row[a] * precision, 0.0
            for b in range(width):
                total += d_z[a, b] * row[b]
                d_row[b] -= gain * d_z[a, b]
            through[a] = total * precision
            d_variance[i] += gain * through[a]
        for a in range(size):
            d_row[a] += d_variance[i] * h[j, a] - through[a]
        for a in range(0 if mixed else j, j + 1):
            weight = h[j, a]
            for b in range(width):
                d_z[a, b] += weight * d_row[b]
        if mixed:
            for a in range(size):
                gain, total = row[a] * precision, d_variance[i] * row[a]
                for b in range(width):
                    z[a, b] += gain * row[b]  # z as it was before this point
                    total += z[a, b] * d_row[b]
                d_h[j, a] += total
        for b in range(q):
            d_columns[b, i] = d_row[size + b]
        if i > 0 and time[i] != time[i - 1]:
            if time[i] - time[i - 1] != gap:
                gap = time[i] - time[i - 1]
                for a in range(size):
                    decay[a] = math.exp(-rate[a] * gap)
            t -= 1
            for a in range(size):
                for b in range(size):
                    d_c[a, b] += (1 - decay[a] * decay[b]) * d_z[a, b]
                    both = gap * decay[a] * decay[b] * d_z[a, b]
                    d_rate[a] += both * c[a, b]
                    d_rate[b] += both * (c[a, b] - states[t, a, b])
                    d_z[a, b] *= decay[b]
                total = 0.0
                for b in range(width):
                    d_z[a, b] *= decay[a]
                    total += d_z[a, b] * states[t, a, b]
                d_rate[a] -= gap * total
    for a in range(size):
        for b in range(size):
            d_c[a, b] += d_z[a, b]
    return d_h if mixed else d_c
