"""One year of a stock's life, in arrays of shape (levels, draws)."""

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from srgp_pymc.data.biology import Biology, Schedule
from srgp_pymc.errors import SrgpError
from srgp_pymc.numerics.native import Array

type Fishing = Callable[[Array], Array]
"""F, from the spawners that there would be without it."""


class Broods(Protocol):
    """The recruits of each brood, in the table's units."""

    def born(self, ago: int) -> Array:
        """Those of the brood so many steps before this one."""

    def breed(self, spawners: Array) -> None:
        """Add this step's brood."""


class Returns:
    """Adults as one pool. The run is (1 − m) S + m spr0 Σ share_k R_k, and S what is not caught.

    Its equilibrium is that of `reference_points`, C = m (R spr0 − S).
    """

    def __init__(self, shares: Mapping[int, float], m: float, spr0: float) -> None:
        self.shares, self.m, self.spr0, self.memory = shares, m, spr0, max(shares)

    def start(self, spawners: Array, broods: Broods) -> None:
        """Begin from the last year's spawners."""
        self.spawners = spawners

    def step(self, broods: Broods, fishing: Fishing) -> tuple[Array, Array]:
        """Live through a year, and give its spawners and catch."""
        young = sum(share * broods.born(age) for age, share in self.shares.items())
        run = (1 - self.m) * self.spawners + self.m * self.spr0 * young
        self.spawners = run * np.exp(-fishing(run))
        broods.breed(self.spawners)
        return self.spawners, run - self.spawners


class Cohorts:
    """Numbers at age, under Baranov's catch equation.

    Given an `rng`, each year of each future takes one of the biology's years at random.
    """

    def __init__(self, biology: Biology, rng: np.random.Generator | None) -> None:
        self.biology, self.memory = biology, int(biology.ages[-1])
        self.rng = rng if len(biology.years) > 1 else None
        check_spawning_age(biology)

    def start(self, spawners: Array, broods: Broods) -> None:
        """Begin from the past broods, thinned by the steady F that leaves the last spawners."""
        biology, life = self.biology, self.biology.mean
        grid = biology.most_f * np.linspace(0, 1, 200) ** 2 if biology.fished else np.zeros(1)
        born = np.stack([broods.born(age) for age in biology.ages], axis=-1)
        left = born[0] @ (biology.survivors(grid) * life.spawning(grid[:, None])).T
        f = grid[np.abs(left - spawners[0, :, None]).argmin(axis=1)]
        numbers = born * biology.survivors(f)
        found = _total(numbers, life.spawning(f[:, None]))
        numbers *= np.divide(spawners, found, out=np.ones_like(found), where=found > 0)[..., None]
        self.numbers = np.zeros_like(numbers)
        self._age(numbers * life.year(f[:, None])[0])

    def step(self, broods: Broods, fishing: Fishing) -> tuple[Array, Array]:
        """Live through a year, and give its spawners and catch."""
        life, numbers, first = self.biology.mean, self.numbers, int(self.biology.ages[0])
        if self.rng:
            chosen = self.rng.integers(len(self.biology.years), size=numbers.shape[1])
            life = Schedule(*(values[chosen] for values in self.biology.by_year))
        if first:
            numbers[..., 0] = broods.born(first)
        f = fishing(_total(numbers, life.spawning(0.0)))[..., None]
        spawners = _total(numbers, life.spawning(f))
        broods.breed(spawners)
        if not first:
            numbers[..., 0] = broods.born(0)
        survival, caught = life.year(f)
        catch = _total(numbers, caught)
        self._age(numbers * survival)
        return spawners, catch

    def _age(self, alive: Array) -> None:
        self.numbers[..., 1:] = alive[..., :-1]
        if self.biology.plus_group:
            self.numbers[..., -1] += alive[..., -1]


def check_spawning_age(biology: Biology) -> None:
    """Refuse a biology whose recruits would be their own parents."""
    if not biology.ages[0] and biology.mean.maturity[0]:
        raise SrgpError("Fish cannot spawn at age 0 in a projection. Set that maturity to 0.")


def _total(numbers: Array, each: Array) -> Array:
    return np.einsum("...a,...a->...", numbers, each)
