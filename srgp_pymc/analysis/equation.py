"""A fit as an equation in the units of the user's table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import LONG_RUN, CurveDraws
from srgp_pymc.analysis.results import as_draws, summarize
from srgp_pymc.display import Block, Shown
from srgp_pymc.models.plan import Params
from srgp_pymc.models.regimes import STEP, STEP_YEAR
from srgp_pymc.renamed import formerly


@dataclass(frozen=True, repr=False)
class FittedEquation(Shown):
    """A fit in the table's units, from `equation`.

    Attributes
    ----------
    text
        The formula of the median curve and its noise.
    parameters, draws
        Each parameter's median and 95% interval, and its draws.
    """

    text: str
    parameters: pd.DataFrame
    draws: xr.Dataset

    def _blocks(self) -> list[Block]:
        return [self.text, self.parameters]


@formerly("idata")
def equation(source: xr.DataTree) -> FittedEquation:
    """The fitted equation, with R and S as they stand in the table: no spr0 and no scaling.

    The trace's own parameters are in scaled units; these are the ones to give another tool.

    Parameters
    ----------
    source
        A trace of one stock.

    Returns
    -------
    FittedEquation
        The formula as `text`, its `parameters` (median and 95% interval) and their `draws`.
    """
    curves = CurveDraws(source, long_run=True)
    plan, params = curves.plan, curves.params
    with np.errstate(over="ignore"):
        values = plan.form.equation.parameters(_in_held_regime(curves))
    values = values | {"sigma": np.sqrt(params["sigma2"])}
    lines = [plan.form.equation.text]
    for covariate, effect in plan.effects.items():
        centre = curves.data.covariates[covariate].mean()
        lines.append(
            f"times exp({effect} ({covariate} {'+' if centre < 0 else '-'} {abs(centre):.6g}))"
        )
        values[effect] = params[effect]
    if plan.regimes:
        held = curves.attrs["productivity"]
        lines.append(f"That holds in {'the long run' if held == LONG_RUN else held}")
    for step, start in plan.regimes.coefficients.items():
        year = step_year(params[STEP_YEAR]) if step == STEP else start
        lines.append(f"From the brood year {year} on, R is exp({step}) times what it was before")
        values |= {name: params[name] for name in (step, STEP_YEAR) if name in params}
    lines.append("Observed R is that times exp(e), where e is normal with sd sigma")
    if curves.drifts:
        lines[-1] += ", of whose variance drift_share wanders"
    if "rho" in params:
        lines[-1] += (
            f" {'with' if curves.drifts else 'and'} correlation rho from one year to the next"
        )
    values |= {name: params[name] for name in ("rho", "drift_share") if name in params}
    draws = as_draws(source, {name: np.array(value) for name, value in values.items()})
    table = summarize(draws)[["median", "lower", "upper"]].drop(STEP_YEAR, errors="ignore")
    return FittedEquation("\n".join(lines) + ".", table, draws)


def step_year(draws: ArrayLike) -> str:
    """The likeliest year of a step, with its 95% interval."""
    years, counts = np.unique(draws, return_counts=True)
    first, last = np.quantile(np.ravel(draws), [0.025, 0.975], method="inverted_cdf")
    return f"{years[counts.argmax()]:.0f} (95% interval {first:.0f} to {last:.0f})"


def _in_held_regime(curves: CurveDraws) -> Params:
    """The parameters, with the curve's level moved from the long run's to its regime's."""
    level = curves.plan.form.level
    return curves.params | {level: curves.params[level] + np.ravel(curves.regime_level)}
