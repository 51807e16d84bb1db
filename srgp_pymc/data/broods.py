"""From runs by calendar year to returns by brood year, in plain arrays."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.validate import Floats, Ints, spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

type Kind = Literal["shares", "fish", "sample"]

OLDEST_RETURN = 20
_SHARE_TOLERANCE = 0.05
_FISH_TOLERANCE = 0.02


@dataclass(frozen=True)
class RunTable:
    """One stock by calendar year, with NaN where a value is unknown.

    `composition` has a row for each year and a column for each of `ages`, which are total ages
    and may repeat (1.3 and 2.2 are both 5). It holds shares, fish or sample counts, as given.
    """

    year: Ints
    escapement: Floats
    run: Floats
    ages: Ints
    composition: Floats

    def __post_init__(self) -> None:
        if (short := falls_short(self.run, self.escapement)).any():
            raise SrgpError(
                f"The run is smaller than the escapement in {spans(self.year[short])}. A year's "
                "run is its escapement and its harvest together, in the same units."
            )

    @property
    def shares(self) -> Floats:
        """Each age's part of its year's run. A blank is zero, unless the year has no ages."""
        total = age_totals(self.composition)
        return np.nan_to_num(self.composition) / total[:, None]

    def returns(self) -> Floats:
        """The fish of each age that each year's escapement produced: run(t + a) × share(t + a, a).

        NaN marks a return that is not in the table. An age that is never seen is zero throughout.
        """
        fish = np.where(self.run[:, None] == 0, 0.0, self.run[:, None] * self.shares)
        by_year = dict(zip(self.year.tolist(), fish, strict=True))
        unknown = np.full(len(self.ages), np.nan)
        returns = [
            [by_year.get(brood + age, unknown)[j] for j, age in enumerate(self.ages.tolist())]
            for brood in self.year.tolist()
        ]
        return np.where(np.nansum(self.composition, axis=0) > 0, returns, 0.0)


def falls_short(run: Floats, escapement: Floats) -> NDArray[np.bool_]:
    """The years in which a run is below its own escapement, by more than rounding."""
    return run < escapement * (1 - _FISH_TOLERANCE)


def agree(one: Floats, other: Floats) -> NDArray[np.bool_]:
    """The years in which two totals are the same but for rounding."""
    return np.isclose(one, other, rtol=_FISH_TOLERANCE)


def check_part(year: Ints, part: Floats, run: Floats, what: str) -> None:
    """Refuse a harvest or an escapement above its run."""
    if (over := part > run * (1 + _FISH_TOLERANCE)).any():
        raise SrgpError(
            f"The {what} is above the run in {spans(year[over])} ({part[over][0]:,.10g} of "
            f"{run[over][0]:,.10g}). A year's run is its escapement and its harvest together, "
            "in the same units."
        )


def harvest_rate(escapement: Floats, run: Floats) -> Floats:
    """The share of each run that was caught."""
    return (1 - escapement / np.where(run > 0, run, np.nan)).clip(0)


def fishery_of(
    year: Ints, escapement: Floats, run: Floats, harvest: Floats | None = None
) -> Fishery | None:
    """The `harvest` where it is known, and elsewhere what the escapement leaves of the run."""
    catch = (run - escapement).clip(0)
    if harvest is not None:
        catch = np.where(np.isnan(harvest), catch, harvest)
    if np.isnan(catch).all():
        return None
    return Fishery(year, catch=catch, harvest_rate=harvest_rate(escapement, run))


def age_totals(composition: Floats) -> Floats:
    """Each year's sum over ages, or NaN where none was aged."""
    total = np.nansum(composition, axis=1)
    return np.where(total > 0, total, np.nan)


def mostly_equal(one: Floats, other: Floats | float, tolerance: float = _FISH_TOLERANCE) -> bool:
    """Whether two series agree in most of the rows where both are positive."""
    known = (one > 0) & (other > 0)
    return bool(2 * (np.isclose(one, other, rtol=tolerance, atol=0) & known).sum() > known.sum())


def whole_of(total: Floats) -> float | None:
    """1 or 100, if that is what most years' ages add up to."""
    return next((w for w in (1.0, 100.0) if mostly_equal(total, w, _SHARE_TOLERANCE)), None)


def kind_of(total: Floats, run: Floats) -> Kind | None:
    """What ages with these totals are, if they describe this run.

    Totals of the run's size that do not match it are None: they may be a brood's returns.
    """
    if mostly_equal(total, run):
        return "fish"
    if whole_of(total):
        return "shares"
    known = (total > 0) & (run > 0)
    alike = not known.any() or 1 / 3 < np.median(total[known] / run[known]) < 3
    return None if alike else "sample"


def check_totals(table: RunTable, notes: list[str], *, may_be_sample: bool = True) -> None:
    """Refuse shares that do not add up, and note counts that stray from their usual total."""
    total = age_totals(table.composition)
    kind = kind_of(total, table.run)
    if kind not in ("shares", "fish"):
        return
    whole = whole_of(total) if kind == "shares" else None
    if not (odd := np.abs(total - (whole or table.run)) > _SHARE_TOLERANCE * total).any():
        return
    target = f"{whole:g}" if whole else "the run"
    cause = f"The ages do not add up to {target} in {spans(table.year[odd])} ({total[odd][0]:g})."
    # Whole numbers that mostly make 100 may be counts with that effective sample size.
    if not may_be_sample or (whole and (np.nan_to_num(table.composition) % 1).any()):
        raise SrgpError(f"{cause} Correct them, or blank that year's ages.")
    fact = f"{cause} They were taken as a sample of that year's run."
    notes.append(Note("ages_as_sample", fact, years=table.year[odd]))
