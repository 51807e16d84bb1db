"""Adaptive importance sampling of a density on a few real dimensions.

The proposal is a mixture of Student's t, whose tails are heavier than any posterior's here. It is
fitted to its own weighted draws, round after round (population Monte Carlo; Cappé et al. 2008).
Early rounds temper the weights, so that the proposal narrows no faster than its draws can show.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from srgp_pymc.numerics.native import Array

_NU = 6.0
_FIRST_SCALE = 2.5
_ROUNDS, _EM_STEPS = 20, 3
_KEPT_SHARE = 0.25
"""Weights are tempered until their effective number is this share of the draws."""
_MOST_DRAWS = 30
"""The most proposals for each effective draw wanted. Beyond that NUTS is the faster way."""
_PRIOR_SHAPE, _PRIOR_DRAWS = 0.5, 10
"""Pareto's k is drawn toward this value, as if by so many more weights."""


@dataclass(frozen=True)
class _Mixture:
    weights: Array
    means: Array
    roots: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        part = rng.choice(len(self.weights), count, p=self.weights)
        normals = rng.standard_normal((count, self.means.shape[1]))
        normals *= np.sqrt(_NU / rng.chisquare(_NU, (count, 1)))
        return self.means[part] + np.einsum("nij,nj->ni", self.roots[part], normals)

    def parts(self, points: Array) -> Array:
        """ln of each part's weight times its density, of shape (parts, points)."""
        size = points.shape[1]
        white = np.linalg.inv(self.roots) @ (points.T - self.means[..., None])
        constant = special.gammaln((_NU + size) / 2) - special.gammaln(_NU / 2)
        constant += np.log(self.weights) - size / 2 * np.log(_NU * np.pi)
        constant -= np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)
        distance = np.einsum("kin,kin->kn", white, white)
        return constant[:, None] - (_NU + size) / 2 * np.log1p(distance / _NU)

    def refitted(self, points: Array, weights: Array) -> "_Mixture":
        """One step of weighted EM. Each part is drawn a little toward the spread of them all."""
        shares = special.softmax(self.parts(points), axis=0) * weights * _effective(weights)
        centre, size = weights @ points, points.shape[1]
        whole = (points - centre).T * weights @ (points - centre)
        counts = shares.sum(axis=1) + size
        means = (shares @ points + size * centre) / counts[:, None]
        away = points.T - means[..., None]
        spreads = away * shares[:, None] @ away.transpose(0, 2, 1) + size * whole
        roots = np.linalg.cholesky(0.85 * spreads / counts[:, None, None])
        return _Mixture(counts / counts.sum(), means, roots)


@dataclass(frozen=True)
class Sample:
    """Draws from the proposal, and ln(density / proposal) at each."""

    points: Array
    log_weights: Array

    @property
    def effective(self) -> float:
        """How many independent draws they are worth."""
        return _effective(special.softmax(self.log_weights))

    @property
    def log_integral(self) -> tuple[float, float]:
        """ln of the density's integral, and its standard error."""
        count = len(self.points)
        value = special.logsumexp(self.log_weights) - np.log(count)
        return float(value), float(np.sqrt(max(1 / self.effective - 1 / count, 0)))

    @property
    def pareto_k(self) -> float:
        """The shape of the largest weights' tail, as in Pareto smoothing (Vehtari et al. 2024).

        It is Zhang and Stephens's (2009) estimate for a generalised Pareto distribution.
        """
        ordered = np.exp(np.sort(self.log_weights) - self.log_weights.max())
        size = int(3 * np.sqrt(len(ordered)))
        tail = ordered[-size:] - ordered[-size - 1]
        if (quartile := tail[int(size / 4 - 0.5)]) <= tail[0]:
            return np.nan
        nodes = 30 + int(np.sqrt(size))
        theta = 1 / tail[-1] + (1 - np.sqrt(nodes / (np.arange(nodes) + 0.5))) / (3 * quartile)
        shapes = np.log1p(-np.outer(theta, tail)).mean(axis=1)
        profile = size * (np.log(-theta / shapes) - shapes - 1)
        shape = np.log1p(-(special.softmax(profile) @ theta) * tail).mean()
        return float((size * shape + _PRIOR_DRAWS * _PRIOR_SHAPE) / (size + _PRIOR_DRAWS))

    def resampled(self, count: int, rng: np.random.Generator) -> Array:
        """Equally weighted draws, in random order, by systematic resampling."""
        reached = np.cumsum(special.softmax(self.log_weights))[:-1]
        picks = np.searchsorted(reached, (np.arange(count) + rng.random()) / count)
        return self.points[rng.permutation(picks)]


def importance_sample(
    log_density: Callable[[Array], Array], start: Array, wanted: int, rng: np.random.Generator
) -> Sample | None:
    """Draws worth `wanted` independent ones, or None if no proposal comes close enough."""
    size = len(start)
    count, parts = 300 * size, min(1 + size // 2, 5)

    def sample(proposal: _Mixture, count: int) -> Sample:
        points = proposal.draw(count, rng)
        with np.errstate(all="ignore"):  # far in the tails there is no density
            target = log_density(points)
        target = np.where(np.isfinite(target), target, -np.inf)
        return Sample(points, target - np.logaddexp.reduce(proposal.parts(points), axis=0))

    means = start + rng.standard_normal((parts, size))
    proposal = _Mixture(
        np.full(parts, 1 / parts), means, np.array([_FIRST_SCALE * np.eye(size)] * parts)
    )
    settled = 0
    for _ in range(_ROUNDS):
        drawn = sample(proposal, count)
        if np.isfinite(drawn.log_weights).sum() < _KEPT_SHARE * count:
            return None
        power = 1.0
        while (
            _effective(weights := special.softmax(power * drawn.log_weights)) < _KEPT_SHARE * count
        ):
            power *= 0.7
        for _ in range(_EM_STEPS):
            proposal = proposal.refitted(drawn.points, weights)
        if (settled := settled + (power > 0.6)) == 3:
            break

    drawn = sample(proposal, max(int(1.4 * wanted), count))
    while (short := wanted / drawn.effective - 1) > 0:
        if (room := _MOST_DRAWS * wanted - len(drawn.points)) <= 0:
            return None
        more = sample(proposal, int(min(room, len(drawn.points) * min(1.2 * short + 0.1, 3))))
        drawn = Sample(
            np.vstack([drawn.points, more.points]), np.r_[drawn.log_weights, more.log_weights]
        )
    return drawn


def _effective(weights: Array) -> float:
    return float(1 / np.sum(weights**2))
