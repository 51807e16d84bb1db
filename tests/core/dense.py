"""The single-stock likelihood in plain dense algebra: the reference for the fast one."""

import numpy as np
from scipy import linalg


def kernel(a, b, phi, tau2, power=2.0, pinned=False):
    k = np.exp(-phi * np.abs(a[:, None] - b[None, :]) ** power)
    if pinned:
        k = k - np.exp(-phi * (a[:, None] ** 2 + b[None, :] ** 2))
    return tau2 * k


def noise(year, sigma2, rho=0.0, share=1.0):
    lag = np.abs(year[:, None] - year[None, :]).astype(int)
    return sigma2 * (share * float(rho) ** lag + (1 - share) * (lag == 0))


def log_density(residual, covariance):
    root = linalg.cholesky(covariance, lower=True)
    white = linalg.solve_triangular(root, residual, lower=True)
    return -0.5 * (white @ white + len(white) * np.log(2 * np.pi)) - np.log(np.diag(root)).sum()


def deleted_terms(residual, covariance):
    """log p(y_i | the rest), by deleting each point in turn."""
    whole = log_density(residual, covariance)
    keeps = ~np.eye(len(residual), dtype=bool)
    return np.array([whole - log_density(residual[k], covariance[np.ix_(k, k)]) for k in keeps])
