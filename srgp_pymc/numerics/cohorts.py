"""Numbers at age under one F for many years: the inner loop of a search for an F.

It follows `analysis.advice.dynamics.Cohorts`, which takes any rule and is several times slower.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgp_pymc.numerics.native import Array, kernel, routine


class Ages(NamedTuple):
    """A biology, with a row for each of its years and a column for each age."""

    mortality: Array
    selectivity: Array
    selectivity_before_spawning: Array
    spawning: Array
    """The spawners that a fish alive at the start of the year comes to, unfished."""
    catch_weight: Array
    first_age: int
    plus_group: bool


class Curves(NamedTuple):
    """ln R with a row for each future, at ln S = `first`, `first` + `step`, and so on."""

    log_recruits: Array
    first: float
    step: float


class Years(NamedTuple):
    """What befalls each future (row) in each year (column)."""

    recruit_deviation: Array
    f_multiplier: Array
    biology_row: NDArray[np.int64]


@routine
def _recruits(curves: Curves, future: int, spawners: float, deviation: float) -> float:
    """Level beyond the table, and proportional to the spawners below it."""
    if spawners < 1e-200:
        return 0.0
    table = curves.log_recruits
    place = (math.log(spawners) - curves.first) / curves.step
    within = min(max(place, 0.0), table.shape[1] - 1 - 1e-9)
    node = int(within)
    log = table[future, node] + (within - node) * (table[future, node + 1] - table[future, node])
    return math.exp(log + curves.step * min(place, 0.0) + deviation)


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
    """Fill `spawners` and `catch`, as (futures, years), from the numbers at age `start`.

    F is the `target`, reduced in proportion below a `trigger` that is not zero. Broods from before
    the first year are as large as the first age of `start`.
    """
    oldest = len(start) - 1
    numbers, alive, broods = np.empty(len(start)), np.empty(len(start)), np.empty(catch.shape[1])
    for future in range(len(catch)):
        for age in range(oldest + 1):
            numbers[age] = start[age]
        for year in range(len(broods)):
            row, born = years.biology_row[future, year], year - ages.first_age
            if ages.first_age:
                numbers[0] = broods[born] if born >= 0 else start[0]

            stock = 0.0
            for age in range(oldest + 1):
                stock += numbers[age] * ages.spawning[row, age]
            f = target * years.f_multiplier[future, year]
            if stock < trigger:
                f *= stock / trigger
            for age in range(oldest + 1):
                early = f * ages.selectivity_before_spawning[row, age]
                if early > 0:
                    stock -= numbers[age] * ages.spawning[row, age] * (1 - math.exp(-early))
            spawners[future, year] = stock
            broods[year] = _recruits(curves, future, stock, years.recruit_deviation[future, year])
            if not ages.first_age:
                numbers[0] = broods[year]

            caught = 0.0
            for age in range(oldest + 1):
                fishing = f * ages.selectivity[row, age]
                total = fishing + ages.mortality[row, age]
                alive[age] = numbers[age] * math.exp(-total)
                dead = numbers[age] - alive[age]
                caught += ages.catch_weight[row, age] * dead * fishing / total
            catch[future, year] = caught
            for age in range(oldest):
                numbers[age + 1] = alive[age]
            if ages.plus_group:
                numbers[oldest] += alive[oldest]
