"""The loop of a projection: broods bred from the curve with its noise, and fished by a rule."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from srgp_pymc.analysis.advice.life import Life
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.advice.rules import Rule
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.numerics.native import Array


@dataclass
class Deviations:
    """A series of noise for each draw, whose wandering part is `state` in `year`."""

    noise: Noise
    state: Array
    year: int
    rng: np.random.Generator

    @classmethod
    def slips(cls, sd: float, rho: float, draws: int, year: int, rng: np.random.Generator) -> Self:
        """x ~ N(ρ × last year's, sd²), from its long-run distribution."""
        noise = Noise.of({"sigma2": np.full(draws, sd**2 / (1 - rho**2)), "rho": np.array(rho)})
        return cls(noise, noise.sigma * rng.standard_normal(draws), year, rng)

    def at(self, year: int) -> Array:
        """Move on to this year, if it is a later one, and give its values."""
        self.state = self.noise.step(self.state, max(year - self.year, 0), self.rng)
        self.year = max(year, self.year)
        return self.state + self.noise.own_sd * self.rng.standard_normal(len(self.state))


class Nursery:
    """The recruits of every brood so far, in the table's units."""

    def __init__(
        self, curve: Recruitment, spr0: float, noise: Deviations, years: np.ndarray
    ) -> None:
        self.curve, self.spr0, self.noise, self.years = curve, spr0, noise, years
        self.recruits: list[Array] = []
        self.now = 0

    def born(self, ago: int) -> Array:
        return self.recruits[self.now - ago]

    def breed(self, spawners: Array, known: Array | float = np.nan) -> None:
        drawn = self.curve(spawners) * np.exp(self.noise.at(self.years[self.now])) / self.spr0
        self.recruits.append(np.where(np.isnan(known), drawn, known))


def run(
    life: Life, rule: Rule, nursery: Nursery, error: Deviations, spawners: Array, recruits: Array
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
