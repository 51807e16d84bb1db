"""Hold a biology against what the stock's own file states: its recruits' age, spr0, F and SSB."""

from dataclasses import replace

import numpy as np
import pandas as pd

from srgp_pymc.data.biology.per_recruit import Biology, Schedule
from srgp_pymc.data.stock import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting, coded

BOTH_SEXES = (1.8, 2.2)
"""A biology's spr0 is this many times its assessment's if it takes every recruit for a female."""
SAME_SPR0 = 1.15
"""Other years' weights move spr0 by up to this factor."""
SAME_SPAWNERS = 1.5
"""The factor by which spawners rebuilt from the recruits and a mean biology may miss."""
SAME_F = 0.05
"""Selectivity defines the same F as the fishery's if its mean over those ages is this near 1."""
_FEWEST_YEARS = 3
_RECENT_YEARS = 10
_UNSEEN_SHARE = 0.1
"""Ages older than the series are ignored if they hold less than this share of the spawners."""


def matched(biology: Biology, data: StockData) -> Biology:
    """The biology of one of these recruits: from their age on, and counting the same spawners."""
    if not isinstance(biology, Biology):
        raise SrgpError(f"biology must come from read_biology, not be a {type(biology).__name__}.")
    return _of_females(_from_recruit_age(biology, data.recruit_age), data.stated_spr0)


def doubts(biology: Biology, data: StockData) -> list[Note]:
    """Where a `matched` biology still disagrees with the stock's file."""
    found = (_other_spr0(biology, data), _other_f(biology, data), _other_spawners(biology, data))
    return [note for note in found if note]


def _from_recruit_age(biology: Biology, age: int | None) -> Biology:
    first = int(biology.ages[0])
    if age is None or age == first:
        return biology
    differ = f"The biology starts at age {first}, but the recruits are of age {age}"
    remedy = Remedy(f"If they are really of age {first}, set {{}}.", Setting("recruit_age", first))
    older = biology.ages >= age
    if age < first or older.sum() < 2 or not biology.mean.spawning(0.0)[older].any():
        cause = "the deaths between them would be ignored" if age < first else "too few ages remain"
        fact = f"{differ}, so {cause}. Give a biology that starts at age {age}."
        raise SrgpError(Note("recruit_age_differs", fact, remedy, first=first, recruit_age=age))
    schedule = Schedule(*(values[:, older] for values in biology.by_year))
    cut = replace(biology, ages=biology.ages[older], by_year=schedule)
    fact = (
        f"{differ}. Its younger ages were left out, which makes spr0 {cut.spr0:.5g}, not "
        f"{biology.spr0:.5g}."
    )
    note = Note("younger_ages_left_out", fact, remedy, first=first, recruit_age=age)
    return replace(cut, notes=(*cut.notes, note))


def _of_females(biology: Biology, stated: tuple[float, ...]) -> Biology:
    doubled = [spr0 for spr0 in stated if BOTH_SEXES[0] < biology.spr0 / spr0 < BOTH_SEXES[1]]
    if not doubled or _agrees(biology, stated) or coded(biology.notes, "two_sexes"):
        return biology
    fact = (
        f"The biology's spr0 ({biology.spr0:.4g}) is twice the {doubled[-1]:.4g} that the "
        "assessment states, as it is when spawners are females and recruits are of both sexes. "
        "So half the recruits were counted as spawners."
    )
    schedule = biology.by_year._replace(maturity=biology.by_year.maturity / 2)
    return replace(biology, by_year=schedule, notes=(*biology.notes, Note("two_sexes", fact)))


def _agrees(biology: Biology, stated: tuple[float, ...]) -> bool:
    return min(stated) / SAME_SPR0 < biology.spr0 < max(stated) * SAME_SPR0


def _other_spr0(biology: Biology, data: StockData) -> Note | None:
    if not data.stated_spr0 or _agrees(biology, data.stated_spr0):
        return None
    stated = data.stated_spr0[-1]
    fact = (
        f"The biology's spr0 is {biology.spr0:.4g}, but the assessment states {stated:.4g}. The "
        "biology's was used. Unless its years explain that, check its ages, sexes and units."
    )
    return Note("spr0_differs", fact, spr0=biology.spr0, stated=stated)


