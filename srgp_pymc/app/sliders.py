"""The Answer screen's sliders, and what they ask of a what-if."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from srgp_pymc.assessment.what_if import Draws
from srgp_pymc.assessment.what_if.fishing import FishingDraws
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

GOAL, RATE = "goal", "rate"
_MOST_RATE, _USUAL_RATE = 95, 30


class Slider(NamedTuple):
    name: str
    label: str
    help: str
    low: float
    high: float
    step: float
    value: float
    policy: str = ""
    """The way of managing that it is for, if not for all."""


def sliders_of(draws: Draws) -> list[Slider]:
    """Each starts where the assessment is."""
    data, most = draws.data, float(draws.data.spawners.max())
    step = _step(most)

    def spawners(name: str, label: str, help: str, value: float, policy: str = "") -> Slider:
        return Slider(name, label, help, step, max(most, value), step, value, policy)

    if isinstance(draws, FishingDraws):
        f, limit = min(draws.points["f_msy"], draws.most_f), draws.points["b_lim"]
        says = "Fishing mortality. An F of 0.2 takes roughly a sixth of the fished ages a year."
        own = [Slider("f", "F", says, 0, draws.most_f, _step(draws.most_f), f)]
        about_limit = "Below it, too few spawners are left. It starts at B_lim."
    else:
        advice, limit = draws.assessed, draws.assessed.limit
        advised = map(_rounded, (advice.lower, advice.upper) if advice.found else (most / 2, most))
        low, high = draws.current_goal or advised
        rate = round(100 * advice.harvest_rate) if advice.found else _USUAL_RATE
        says = "The share of every run that is caught, however small the run."
        own = [
            spawners("low", "Goal: at least", "The fewest fish to let spawn.", low, GOAL),
            spawners("high", "Goal: at most", "Fish beyond this are caught.", high, GOAL),
            Slider("rate", "Harvest rate (%)", says, 0, _MOST_RATE, 1, rate, RATE),
        ]
        about_limit = "The spawners that the stock should stay above."
    own.append(spawners("limit", "Limit", about_limit, limit))
    if draws.has_productivity:
        first, last = int(data.year[0]), int(data.year[-1])
        says = "What if productivity (recruits for the same spawners) stays as in these years?"
        own.append(Slider("first", "Productivity from", "", first, last, 1, first))
        own.append(Slider("last", "Productivity to", says, first, last, 1, last))
    return [s._replace(value=_rounded(s.value)) if s.name in ("f", "limit") else s for s in own]


def asked_by(moved: Mapping[str, Any], sliders: list[Slider]) -> dict[str, Any]:
    """The keywords of `what_if`. `moved` has the `policy`, and each slider that is not at rest."""
    at = {slider.name: slider.value for slider in sliders}
    for slider in (slider for slider in sliders if slider.name in moved):
        value = moved[slider.name]
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise SrgpError(Note("not_a_number", f"{slider.label} needs a number."))
        at[slider.name] = value
    asked: dict[str, Any] = {name: at[name] for name in ("f", "limit") if name in moved}
    if moved.get("policy") == RATE and "rate" in at:
        asked["harvest_rate"] = at["rate"] / 100
    elif "low" in at:
        asked["goal"] = tuple(sorted((at["low"], at["high"])))
    whole = [(slider.low, slider.high) for slider in sliders if slider.name == "first"]
    if whole and (years := tuple(sorted((int(at["first"]), int(at["last"]))))) != whole[0]:
        asked["years"] = years
    return asked


def _step(most: float) -> float:
    """A round step, of which there are from 100 to 1,000."""
    return 10.0 ** (math.floor(math.log10(most)) - 2)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
