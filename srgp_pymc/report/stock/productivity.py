"""Drifting productivity, and what it does to the advice."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.productivity import RECENT_BROODS, at_productivity, productivity
from srgp_pymc.analysis.reference import reference_points
from srgp_pymc.analysis.results import summarize
from srgp_pymc.errors import collecting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.bands import intervals
from srgp_pymc.report.plots.productivity import draw_relative, productivity_table
from srgp_pymc.report.stock.fits import PROB, Fits
from srgp_pymc.report.text import estimate, number, percent

_MATERIAL = 0.1
_TEXT = (
    "Productivity is the recruits that a given number of spawners is expected to give, apart from "
    "each year's own luck. Here it may wander about a long-run level. Where it is far from that "
    "level, it changes the advice more than the shape of the curve does."
)


def productivity_part(fits: Fits) -> Part:
    """The path of each model that drifts, and a finding if the last broods are off its level."""
    names = [name for name, plan in fits.plans.items() if plan.options["noise"] == "drift"]
    if not names:
        return Part()
    years, ends = fits.data.year[-RECENT_BROODS:], [0.5, (1 - PROB) / 2, (1 + PROB) / 2]
    with collecting():
        paths = {name: productivity_table(fits.traces[name]) for name in names}
        levels = {name: productivity(fits.traces[name])["deviation"] for name in names}
    # The model's own mean is too vague a yardstick where productivity wanders slowly.
    changes = {name: a.sel(year=years).mean("year") - a.mean("year") for name, a in levels.items()}
    recent = pd.DataFrame(
        [np.exp(np.quantile(change, ends)) for change in changes.values()],
        pd.Index(names, name="model"),
        ["median", "lower", "upper"],
    )
    first = levels[names[0]]
    relative = intervals(xr.ufuncs.exp(first - first.mean("year")), PROB)
    figures = [
        Figure(
            f"Productivity against its long-run average, under {fits.labels[names[0]]}.",
            partial(draw_relative, relative, PROB),
        )
    ]
    shown = pd.DataFrame({"median (95% interval)": recent.apply(lambda r: estimate(*r), axis=1)})
    caption = f"Productivity of the broods {years[0]} to {years[-1]} over its long-run average"
    table = pd.concat(
        {name: path.droplevel("stock") for name, path in paths.items()}, names=["model"]
    )
    return Part(
        findings=_finding(fits, names[0], recent.iloc[0], years) if shifts(recent).iloc[0] else [],
        sections=[Section("Productivity", _TEXT, figures, [Table(caption, shown, console=True)])],
        results={"recent_productivity": recent},
        tables={
            "productivity": table,
            "relative_productivity": relative,
            "recent_productivity": recent,
        },
    )


def shifts(recent: pd.DataFrame) -> pd.Series:
    """1 or −1 for each ratio that is both surely and materially above or below one; else 0."""
    above = (recent["lower"] > 1) & (recent["median"] > 1 + _MATERIAL)
    return above.astype(int) - ((recent["upper"] < 1) & (recent["median"] < 1 - _MATERIAL))


def _finding(fits: Fits, name: str, recent: pd.Series, years: np.ndarray) -> list[str]:
    finding = (
        f"Productivity in the broods {years[0]} to {years[-1]} was clearly "
        f"{'below' if recent['upper'] < 1 else 'above'} its long-run average: "
        f"{percent(recent['median'])} of it (95% interval {percent(recent['lower'])} to "
        f"{percent(recent['upper'])}; {fits.labels[name]})."
    )
    if fits.data.spr0 is None or fits.productivity != "long-run":
        return [finding]
    with collecting():
        stated = at_productivity(fits.traces[name])
        found = reference_points(
            stated, bias_correct=fits.bias_correct, covariates=fits.stated[name]
        )
    points = summarize(found[["msy", "b_msy"]])
    msy = points.loc["msy"]
    if points.loc["b_msy", "undefined"] >= 0.5:
        return [f"{finding} If that lasts, no catch is likely to be sustainable."]
    return [
        f"{finding} If that lasts, the maximum sustainable yield is "
        f"{'at least' if msy['median_censored'] else 'about'} {fits.amount(number(msy['median']))} "
        f"a {found.attrs['yield_per']}."
    ]
