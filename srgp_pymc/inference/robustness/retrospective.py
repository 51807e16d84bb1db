"""The estimates as the last years are removed one by one, and Mohn's ρ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.validate import MIN_PAIRS
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.inference.fit import whole
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.robustness.refits import Case, Refits
from srgp_pymc.models.noise import noise_of
from srgp_pymc.numerals import number

PEELS = 5


@dataclass(frozen=True, repr=False, eq=False)
class Retrospective(Shown):
    """What the model would have said one, two and more broods ago.

    Attributes
    ----------
    table
        The columns of `summarize` by the fit's ``last_year`` and by ``quantity``, the whole fit
        first.
    rho
        Mohn's ρ by quantity: the mean over the shortened fits of (theirs − whole) / whole. For
        `ln_alpha` it is α's, and for `productivity` each fit's last year is set against the same
        year in the whole fit. It is NaN where a median is only a bound, or most curves lack it.
    productivity
        Under drifting noise, each fit's (columns) expected recruits per spawner by year, at the
        whole series' median spawners. Otherwise None.
    notes
        The caveats.
    """

    table: pd.DataFrame
    rho: pd.Series
    productivity: pd.DataFrame | None
    notes: tuple[str, ...]

    @property
    def medians(self) -> pd.DataFrame:
        """A row for each fit, and a column for each quantity."""
        return self.table["median"].unstack("quantity", sort=False)

    def _blocks(self) -> list[Block]:
        rho = listing(f"{name} {number(value, digits=2)}" for name, value in self.rho.items())
        model = self.table.attrs["model"]
        return [f"Medians under {model}", self.medians, f"Mohn's ρ: {rho}", *self.notes]


def retrospective(
    source: Any,
    *,
    model: str | None = None,
    peels: int = PEELS,
    quantities: str | Sequence[str] | None = None,
    biology: Biology | None = None,
    bias_correct: bool = False,
    draws: int = 1000,
    seed: int | None = None,
    progress: bool | Progress | None = None,
    **options: Any,
) -> Retrospective:
    """Fit the model again without the last brood, the last two, and so on.

    Only the pairs are removed: those that remain keep today's values, so this does not show the
    revisions of an assessment that made them.

    Parameters
    ----------
    source, model, quantities, biology, bias_correct, draws, seed, progress, **options
        As for `sensitivity`.
    peels
        The most broods to remove.

    Returns
    -------
    Retrospective
        Each fit's estimates, and Mohn's ρ.
    """
    peels = whole("peels", peels, 1)
    fitting = {"model": model, **options}
    refits = Refits.of(source, fitting, quantities, biology, bias_correct, draws, seed)
    data = refits.plan.data
    check_peels(data, peels)
    last, *earlier = data.year[::-1][: peels + 1].tolist()
    with collecting():  # The shortened series' caveats are not the stock's.
        cases = {year: Case(f"to {year}", data.until(year), refits.priors) for year in earlier}
    shortened, notes = refits.again(cases, "Retrospective", progress)
    traces = {last: refits.idata} | shortened
    table = pd.concat({k: refits.read(v) for k, v in traces.items()}, names=["last_year"])
    table.attrs = refits.attrs

    rho = {
        name: _rho(name, table.xs(name, level="quantity"))
        for name in refits.quantities
        if name != "pi"
    }
    paths = None
    if noise_of(refits.plan).drifts:
        level = float(np.median(data.spawners))
        paths = pd.DataFrame({year: _path(idata, level) for year, idata in traces.items()})
        paths = paths.rename_axis(index="year", columns="last_year")
        rho["productivity"] = np.mean([paths[y][y] / paths[last][y] - 1 for y in earlier])
    warn(*notes)
    ratios = pd.Series(rho, name="rho", dtype=float).rename_axis("quantity")
    return Retrospective(table, ratios, paths, tuple(notes))


def check_peels(data: StockData, peels: int) -> None:
    """Refuse to remove more broods than the series can spare."""
    if not data.has_years:
        raise SrgpError("A retrospective needs the brood years. Give the data a year column.")
    if (most := len(data) - MIN_PAIRS) < peels:
        raise SrgpError(
            f"Removing {peels} of {len(data)} broods leaves fewer than the {MIN_PAIRS} that a fit "
            f"needs. {f'Remove at most {most}' if most else 'This series is too short'}."
        )


def _rho(name: str, rows: pd.DataFrame) -> float:
    values = np.exp(rows["median"]) if name == "ln_alpha" else rows["median"]
    if rows["median_censored"].any() or (rows["undefined"] >= 0.5).any() or not values.iloc[0] > 0:
        return np.nan
    return float((values.iloc[1:] / values.iloc[0] - 1).mean())


def _path(idata: xr.DataTree, spawners: float) -> pd.Series:
    """Median recruits per spawner at these spawners, under each year's own productivity."""
    curves, rng = CurveDraws(idata), np.random.default_rng(0)
    data = curves.data
    residuals, f = curves.with_residuals([spawners / curves.top], rng)
    wander = curves.noise.path(residuals, data.year, data.year, rng)
    wander += curves.regime_offset(data.year)
    return pd.Series(np.exp(np.median(f + wander, axis=0)) / (data.spr0 or 1), data.year)
