"""How far to trust each answer: the checks that it fails, and a word for their sum."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgp_pymc.analysis.allee import THRESHOLD
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.analysis.productivity import RECENT_BROODS
from srgp_pymc.data import StockData
from srgp_pymc.data.stock import FAR_FROM_ORIGIN
from srgp_pymc.inference.assess import CURVES, Analysis
from srgp_pymc.inference.power.study import AlleePower
from srgp_pymc.inference.robustness.sensitivity import Sensitivity
from srgp_pymc.report.assess.curves import SideBySide, surplus
from srgp_pymc.report.document import Answer
from srgp_pymc.report.sections.headline import NAMES
from srgp_pymc.report.stock.productivity import shifts
from srgp_pymc.report.stock.robustness import NOTABLE, flipping, largest_move, move_in_words
from srgp_pymc.report.text import amount, number, percent, series

FEW_PAIRS, APART, WIDE, CHANCES_APART, OVER_SURPLUS, LEVEL = 20, 1.5, 4, 0.25, 2, 0.05


class Doubt(NamedTuple):
    """A failed check, as a clause. A `grave` one is enough to make the answer's trust low."""

    clause: str
    grave: bool = False


def judged(question: str, text: str, doubts: Iterable[Doubt], passed: str) -> Answer:
    """The answer, trusted highly with no doubt, and little with three or with a grave one."""
    found = sorted(doubts, key=lambda doubt: not doubt.grave)
    if not found:
        return Answer(question, text, "high", passed)
    why = "; ".join(doubt.clause for doubt in found)
    why = why if why.startswith("π") else why[0].upper() + why[1:]
    return Answer(
        question, text, "low" if found[0].grave or len(found) > 2 else "medium", f"{why}."
    )


def of_series(data: StockData) -> Iterator[Doubt]:
    """What holds against every answer."""
    if len(data) < FEW_PAIRS:
        yield Doubt(f"there are only {len(data)} pairs", len(data) < FEW_PAIRS / 2)


def of_points(analysis: Analysis, side: SideBySide, data: StockData) -> Iterator[Doubt]:
    """The checks on the yield and the spawners that give it."""
    points = side.points.loc[CURVES[0]]
    b_msy, msy, names = points.loc["b_msy"], points.loc["msy"], ["b_msy", "msy", "f_msy"]
    if b_msy["undefined"] >= 0.5:
        yield Doubt("it rests on spr0 and on the units of both columns")
        shares = side.points.xs("b_msy", level="quantity")["undefined"][list(CURVES)]
        if len(others := shares.index[shares < 0.5]):
            yield Doubt(f"there is a yield under {series(side.labels[k] for k in others)}", True)
        return
    if b_msy["censored"] >= 0.5:
        yield Doubt("the data only bound the yield", True)
    elif b_msy["median"] < data.spawners.min():
        yield Doubt("the GP's B_MSY lies below all the spawners seen", True)
    elif b_msy["upper_censored"] or b_msy["upper"] > WIDE * b_msy["lower"]:
        yield Doubt("B_MSY's interval is " + ("open" if b_msy["upper_censored"] else "wide"))
    if "u_msy" in points.index:
        mean = float(surplus(data).mean())
        if not mean / OVER_SURPLUS <= msy["median"] <= mean * OVER_SURPLUS:
            seen = f"averaged {amount(number(mean), data.spawner_units)} a {yield_period(data)}"
            yield Doubt(f"the broods' own surplus {seen if mean > 0 else 'was nil on average'}")
        if not data.semelparous and yield_period(data) == "year":
            yield Doubt(
                "the yield ignores age and selectivity", msy["median"] > data.spawners.max()
            )
    yield from _between_curves(side, names)
    yield from _on_refitting(analysis, names)


def _between_curves(side: SideBySide, names: list[str]) -> Iterator[Doubt]:
    table = side.points.loc[list(CURVES), "median"].unstack("quantity").filter(names)
    ratios = (table.max() / table.min().where(table.min() > 0)).fillna(np.inf)
    if (ratio := ratios.max()) > APART:
        how = f"{number(ratio, digits=2)}-fold" if ratio < 100 else "widely"
        yield Doubt(f"the curves differ {how} on {NAMES[ratios.idxmax()]}")


def _on_refitting(analysis: Analysis, names: list[str]) -> Iterator[Doubt]:
    move = largest_move(analysis.sensitivity, names, "prior", "year")
    if abs(move[2]) > NOTABLE:
        yield Doubt(move_in_words(*move))
    yield from _of_rho(analysis, names)


def _of_rho(analysis: Analysis, names: list[str]) -> Iterator[Doubt]:
    if analysis.retrospective is not None:
        rho = analysis.retrospective.rho.filter(names).dropna()
        if rho.abs().max() > NOTABLE:
            name = rho.abs().idxmax()
            yield Doubt(f"Mohn's ρ for {NAMES[name]} is {rho[name]:+.2f}")


def of_status(side: SideBySide, data: StockData) -> Iterator[Doubt]:
    """The checks on the chances of being below the benchmarks."""
    lead = side.status[CURVES[0]]
    chances = pd.DataFrame(
        {name: found["probability_below"] for name, found in side.status.items()}
    )
    if (gap := (chances.max(axis=1) - chances.min(axis=1)).max()) > CHANCES_APART:
        yield Doubt(f"the curves' chances differ by up to {100 * gap:.0f} points", gap > 0.5)
    if (lead["probability_upper"] - lead["probability_below"]).max() > CHANCES_APART:
        yield Doubt("the data only bound a benchmark")
    if side.limit_unseen(data):
        yield Doubt("there is no limit to judge by", len(lead) == 1)
    if data.spr0 and side.points["median"][CURVES[0], "b_msy"] < data.spawners.min():
        yield Doubt("the benchmarks rest on a B_MSY below all the spawners seen")


def of_productivity(analysis: Analysis, recent: pd.DataFrame, data: StockData) -> Iterator[Doubt]:
    """The checks on the recent productivity, which is given for each curve."""
    if shifts(recent).nunique() > 1:
        yield Doubt("the verdict differs between the curves")
    if any("incomplete" in note or "projected" in note for note in data.notes):
        yield Doubt("the last broods' recruits may not be final")
    yield from _of_rho(analysis, ["productivity"])


def of_allee(index: Sensitivity, power: AlleePower, data: StockData, fell: bool) -> Iterator[Doubt]:
    """The checks on π. `fell` is whether productivity was clearly low in the last broods."""
    if data.reach > FAR_FROM_ORIGIN:
        yield Doubt(f"the stock was never seen under {percent(data.reach)} of its most", True)
    if kinds := flipping(index):
        yield Doubt(f"the flag changes with {series(kinds)}")
    if power.pi <= THRESHOLD:
        mild, strong = power.power.values()
        if mild < 0.5:
            found = f"{percent(mild)} of mild effects and {percent(strong)} of strong ones"
            yield Doubt(f"here π would find {found}", strong < 0.5)
        return
    if power.p_value > LEVEL:
        yield Doubt(
            f"here the flag is a false alarm {percent(power.false_alarm)} of the time", True
        )
    if fell and data.spawners[-RECENT_BROODS:].mean() < np.median(data.spawners):
        yield Doubt("a fall in productivity while the stock was low would look the same")
