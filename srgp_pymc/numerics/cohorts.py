"""Numbers at age under one F for many years: the inner loop of a search for an F.

It follows `analysis.advice.dynamics.Cohorts`, which takes any rule and is many times slower.
Futures are run side by side, a block at a time, so that the loops over them vectorise.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgp_pymc.numerics.exponential import exp_negative
from srgp_pymc.numerics.native import Array, kernel, routine

_BLOCK = 64
"""Few enough futures for their numbers at age to stay in the fastest cache."""


class Ages(NamedTuple):
    """A biology, with a row for each age and a column for each of its years."""

    mortality: Array
    selectivity: Array
    selectivity_before_spawning: Array
    spawning: Array
    """The spawners that a fish alive at the start of the year comes to, unfished."""
    catch_weight: Array
    first_age: int
    plus_group: bool
    fished_before_spawning: bool


class Curves(NamedTuple):
    """ln R with a row for each future, at ln S = `first`, `first` + `step`, and so on."""

    log_recruits: Array
    first: float
    step: float


class Years(NamedTuple):
    """What befalls each future (column) in each year (row)."""

    recruit_deviation: Array
    f_multiplier: Array
    biology_year: NDArray[np.uint64]


@routine
def _breed(curves: Curves, first: int, spawners: Array, deviation: Array, brood: Array) -> None:
    """Recruits are level beyond the table, and proportional to the spawners below it."""
    table = curves.log_recruits
    for i in range(len(brood)):
        place = (math.log(max(spawners[i], 1e-200)) - curves.first) / curves.step
        within = min(max(place, 0.0), table.shape[1] - 1 - 1e-9)
        node = int(within)
        left, right = table[first + i, node], table[first + i, node + 1]
        brood[i] = left + (within - node) * (right - left) + curves.step * min(place, 0.0)
    for i in range(len(brood)):
        brood[i] = math.exp(brood[i] + deviation[i])


@routine
def _spawn(
    ages: Ages, chosen: NDArray[np.uint64], numbers: Array, f: Array, trigger: float, stock: Array
) -> None:
    """Fill `stock` with the spawners, and cut `f` where the year starts under the trigger."""
    stock[:] = 0.0
    for age in range(len(numbers)):
        for i in range(len(f)):
            stock[i] += numbers[age, i] * ages.spawning[age, chosen[i]]
    for i in range(len(f)):
        if stock[i] < trigger:
            f[i] *= stock[i] / trigger
    if ages.fished_before_spawning:
        for age in range(len(numbers)):
            for i in range(len(f)):
                spared = exp_negative(f[i] * ages.selectivity_before_spawning[age, chosen[i]])
                stock[i] -= numbers[age, i] * ages.spawning[age, chosen[i]] * (1 - spared)


@routine
def _catch(ages: Ages, chosen: NDArray[np.uint64], numbers: Array, f: Array, catch: Array) -> None:
    """Baranov's equation."""
    catch[:] = 0.0
    for age in range(len(numbers)):
        for i in range(len(f)):
            fishing = f[i] * ages.selectivity[age, chosen[i]]
            total = fishing + ages.mortality[age, chosen[i]]
            dead = numbers[age, i] * (1 - exp_negative(total))
            catch[i] += ages.catch_weight[age, chosen[i]] * dead * fishing / total


@routine
def _grow_older(
    ages: Ages, chosen: NDArray[np.uint64], numbers: Array, f: Array, total: Array
) -> None:
    oldest = len(numbers) - 1
    for age in range(oldest + 1):
        for i in range(len(f)):
            total[i] = f[i] * ages.selectivity[age, chosen[i]] + ages.mortality[age, chosen[i]]
        alive = numbers[age]
        for i in range(len(f)):
            alive[i] *= exp_negative(total[i])
    for age in range(oldest, 0, -1):
        stays = 1.0 if age == oldest and ages.plus_group else 0.0
        older, younger = numbers[age], numbers[age - 1]
        for i in range(len(f)):
            older[i] = stays * older[i] + younger[i]


@kernel
def fish(
    ages: Ages,
    curves: Curves,
    years: Years,
    start: Array,
    target: float,
    trigger: float,
    spawners: Array,
    catch: Array,
) -> None:
    """Fill `spawners` and `catch`, as (last years, futures), from the numbers at age `start`.

    F is the `target`, reduced in proportion below a `trigger` that is not zero. Broods from before
    the first year are as large as the first age of `start`.
    """
    length, futures = years.f_multiplier.shape
    for first in range(0, futures, _BLOCK):
        size = min(_BLOCK, futures - first)
        last = first + size
        numbers, broods = np.empty((len(start), size)), np.empty((length, size))
        f, stock, spare = np.empty(size), np.empty(size), np.empty(size)
        for age in range(len(start)):
            numbers[age] = start[age]
        for year in range(length):
            chosen, born = years.biology_year[year, first:last], year - ages.first_age
            for i in range(size):
                f[i] = target * years.f_multiplier[year, first + i]
                if ages.first_age:
                    numbers[0, i] = broods[born, i] if born >= 0 else start[0]
            _spawn(ages, chosen, numbers, f, trigger, stock)
            _breed(curves, first, stock, years.recruit_deviation[year, first:last], broods[year])
            if not ages.first_age:
                for i in range(size):
                    numbers[0, i] = broods[year, i]
            kept = year - length + len(catch)
            if kept >= 0:
                _catch(ages, chosen, numbers, f, catch[kept, first:last])
                for i in range(size):
                    spawners[kept, first + i] = stock[i]
            _grow_older(ages, chosen, numbers, f, spare)
