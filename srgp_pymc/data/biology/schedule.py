"""From the quantities that a file gives to the schedule that a recruit lives by."""

import numpy as np

from srgp_pymc.data.biology.per_recruit import Schedule
from srgp_pymc.data.biology.values import Values
from srgp_pymc.data.tables.options import caveat
from srgp_pymc.data.validate import Floats
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note, Remedy


def schedule_of(
    found: Values, scale: float, fbar: tuple[int, int] | None, landings: bool, notes: list[str]
) -> Schedule:
    """The schedule, with the weights scaled, the defaults filled in, and F made a selectivity."""
    values = found.by_quantity
    none, weight = np.zeros_like(values["M"]), values["stock_wt"]
    if len(found.ages) < 2:
        raise SrgpError("There is only one age. Give a row for each, from the recruits' age up.")
    if not (values["maturity"] * weight).any():
        raise SrgpError("No age is both mature and of any weight. Check those two columns.")
    caught = values.get("catch_wt", weight)
    if landings:
        if missing := [name for name in ("landings_wt", "landed_share") if name not in values]:
            raise SrgpError(f"Counting landings needs the column {listing(missing)}.")
        caught = values["landings_wt"] * values["landed_share"]
    elif (values.get("landed_share", none + 1) < 1).any():
        remedy = Remedy("To leave them out, set {}.", "landings")
        notes.append(caveat("discards", "Yield includes discards.", remedy))
    return Schedule(
        values["M"],
        values["maturity"],
        scale * weight,
        scale * caught,
        _selectivity(found, fbar, notes),
        values.get("F_before_spawning", none),
        values.get("M_before_spawning", none),
    )


def _selectivity(found: Values, fbar: tuple[int, int] | None, notes: list[str]) -> Floats:
    ages, _, values = found
    pattern = values.get("selectivity", values.get("F"))
    if pattern is None:
        fact = "The biology has no selectivity or F by age, so it gives only spr0 and M."
        notes.append(Note("no_selectivity", fact))
        return np.zeros_like(values["M"])
    if fbar is not None:
        if np.shape(fbar) != (2,) or not ages[0] <= fbar[0] <= fbar[1] <= ages[-1]:
            raise SrgpError(f"fbar must be two ages within {ages[0]} to {ages[-1]}, not {fbar!r}.")
        level = pattern[:, (ages >= fbar[0]) & (ages <= fbar[1])].mean(axis=1)
    else:
        level = pattern.max(axis=1)
    fished = level > 0
    if not fished.any():
        raise SrgpError("Selectivity is zero at all the ages that define F. Choose other years.")
    if fbar is None and "selectivity" not in values:
        remedy = Remedy("For a mean over ages, set {}.", "fbar")
        notes.append(caveat("f_of_most_fished_age", "F is that of the most fished age.", remedy))
    if fbar is not None or "selectivity" not in values:
        pattern = pattern / np.where(fished, level, 1)[:, None]
    # A year with the fishery closed says nothing of how fishing falls on the ages.
    return np.where(fished[:, None], pattern, pattern[fished].mean(axis=0))