def mean_selectivity(biology: Biology, ages: tuple[int, int] | None) -> float | None:
    """Over these ages. None if the biology lacks some of them, or does not fish them."""
    if ages is None or not biology.ages[0] <= ages[0] <= ages[1] <= biology.ages[-1]:
        return None
    within = (biology.ages >= ages[0]) & (biology.ages <= ages[1])
    return float(biology.mean.selectivity[within].mean()) or None


def _other_f(biology: Biology, data: StockData) -> Note | None:
    ages = data.fishery.f_ages if data.fishery else None
    level = mean_selectivity(biology, ages)
    if ages is None or level is None or abs(level - 1) < SAME_F:
        return None
    fact = (
        f"The F on record is the mean over ages {ages[0]} to {ages[1]}, which is {level:.2f} times "
        "the biology's F, so the two cannot be compared as they stand."
    )
    remedy = Remedy(
        "Read the biology with {}.", Setting("fbar", ages, f"--fbar {ages[0]}:{ages[1]}")
    )
    return Note("f_ages_differ", fact, remedy, ratio=level)


def _other_spawners(biology: Biology, data: StockData) -> Note | None:
    """The file's spawners against those that its recruits, its F and this biology would give."""
    if not data.has_years:
        return None
    level = data.fishery and mean_selectivity(biology, data.fishery.f_ages or biology.f_ages)
    f = data.fishery.known("f") / level if data.fishery and level else pd.Series(dtype=float)
    fished = not f.empty
    ratio = rebuilt_ratio(biology, data, f if fished else None)
    # With no F on record, the recruits unfished give only the most that there could be.
    if not (ratio < 1 / SAME_SPAWNERS or (fished and ratio > SAME_SPAWNERS)):
        return None
    fact = (
        f"With this biology, the file's recruits would have given {ratio:.2g} times the spawners "
        f"that it states, {'under its own F' if fished else 'even with no fishing'}. Check the "
        "biology's first age, its units, and whether spawners are of one sex or both."
    )
    return Note("spawners_differ", fact, ratio=ratio)


def rebuilt_ratio(biology: Biology, data: StockData, f: pd.Series | None) -> float:
    """The median of rebuilt over stated spawners in the biology's years. NaN if few are known.

    `f` is by year, on the biology's scale. None is no fishing.
    """
    stated = pd.Series(data.known_spawners)
    wanted = stated[stated > 0].iloc[-_RECENT_YEARS:]
    if (dated := stated[(stated > 0) & stated.index.isin(biology.years)]).size >= _FEWEST_YEARS:
        wanted = dated.iloc[-_RECENT_YEARS:]
    life, ages = biology.mean, biology.ages
    start = max(int(data.year[0]) + int(ages[0]), wanted.index[0] - 3 * len(ages))
    years = range(start, min(wanted.index[-1], start + 10 * len(ages) + _RECENT_YEARS) + 1)
    recruits = pd.Series(data.recruits, data.year + ages[0]).reindex(years)
    rates = pd.Series(0.0, years) if f is None else f.reindex(years)
    shares = biology.survivors(np.nan_to_num(rates.mean())) * life.spawning(0.0)
    alive, ratios = np.zeros(len(ages)), []
    for followed, year in enumerate(years, start=1):
        alive[0] = recruits[year]
        if year in wanted.index and shares[followed:].sum() < _UNSEEN_SHARE * shares.sum():
            ratios.append(alive @ life.spawning(rates[year]) / wanted[year])
        left = alive * life.year(rates[year])[0]
        alive[1:] = left[:-1]
        alive[-1] += left[-1] if biology.plus_group else 0
    known = [ratio for ratio in ratios if np.isfinite(ratio)]
    return float(np.median(known)) if len(known) >= _FEWEST_YEARS else np.nan
