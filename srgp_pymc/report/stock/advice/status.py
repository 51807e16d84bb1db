"""Status against the benchmarks."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.assessment.points import lacking
from srgp_pymc.assessment.questions.status import Status
from srgp_pymc.assessment.study import Study
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.names import points_for
from srgp_pymc.report.plots.goal import (
    benchmarks_for,
    chance_below,
    draw_status,
    status_table,
)
from srgp_pymc.report.sections.headline import median
from srgp_pymc.report.sections.points import reading, stating, units_note
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, percent

_TEXT = (
    "Each plausible curve has its own benchmarks, and each chance is the share of curves in which "
    "the spawners are below one. {0} is the spawners that give the maximum sustainable yield. "
    "S_gen is the fewest spawners that rebuild to {0} in one generation. A curve that cannot "
    "replace itself counts as below both of those. A chance is a range where the data only bound "
    "the benchmark."
)
_STATE_ONE = Remedy("State a limit with {}.", "limit")


def status_part(found: Status, study: Study) -> Part:
    """The chance that the recent spawners are below each benchmark, by model."""
    data, judged, names = study.data, found.benchmarks, benchmarks_for(study.data)
    table = pd.concat(
        {k: stating(status_table(v)) for k, v in found.by_model.items()}, names=["model"]
    ).assign(judged_by=lambda rows: rows.index.isin(judged.index, level="benchmark"))
    part = Part([_finding(found)], [], [], {"status": table}, {"status": table}, heading="Status")
    if judged.empty:
        return part
    shown = pd.DataFrame(
        {
            "model": model,
            "benchmark": names[benchmark],
            "spawners (95% interval)": reading(row),
            "chance below": chance_below(row),
        }
        for (model, benchmark), row in table[table["judged_by"]].iterrows()
    )
    limit = f"The limit is {judged.attrs['limit']}." if found.limit_seen else ""
    draw = partial(draw_status, status_table(judged), names)
    figure = Figure(f"Status, from {Phrases(found.fits).basis}.", draw, (6.0, 2.8))
    listed = Table("Status", shown, console=True, preface=f"{limit} {units_note(data)}".strip())
    text = _TEXT.format(points_for(data)["b_msy"])
    part.sections = [Section("Status", text, [figure], [listed])]
    return part


def _finding(found: Status) -> Note:
    data, say, judged = found.fits.data, Phrases(found.fits), found.benchmarks
    level, years = say.amount(found.spawners), found.years
    when = f"were {level} in {years}" if years.isdecimal() else f"averaged {level} over {years}"
    sentences = [f"Spawners {when}."]
    meanings = {
        "limit": "the limit",
        "s_gen": "S_gen, the fewest that rebuild in one generation",
        "b_msy_80": f"80% of {points_for(data)['b_msy']}, the spawners that yield the most",
    }
    chances = [
        f"{chance_below(row)} for {meanings[name]}"
        + ("" if lacking(row) else f" ({median(row, name, data)})")
        for name, row in judged.iterrows()
    ]
    if chances:
        sentences.append(f"The chance that this is below a benchmark is {'; '.join(chances)}.")
    if (barren := judged["undefined"].get("b_msy_80", 0)) > DOUBTFUL_SHARE:
        sentences.append(
            f"That counts the {percent(barren)} of curves that cannot replace themselves."
        )
    if not found.limit_seen:
        fewest = data.spawners.min()
        sentences.append(
            "The data show no limit: the curves put it under the fewest spawners fitted "
            f"({number(fewest)}), and the stock is at {found.spawners / fewest:.1f} times that."
        )
        return Note("status", " ".join(sentences), _STATE_ONE)
    if judged["lower"]["limit"] < judged["upper"]["limit"]:
        sentences.append(f"The limit is {judged.attrs['limit']}.")
    return Note("status", " ".join(sentences))
