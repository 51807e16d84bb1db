"""The points by age under any mix of different years' recruitment and biology."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis
from srgp_pymc.analysis.advice.by_age import points_by_age
from srgp_pymc.analysis.censoring import BOUND, SIDE
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.points import Points
from srgp_pymc.analysis.results import as_draws, summarize_along
from srgp_pymc.data.biology import Biology, Schedule
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics import equilibria
from srgp_pymc.numerics.native import Array

type Years = tuple[int, ...]

BIOLOGY = {
    "growth": ("stock_weight", "catch_weight"),
    "maturity": ("maturity",),
    "mortality": ("mortality", "m_before_spawning"),
    "selectivity": ("selectivity", "f_before_spawning"),
}
"""The causes of change other than recruitment, with their parts of a `Schedule`."""


class Conditions(NamedTuple):
    """For each cause, the years at whose mean it is held. No years is the fitted curve itself."""

    recruitment: Years
    growth: Years
    maturity: Years
    mortality: Years
    selectivity: Years


def points_under(
    basis: Basis, conditions: Sequence[Conditions], draws: int
) -> dict[Conditions, pd.DataFrame]:
    """`summarize` of `spr0` and the points under each, from the same `draws` or so of the curve."""
    cases = list(dict.fromkeys(conditions))
    lives = [_life(basis.life, case) for case in cases]
    years, held = np.array(basis.life.years), {}

    def analyse(trace: xr.DataTree, whole: CurveDraws) -> xr.Dataset:
        few = trace.isel(draw=slice(None, None, max(whole.draws // draws, 1)))
        curves = CurveDraws(few, whole.stated, basis.bias_correct, long_run=True)
        held.update(curves.attrs)
        rng = basis.rng()
        f, nodes, values = curves.realise(rng)
        levels = _productivity(curves, f, years, basis.bias_correct, rng)
        every = []
        for case, life in zip(cases, lives, strict=True):
            chosen = np.isin(years, case.recruitment)
            level = levels[:, chosen].mean(axis=1) if chosen.any() else np.zeros(curves.draws)
            realised = _raised(f, level), nodes, values + level[:, None]
            rescaling = np.log(life.spr0 / (curves.data.spr0 or 1.0))
            points = _followed(points_by_age(curves, realised, life, rescaling)[0], curves.top)
            every.append({"spr0": np.full(curves.draws, life.spr0)} | points.values | points.marks)
        stacked = {name: np.column_stack([own[name] for own in every]) for name in every[0]}
        found = as_draws(few, stacked, {"case": range(len(cases))}, yield_per="year")
        return found.set_coords(list(points.marks))

    table = summarize_along(basis.answer(analyse).drop_vars("f_crash"), ["case"])
    if "productivity" in held:  # Any years that the trace is marked with play no part.
        table.attrs["productivity"] = held["productivity"]
    return {case: table.loc[index] for index, case in enumerate(cases)}


def differs(life: Biology, cause: str, first: Years, last: Years) -> bool:
    """Whether one of `BIOLOGY` has other means in the one period than in the other."""
    means = ((_mean(life, part, first), _mean(life, part, last)) for part in BIOLOGY[cause])
    return not all(np.allclose(one, other, rtol=1e-9, atol=0) for one, other in means)


def _productivity(
    curves: CurveDraws,
    f: equilibria.Curves,
    years: np.ndarray,
    bias_correct: bool,
    rng: np.random.Generator,
) -> Array:
    """Each year's level over that of `f`, a realisation of these curves: (draws, years)."""
    levels = np.zeros((curves.draws, len(years))) + curves.regime_offset(years)
    if not curves.drifts:
        return levels
    every, x = np.arange(curves.draws), np.broadcast_to(curves.x, (curves.draws, len(curves.data)))
    residuals = curves.residuals(np.column_stack([f(brood, every) for brood in x.T]))
    levels += curves.noise.path(residuals, curves.data.year, years, rng)
    if bias_correct:  # The mean is then over each year's own luck alone.
        levels -= curves.noise.wandering_sd[:, None] ** 2 / 2
    return levels


def _followed(points: Points, most_seen: float) -> Points:
    """The points with a formula's own peak beyond the data, since bounds cannot show a change."""
    beyond, marks = points.values["b_msy"] > most_seen, dict(points.marks)
    for name in ("b_msy", "msy"):
        side, bound = SIDE.format(name), BOUND.format(name)
        marks[side] = np.where(beyond, 0, marks[side])
        marks[bound] = np.where(beyond, points.values[name], marks[bound])
    return Points(points.values, marks)


def _raised(f: equilibria.Curves, level: Array) -> equilibria.Curves:
    return lambda x, which: f(x, which) + level[which]


def _mean(life: Biology, part: str, years: Years) -> Array:
    return getattr(life.by_year, part)[np.isin(life.years, years)].mean(axis=0, keepdims=True)


def _life(life: Biology, case: Conditions) -> Biology:
    parts = {
        part: _mean(life, part, getattr(case, cause))
        for cause, own in BIOLOGY.items()
        for part in own
    }
    held = replace(life, by_year=Schedule(**parts), years=())
    if not held.spr0 > 0:
        fact = f"No age is both mature and of any weight in {case.maturity[0]}."
        years = Setting("years", flag="--biology-years FIRST:LAST")
        mend = Remedy("Read the biology with other {}.", years)
        raise SrgpError(Note("year_without_spawners", fact, mend))
    return held
