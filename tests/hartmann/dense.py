"""The sixteen models as one dense multivariate normal, straight from the paper's equations.

It shares no code with the package: it takes the stocks and the parameters by name.
"""

import numpy as np
from scipy import stats


def correlation(sticks, size):
    """The correlation of the inverse of TᵀT, for the Bartlett factor T that the sticks give."""
    t, sticks = np.zeros((size, size)), list(sticks)
    for j in range(size):
        for i in range(j + 1, size):
            t[i, j] = (2 * sticks.pop(0) - 1) * np.sqrt(1 - t[:, j] @ t[:, j])
        t[j, j] = np.sqrt(1 - t[:, j] @ t[:, j])
    covariance = np.linalg.inv(t.T @ t)
    return covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))


class Dense:
    """One variant at one value of its parameters, under the default priors of ln α and B.

    A stock's absent years count as no spawners.
    """

    def __init__(self, stocks, variant, params):
        stocks = list(stocks.values())
        self.variant, self.params, self.size = variant, params, len(stocks)
        self.j = np.concatenate([np.full(len(s), j) for j, s in enumerate(stocks)])
        self.t = np.concatenate([s.year for s in stocks]).astype(float)
        ys = [np.log(s.recruits * (s.spr0 or 1) / s.spawners) for s in stocks]
        self.y = np.concatenate(ys)
        self.scale = np.array([s.spawners.mean() for s in stocks])
        self.s = np.concatenate([s.spawners for s in stocks]) / self.scale[self.j]
        self.level = np.array([y.mean() for y in ys])
        self.level_variance = np.array([10 * (1 + y.var(ddof=1)) for y in ys])
        self.others = np.array(
            [
                [
                    0 if k == j else s.spawners[s.year == t].sum() / self.scale[k]
                    for k, s in enumerate(stocks)
                ]
                for j, t in zip(self.j, self.t, strict=True)
            ]
        )
        self.mean = self.level[self.j] - params["beta"][self.j] * self.s
        self.cov = (
            self.productivity_cov(self.j, self.t, self.j, self.t)
            + self.discrepancy_cov(self.j, self.s, self.j, self.s)
            + np.diag(params["sigma2"][self.j])
        )
        if "+dd" in variant:
            self.cov += 1.03**2 * (self.j[:, None] == self.j) * (self.others @ self.others.T)

    def _coregionalisation(self, variance, sticks):
        rho = correlation(self.params[sticks], self.size) if sticks in self.params else None
        sd = np.sqrt(self.params[variance])
        return np.outer(sd, sd) * (np.eye(self.size) if rho is None else rho)

    def productivity_cov(self, j1, t1, j2, t2):
        """Cov(a_j1(t1), a_j2(t2)): eqs. 3.4 to 3.6, plus the prior of the mean."""
        cov = (j1[:, None] == j2) * self.level_variance[j2]
        if self.variant.startswith("M0"):
            return cov
        sigma = self._coregionalisation("tau2", "rho_sticks")
        lag, rate = np.abs(t1[:, None] - t2), self.params["inverse_length"]
        if self.variant.startswith("M3"):
            root = np.linalg.cholesky(sigma)
            return cov + sum(
                np.outer(root[j1, i], root[j2, i]) * np.exp(-lag * rate[i])
                for i in range(self.size)
            )
        rate = rate[j2] if self.variant.startswith("M1") else rate
        return cov + sigma[np.ix_(j1, j2)] * np.exp(-lag * rate)

    def discrepancy_cov(self, j1, s1, j2, s2):
        """Cov(g_j1(s1), g_j2(s2)): eqs. 3.8 and 3.10."""
        if "+df" not in self.variant:
            return np.zeros((len(j1), len(j2)))
        sigma = self._coregionalisation("tau2_g", "rho_g_sticks")
        rate = self.params["inverse_length_g"]
        rate = rate if "(c)" in self.variant else rate[j2]
        return sigma[np.ix_(j1, j2)] * np.exp(-(((s1[:, None] - s2) * rate) ** 2))

    def log_density(self):
        return stats.multivariate_normal(self.mean, self.cov).logpdf(self.y)

    def left_out(self):
        """ln p(y_i | the others), by deleting each point in turn."""
        terms = []
        for i in range(len(self.y)):
            rest = np.arange(len(self.y)) != i
            weights = np.linalg.solve(self.cov[np.ix_(rest, rest)], self.cov[rest, i])
            mean = self.mean[i] + weights @ (self.y - self.mean)[rest]
            variance = self.cov[i, i] - weights @ self.cov[rest, i]
            terms.append(stats.norm.logpdf(self.y[i], mean, np.sqrt(variance)))
        return np.array(terms)

    def latent(self, times, s):
        """The posterior mean and covariance of a at (stock, time), g at (stock, s), and B."""
        from scipy.linalg import block_diag

        stocks = np.arange(self.size)
        ja, ta = np.repeat(stocks, len(times)), np.tile(times, self.size)
        jg, sg = np.repeat(stocks, len(s)), np.tile(s, self.size)
        row, column = np.nonzero(1 - np.eye(self.size))
        variance = 1.03**2 * ("+dd" in self.variant)
        prior = block_diag(
            self.productivity_cov(ja, ta, ja, ta),
            self.discrepancy_cov(jg, sg, jg, sg),
            variance * np.eye(len(row)),
        )
        cross = np.vstack(
            [
                self.productivity_cov(ja, ta, self.j, self.t),
                self.discrepancy_cov(jg, sg, self.j, self.s),
                -variance * (row[:, None] == self.j) * self.others[:, column].T,
            ]
        )
        gain = np.linalg.solve(self.cov, cross.T).T
        mean = gain @ (self.y - self.mean)
        mean[: len(ja)] += self.level[ja]
        return mean, prior - gain @ cross.T
