"""The app's charts: the data, and an option among all the others."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.ices.simulation import RISK
from srgp_pymc.app.charts import Axis, Chart
from srgp_pymc.assessment.recommended import CURVES
from srgp_pymc.assessment.what_if import Draws
from srgp_pymc.assessment.what_if.escapement import EscapementDraws, EscapementOption
from srgp_pymc.assessment.what_if.fishing import FishingDraws, FishingOption
from srgp_pymc.data import StockData
from srgp_pymc.report.text import number, percent
from srgp_pymc.report.what_if import Option

_ROOM = 1.06
_CHANCE = Axis("Chance", 0, 1, percent)


def _amounts(name: str, units: str | None, most: float) -> Axis:
    return Axis(f"{name} ({units})" if units else name, 0, _ROOM * most or 1)


def pairs(
    stock: StockData, out: Collection[int], clickable: bool, curves: pd.DataFrame | None = None
) -> Chart:
    """Recruits against spawners, with the years that are `out` hollow, and any fitted `curves`."""
    chart = Chart(
        "Recruits against spawners",
        _amounts("Spawners", stock.spawner_units, stock.spawners.max()),
        _amounts("Recruits", stock.recruit_units, stock.recruits.max()),
    )
    for index, (name, label) in enumerate(CURVES.items() if curves is not None else ()):
        assert curves is not None
        if len(own := curves[curves["model"] == name]):
            if not index:
                chart.band(own["spawners"], own["lower"], own["upper"], "c0", "95% interval")
            chart.line(own["spawners"], own["median"], f"c{index}", label)
    if stock.spr0:
        chart.line([0, chart.x.high], [0, chart.x.high / stock.spr0], "guide", "Replacement")
    _years(chart, stock, stock.spawners, stock.recruits, out, clickable)
    return chart


def history(stock: StockData, out: Collection[int], clickable: bool) -> Chart:
    """The spawners in each year."""
    known = pd.Series(stock.known_spawners)
    first, last = known.index[0], known.index[-1]
    chart = Chart(
        "Spawners in each year" if stock.has_years else "Spawners in each row",
        Axis("Year" if stock.has_years else "Row", first - 1, last + 1, "{:.0f}".format, True),
        _amounts("Spawners", stock.spawner_units, known.max()),
    )
    chart.line(known.index, known, "thin")
    _years(chart, stock, stock.year, stock.spawners, out, clickable)
    return chart


def _years(
    chart: Chart, stock: StockData, x: np.ndarray, y: np.ndarray, out: Collection[int], click: bool
) -> None:
    for i, year in enumerate(stock.year.tolist()):
        tip = f"{year}: {number(stock.spawners[i])} spawners, {number(stock.recruits[i])} recruits."
        act = {"what": "toggle", "year": year} if click and stock.has_years else None
        if act:
            tip += " Left out: click to use it." if year in out else " Click to leave it out."
        chart.dot(x[i], y[i], "out" if year in out else "", tip, act)
    if out:
        chart.legend["Left out"] = "dot out"


def of_option(option: Option, draws: Draws) -> list[Chart]:
    """The yield and the risks, with the option marked."""
    if isinstance(option, FishingOption):
        assert isinstance(draws, FishingDraws)
        return _by_f(option, draws)
    assert isinstance(draws, EscapementDraws)
    return _by_escapement(option, draws)


def _by_escapement(option: EscapementOption, draws: EscapementDraws) -> list[Chart]:
    data, profile, usual = draws.data, option.advice.profile, draws.assessed.profile
    x = _amounts("Escapement", data.spawner_units, data.spawners.max())
    # The scale holds still while a slider moves, unless the curve outgrows it.
    most = max(1.3 * usual["median_yield"].max(), profile["median_yield"].max(), 0)
    yields = Chart("The catch to expect", x, _amounts("Catch a year", data.spawner_units, most))
    risks = Chart("The chances", x, _CHANCE)
    for chart in (yields, risks):
        if option.goal:
            chart.span(option.goal.low, option.goal.high, "chosen", "This goal")
        if option.harvest:
            chart.upright(option.harvest.spawners, "chosen", "Usual escapement at this rate")
        if option.advice.found:
            chart.upright(option.target, "target", "Target")
        chart.upright(option.limit, "limit", "Limit")
    if option.years:
        yields.line(usual.index, usual["median_yield"].clip(0), "guide", "All years' productivity")
    yields.line(profile.index, profile["median_yield"].clip(0), "c0", "Catch")
    risks.line(profile.index, profile["chance"], "c0", "80% or more of MSY")
    risks.line(profile.index, profile["overfishing"], "c1", "Overfishing")
    return [yields, risks]


def _by_f(option: FishingOption, draws: FishingDraws) -> list[Chart]:
    profile, units = option.profile, draws.data.spawner_units
    x = Axis("Fishing mortality, F", 0, max(draws.most_f, option.f))
    most = max(profile["upper"].max(), option.catch_interval[1])
    yields = Chart("The catch to expect", x, _amounts("Catch a year", units, most))
    risks = Chart("The risk", x, Axis("Years below the limit", 0, 1, percent))
    which = ", all years' productivity" if option.years else ""
    yields.band(profile.index, profile["lower"], profile["upper"], "c0", "90% of years")
    yields.line(profile.index, profile["catch"], "c0", f"Catch{which}")
    risks.line(profile.index, profile["below_limit"], "c1", f"Constant F{which}")
    risks.line(profile.index, profile["below_limit_with_rule"], "c0", "With ICES's rule")
    risks.line([0, x.high], [RISK, RISK], "limit", f"{RISK:.0%}")
    for chart in (yields, risks):
        chart.upright(draws.points["f_msy"], "target", "F_MSY")
        chart.upright(option.f, "chosen", "This F")
    if not option.beyond_data:
        yields.dot(option.f, option.catch, "chosen", f"A catch of {number(option.catch)}")
    if len(unseen := profile.index[profile["beyond_data"]]):
        yields.span(0, unseen[-1], "thin", "Stock far above any seen")
    for risk, how in ((option.below_limit, "constant"), (option.below_limit_with_rule, "cut")):
        risks.dot(option.f, risk, "chosen", f"{percent(risk)} of years, if F is {how}")
    return [yields, risks]
