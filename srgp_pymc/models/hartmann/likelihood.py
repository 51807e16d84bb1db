"""A variant and its data, in the terms of `numerics.hartmann`.

    y = ln α_j + u_j(t) − β_j s_j − Σ_{k≠j} B_jk s_k + g_j(s_j) + ε

The three linear terms are alike: each stock has its own coefficients on some values of its own
points. A term with a normal prior is integrated out, and any other is a parameter.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srgp_pymc.numerics.hartmann import blocks, density
from srgp_pymc.numerics.native import Array, each

from .panel import Panel
from .variants import Variant


@dataclass(frozen=True)
class Likelihood:
    """p(y | parameters). `integrated` gives the prior mean and sd of the terms integrated out."""

    panel: Panel
    variant: Variant
    integrated: Mapping[str, tuple[Array, Array]]

    @cached_property
    def terms(self) -> dict[str, Array]:
        """What each term's coefficients multiply, of shape (points, coefficients a stock)."""
        panel, size = self.panel, len(self.panel.stocks)
        terms = {"ln_alpha": np.ones((len(panel.y), 1)), "beta": -panel.s[:, None]}
        if self.variant.competition and size > 1:
            others = panel.stock[:, None] != np.arange(size)
            terms["interaction"] = -panel.competitors(panel.year)[others].reshape(-1, size - 1)
        return terms

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The parameters, in their order in the kernel's theta."""
        shapes = parameter_shapes(self.variant, len(self.panel.stocks))
        return {name: shape for name, shape in shapes.items() if name not in self.integrated}

    @cached_property
    def packed(self) -> Array:
        """The kernels' data."""
        stocks = np.arange(len(self.panel.stocks))
        tied = self.variant.correlated or self.variant.correlated_discrepancy
        return blocks.pack(
            [self._block(group) for group in ([stocks] if tied else stocks[:, None])]
        )

    def theta(self, output: float, params: Mapping[str, Array]) -> Array:
        """The kernel's theta, a row for each draw of the parameters."""
        draws = len(params["sigma2"])
        columns = [params[name].reshape(draws, -1) for name in self.shapes]
        return np.hstack([np.full((draws, 1), output), *columns])

    def joint(self, params: Mapping[str, Array]) -> tuple[Array, Array]:
        """ln p(y) at each draw, and its gradient in the parameters, laid out as in `shapes`."""
        theta = self.theta(density.JOINT, params)
        out = each(density.evaluate, theta, self.packed, 1 + theta.shape[1])
        return out[:, 0], out[:, 2:]

    def pointwise(self, params: Mapping[str, Array]) -> Array:
        """ln p(y_i | the other y), of shape (draws, points)."""
        theta = self.theta(density.POINTWISE, params)
        return each(density.evaluate, theta, self.packed, len(self.panel.y))

    def solve(self, params: Mapping[str, Array], shift: Array) -> Array:
        """K⁻¹ (y − mean − shift) for the covariance K of y, with one row of `shift` a draw."""
        theta = np.hstack([self.theta(density.SOLVE, params), shift])
        return each(density.evaluate, theta, self.packed, len(self.panel.y))

    @cached_property
    def _places(self) -> dict[str, np.ndarray]:
        """Where each parameter's elements are in theta."""
        places, start = {}, 0
        for name, shape in self.shapes.items():
            count = int(np.prod(shape))
            places[name], start = np.arange(start, start + count).reshape(shape), start + count
        return places

    def _block(self, members: np.ndarray) -> blocks.Block:
        panel, variant, size = self.panel, self.variant, len(self.panel.stocks)
        points = np.flatnonzero(np.isin(panel.stock, members))
        points = points[np.argsort(panel.year[points], kind="stable")]
        own = panel.stock[points] == members[:, None]
        y, source = panel.y[points], []
        integrated, sampled = [np.empty((0, len(y)))], []
        for name, values in self.terms.items():
            columns = (own[:, None] * values[points].T).reshape(-1, len(y))
            if name in self.integrated:
                mean, sd = (v.reshape(size, -1)[members].ravel() for v in self.integrated[name])
                y = y - np.einsum("c,ci->i", mean, columns)
                integrated.append(sd[:, None] * columns)
            else:
                sampled.append(columns)
                source.append(self._places[name].reshape(size, -1)[members].ravel())

        def by_stock(name: str) -> np.ndarray:
            return np.broadcast_to(self._places.get(name, -1), size)[members]

        source.append(by_stock("sigma2"))
        unused = np.full(len(members) * (len(members) - 1) // 2, -1)
        for g in ("", "_g"):
            source += [by_stock(f"tau2{g}"), by_stock(f"inverse_length{g}")]
            source.append(self._places.get(f"rho{g}_sticks", unused))
        dynamics = {"M0": blocks.ABSENT, "M3": blocks.MIXED}.get(variant.form, blocks.SEPARABLE)
        curves = blocks.CORRELATED if variant.correlated_discrepancy else blocks.INDEPENDENT
        return blocks.Block(
            size=len(members),
            dynamics=dynamics,
            curves=curves if variant.discrepancy else blocks.ABSENT,
            source=np.concatenate(source),
            point=points,
            stock=panel.stock[points] - members[0],
            time=panel.year[points].astype(float),
            s=panel.s[points],
            y=y,
            integrated=np.vstack(integrated),
            sampled=np.vstack(sampled),
        )


def parameter_shapes(variant: Variant, size: int) -> dict[str, tuple[int, ...]]:
    """Every parameter of a variant with `size` stocks, whether sampled or integrated out."""
    one, pairs = (size,), size * (size - 1) // 2
    shapes: dict[str, tuple[int, ...]] = {"ln_alpha": one, "beta": one, "sigma2": one}
    if variant.competition and pairs:
        shapes["interaction"] = (2 * pairs,)
    if variant.varying:
        shapes |= {"tau2": one, "inverse_length": () if variant.form == "M2" else one}
    if variant.correlated and pairs:
        shapes["rho_sticks"] = (pairs,)
    if variant.discrepancy:
        shapes |= {"tau2_g": one, "inverse_length_g": () if variant.correlated_discrepancy else one}
    if variant.correlated_discrepancy and pairs:
        shapes["rho_g_sticks"] = (pairs,)
    return shapes
