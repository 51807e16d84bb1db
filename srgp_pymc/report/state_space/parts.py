"""What a stock's report adds when its counts have error. Each part is empty for other fits."""

from functools import partial

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.results import summarize
from srgp_pymc.assessment.fits import PROB, Fits
from srgp_pymc.assessment.questions.forecast import NextRun, counted_runs
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.study import Study
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.state_space.counts import CountedRun
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.state_space.counts import (
    counts_table,
    draw_counts,
    draw_run_forecast,
    tabulate_run,
)
from srgp_pymc.report.state_space.pairs import curve_behind, draw_pairs, pairs_table
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import estimate, number

_BROODS = (
    "The model allows for error in the counts, and estimates the true numbers along with the "
    "curve. These are its estimates. The pairs in the other plots and tables are the counts "
    "as they stand{}."
)
_FILLED = ", by plain arithmetic, with gaps and unfinished broods filled in roughly"
_COUNTS = (
    "Each series is set against the model's estimate of what it measures. An index is taken to be "
    "the escapement times a constant. Counts that lie far from the estimate, or on one side of it "
    "for years, mean that a CV is too small or that the constant has changed."
)
_FORECAST = (
    "The run before any harvest. Older fish are forecast from their siblings that have returned "
    "and from the curve, and the youngest from the curve alone. Medians by age do not add up to "
    "the median of the whole."
)


def broods_part(fits: Fits) -> Part:
    """The estimated brood table and its plot, from the first model with error in its counts."""
    name = next((k for k, plan in fits.plans.items() if isinstance(plan, LatentPlan)), None)
    if name is None:
        return Part()
    table = pairs_table(fits.traces[name])
    draw = partial(draw_pairs, table, curve_behind(fits.traces[name], table), fits.data)
    shown = pd.DataFrame(
        {
            column.replace("_", " "): [
                estimate(*row) if row[0] > 0 else ""
                for row in table[[column, f"{column}_lower", f"{column}_upper"]].to_numpy()
            ]
            for column in ("spawners", "recruits", "recruits_per_spawner")
        },
        table.index.rename("brood year"),
    ).assign(finished=table["finished"].to_numpy())
    section = Section(
        "Estimated brood table",
        _BROODS.format(_FILLED if counted_runs(fits) else ""),
        [Figure(f"The true pairs under {fits.labels[name]}, with their intervals.", draw)],
        [Table("Broods: median (95% interval)", shown, folded=True, preface=units_note(fits.data))],
    )
    return Part(sections=[section], tables={"broods": table})


def counts_part(fits: Fits, *, folded: bool) -> Part:
    """The first state-space model's fit to each series, and the counts themselves."""
    if not (runs := counted_runs(fits)):
        return Part()
    name, counts = next(iter(runs.items()))
    idata, at = fits.traces[name], counts.layout
    series = [*dict.fromkeys(["escapement", *at.counted]), *["ages"] * (len(at.ages) > 1)]
    tables = {key: counts_table(idata, key) for key in series}
    figures = [
        Figure(f"The fit to {key}: {fits.labels[name]}.", partial(draw_counts, table), (6.0, 3.0))
        for key, table in tables.items()
    ]
    frame = at.run.to_frame()
    exact = frame.map(lambda value: "" if pd.isna(value) else f"{value:.7g}")
    listed = [Table("The counts that were fitted", exact, folded=True)]
    if (constants := _constants(idata, counts)) is not None:
        listed.insert(0, Table("Indices and ages: median (95% interval)", constants, console=True))
    saved = {"counts": frame}
    if "ages" in tables:
        saved["fitted_ages"] = tables.pop("ages")
    saved["fitted_counts"] = pd.concat(tables, names=["series"])
    section = Section("Fit to the counts", _COUNTS, figures, listed, folded)
    return Part(sections=[section], tables=saved)


def next_run_part(found: NextRun, study: Study) -> Part:
    """The next run by age from each state-space model, with the leading one's in words."""
    fits, name, year = found.fits, found.model, found.year
    tables = {model: tabulate_run(draws, PROB) for model, draws in found.draws.items()}
    leading, table = tables[name], pd.concat(tables, names=["model"])
    first = next(iter(found.draws))
    source = "" if study.checked else f", by the {fits.labels[name]} model"
    finding = (
        f"The run of {year} is forecast at {Phrases(fits).estimate(found.run)} before any "
        f"harvest{source}."
    )
    if (target := study.finding(TARGET)) and target.advice.found:
        spare = found.run.median - target.target
        left = f"about {number(spare)}" if spare > 0 else "nothing"
        finding += f" A run of that size leaves {left} to catch at the target."
    draw = partial(draw_run_forecast, leading, counts_table(fits.traces[first], "run"))
    shown = table.droplevel("year").set_axis(["median", "2.5%", "97.5%"], axis=1)
    section = Section(
        "The next run",
        _FORECAST,
        [Figure(f"Past runs and the forecast ({fits.labels[name]}).", draw)],
        [Table(f"The run of {year}, by age", shown, console=True, preface=units_note(fits.data))],
    )
    saved = {"run_forecast": table}
    return Part([finding], [], [section], dict(saved), saved, heading="Next run")


def _constants(idata: xr.DataTree, counts: CountedRun) -> pd.DataFrame | None:
    """The indices' multipliers and the share of a brood at each age, if there are any."""
    posterior = idata["posterior"].to_dataset()
    names = {name: f"{index} over the escapement" for index, name in counts.multipliers.items()}
    draws = {label: posterior[name] for name, label in names.items() if name in posterior}
    for age in counts.layout.ages if "maturity" in posterior else ():
        draws[f"share of a brood at age {age}"] = posterior["maturity"].sel(age=age, drop=True)
    if not draws:
        return None
    ends = summarize(xr.Dataset(draws))[["median", "lower", "upper"]]
    texts = [estimate(*row) for row in ends.to_numpy()]
    return pd.DataFrame({"quantity": ends.index, "estimate": texts})
