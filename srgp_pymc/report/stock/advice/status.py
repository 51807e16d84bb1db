"""Status against the benchmarks."""

import pandas as pd

from srgp_pymc.analysis.advice.status import stock_status
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.goal import BENCHMARKS, chance_below, plot_status, status_table
from srgp_pymc.report.sections.points import reading, stating, units_note
from srgp_pymc.report.stock.advice.asked import Advice, by_model, drawing
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.text import number, percent, series

_TEXT = (
    "Each plausible curve has its own benchmarks, and each chance is the share of curves in which "
    "the spawners are below one. S_gen is the fewest spawners that rebuild to B_MSY in one "
    "generation. A curve that cannot replace itself counts as below both of those. A chance is a "
    "range where the data only bound the benchmark."
)


def status_part(fits: Fits, advice: Advice) -> Part:
    """The chance that the recent spawners are below each benchmark, by model."""
    if advice.status is None:
        return Part()
    options = {"biology": advice.biology, "bias_correct": fits.bias_correct}
    found = by_model(fits, stock_status, **options, **advice.limit, **advice.status)
    first = next(iter(found.values()))
    shown = pd.DataFrame(
        {
            "model": name,
            "benchmark": BENCHMARKS[benchmark],
            "spawners (95% interval)": reading(row),
            "chance below": chance_below(row),
        }
        for name, status in found.items()
        for benchmark, row in status.iterrows()
    )
    table = pd.concat({k: stating(status_table(v)) for k, v in found.items()}, names=["model"])
    limit = f"The limit is {first.attrs['limit']}."
    figure = Figure(f"Status, from {fits.basis}.", drawing(plot_status, first), (6.0, 2.8))
    listed = Table("Status", shown, console=True, preface=f"{limit} {units_note(fits.data)}")
    return Part(
        [_finding(fits, first)],
        sections=[Section("Status", _TEXT, [figure], [listed])],
        results={"status": table},
        tables={"status": table},
    )


def _finding(fits: Fits, status: pd.DataFrame) -> str:
    years, level = status.attrs["years"], fits.amount(number(status.attrs["spawners"]))
    opening = f"The spawners were {level} in {years}"
    if not years.isdecimal():
        opening = f"The spawners' geometric mean was {level} over {years}"
    names = BENCHMARKS | {"limit": f"the limit ({status.attrs['limit']})"}
    chances = [f"{chance_below(row)} for {names[name]}" for name, row in status.iterrows()]
    text = f"{opening if years else f'Take {level} spawners'}. The chance that this is below "
    text += f"a benchmark is {series(chances)}."
    if (barren := status.loc["b_msy_80", "undefined"]) > DOUBTFUL_SHARE:
        text += f" That counts the {percent(barren)} of curves that cannot replace themselves."
    limit = status.loc["limit"]
    if limit["lower"] < limit["upper"] and limit["median"] < fits.data.spawners.min():
        text += " The limit lies below the fewest spawners seen, so the data do not show it."
    return text
