"""The loop of a projection: broods bred from the curve with its noise, and fished by a rule."""

import numpy as np

from srgp_pymc.analysis.advice.deviations import Series
from srgp_pymc.analysis.advice.life import Life
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.advice.rules import Rule
from srgp_pymc.numerics.native import Array


class Nursery:
    """The recruits of every brood so far, in the table's units."""

    def __init__(self, curve: Recruitment, spr0: float, noise: Series, years: np.ndarray) -> None:
        self.curve, self.spr0, self.noise, self.years = curve, spr0, noise, years
        self.recruits: list[Array] = []
        self.now = 0

    def born(self, ago: int) -> Array:
        return self.recruits[self.now - ago]

    def breed(self, spawners: Array, known: Array | float = np.nan) -> None:
        drawn = self.curve(spawners) * np.exp(self.noise.at(self.years[self.now])) / self.spr0
        self.recruits.append(np.where(np.isnan(known), drawn, known))


def run(
    life: Life, rule: Rule, nursery: Nursery, error: Series, spawners: Array, recruits: Array
) -> dict[str, Array]:
    """Spawners, catch and recruits as (draws, levels, years), from their past as (draws, years).

    The nursery's years are those of the past, and then those to come. Every level of the rule
    meets the same good and poor years.
    """
    past, shape = spawners.shape[1], (len(rule.levels), len(spawners))
    for now in range(past):
        nursery.now, last = now, np.broadcast_to(spawners[:, now], shape)
        nursery.breed(last, recruits[:, now])
    life.dynamics.start(last, nursery)

    def fishing(stock: Array) -> Array:
        year = int(nursery.years[nursery.now])
        return rule.mortality(stock, year) * np.exp(error.at(year))

    found = np.empty((2, len(nursery.years) - past, *shape))
    for now in range(past, len(nursery.years)):
        nursery.now = now
        found[:, now - past] = life.dynamics.step(nursery, fishing)
    series = [*found, np.array(nursery.recruits[past:])]
    return {name: v.T for name, v in zip(("spawners", "catch", "recruits"), series, strict=True)}
