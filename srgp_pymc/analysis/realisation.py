"""One whole curve for each posterior draw, to be read at any spawners and solved for its points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srgp_pymc.models.plan import Params
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.numerics import equilibria
from srgp_pymc.numerics.native import Array


def mean_curve(plan: SingleStockPlan, params: Params, shift: Array, x: Array) -> Array:
    """Each draw's curve at x, without its GP."""
    with np.errstate(divide="ignore", invalid="ignore"):  # ln 0, at the origin
        return plan.mean(x, params) + shift


@dataclass(frozen=True, eq=False)
class Realisation:
    """f(x) = the plan's mean + `shift` + any GP, which is known as `deviation` at the `nodes`.

    Called with ``(x, which)``, it gives curve ``which[i]`` at ``x[i]``.
    """

    plan: SingleStockPlan
    params: Params
    shift: Array
    nodes: Array
    deviation: Array

    def __call__(self, x: Array, which: equilibria.Index) -> Array:
        params = {name: v[which] for name, v in self.params.items() if v.ndim == 1}
        mean = (self.plan.mean(x[:, None], params) + self.shift[which])[:, 0]
        if self.plan.form.process is None:
            return mean
        return mean + equilibria.interpolate(self.nodes, self.deviation, x, which)

    def on(self, x: Array) -> Array:
        """Every curve at every x: (draws, points)."""
        values = mean_curve(self.plan, self.params, self.shift, x)
        if self.plan.form.process is not None:
            values += equilibria.interpolate_all(self.nodes, self.deviation, x)
        return values

    @property
    def values(self) -> Array:
        """Every curve at the nodes."""
        return mean_curve(self.plan, self.params, self.shift, self.nodes) + self.deviation

    @cached_property
    def solution(self) -> equilibria.Solution:
        """Every curve's reference points, without age structure."""
        formula = self.plan.form.process is None
        return equilibria.solve(
            self, self.nodes, self.values, self.plan.data.reach, formula=formula
        )
