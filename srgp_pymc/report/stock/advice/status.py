"""Status against the benchmarks."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.table import shown
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.assessment.points import lacking
from srgp_pymc.assessment.questions.ices import ICES, Ices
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
from srgp_pymc.report.plots.kobe import draw_spawners
from srgp_pymc.report.sections.headline import median
from srgp_pymc.report.sections.points import reading, stating, units_note
from srgp_pymc.report.stock.advice.ices import b_lim_source
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, percent

_TEXT = (
    "Each plausible curve has its own benchmarks, and each chance is the share of curves in which "
    "the spawners are below one. {0} is the spawners that give the maximum sustainable yield. "
    "S_gen is the fewest spawners that rebuild to {0} in one generation. A curve that cannot "
    "replace itself counts as below both of those. A chance is a range where the data only bound "
    "the benchmark."
)
_AS_KNOWN = (
    "Below B_lim, too few spawners are left for normal recruitment. The spawners are taken as the "
    "assessment gives them, and its last years are the least certain."
)
_CLEARLY_BELOW, _CLEARLY_ABOVE = 0.95, 1.05
_STATE_ONE = Remedy("State a limit with {}.", "limit")


def status_part(found: Status, study: Study) -> Part:
    """The chance that the recent spawners are below each benchmark, by model."""
    data, judged, names = study.data, found.benchmarks, benchmarks_for(study.data)
    if "b0_share" in judged.index:
        names["b0_share"] = _share_of_b0(judged)
    table = pd.concat(
        {k: stating(status_table(v)) for k, v in found.by_model.items()}, names=["model"]
    ).assign(judged_by=lambda rows: rows.index.isin(judged.index, level="benchmark"))
    finding = _against_b_lim(found, found.b_lim, study) if found.b_lim else _finding(found, study)
    part = Part([finding], [], [], {"status": table}, {"status": table}, heading="Status")
    if found.b_lim:
        part.sections = [_by_year(found.b_lim, study)]
        return part
    if judged.empty:
        return part
    rows = pd.DataFrame(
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
    listed = Table("Status", rows, console=True, preface=f"{limit} {units_note(data)}".strip())
    text = _TEXT.format(points_for(data)["b_msy"])
    part.sections = [Section("Status", text, [figure], [listed])]
    return part


def _by_year(b_lim: BLim, study: Study) -> Section:
    data, levels = study.data, {"B_lim": b_lim.value}
    if ices := study.finding(ICES):
        levels["MSY B_trigger"] = ices.points["b_trigger"]
    draw = partial(draw_spawners, pd.Series(data.known_spawners), levels, data.spawner_units)
    text = [_AS_KNOWN, *([] if ices else (note.fact for note in b_lim.doubts(data)))]
    return Section("Status", text, [Figure("The spawners in each year.", draw)])


def _level(found: Status) -> str:
    level, years = Phrases(found.fits).amount(found.spawners), found.years
    when = f"were {level} in {years}" if years.isdecimal() else f"averaged {level} over {years}"
    return f"Spawners {when}"


def _share_of_b0(judged: pd.DataFrame) -> str:
    return f"{100 * judged.attrs['b0_share']:g}% of B0"


def _side(ratio: float) -> str:
    """How the spawners stand to a limit, as words to go before its name."""
    if ratio > 1:
        return f"{ratio:.1f} times" if ratio >= _CLEARLY_ABOVE else "just above"
    if ratio > _CLEARLY_BELOW:
        return "at" if ratio == 1 else "just below"
    return "under 1% of" if ratio < 0.01 else f"only {percent(ratio)} of"


def _against_b_lim(found: Status, b_lim: BLim, study: Study) -> Note:
    """The spawners against B_lim and, with ICES's points, against the rest; and so too F."""
    ices, judged, ratio = study.finding(ICES), found.benchmarks, found.spawners / b_lim.value
    side = _side(ratio)
    remedies = [] if ices or b_lim.source == "given" else [_STATE_ONE]
    if ices is None:
        where = f"{Phrases(found.fits).amount(b_lim.value)}, {b_lim_source(b_lim)}"
        sentences = [f"{_level(found)}: {side} the limit B_lim. The limit is {where}."]
    else:
        trigger = "above" if found.spawners >= ices.points["b_trigger"] else "below"
        rest = ", so recruitment is at risk" if ratio <= 1 else f", and {trigger} MSY B_trigger"
        sentences = [f"{_level(found)}: {side} B_lim{rest}.", _fishing(found, ices)]
    if "b0_share" in judged.index:
        row = judged.loc["b0_share"]
        sentences.append(
            f"The chance that they are below {_share_of_b0(judged)}, the unfished stock, is "
            f"{chance_below(row)} (that level is {median(row, 'b0', study.data)})."
        )
    return Note("status", " ".join(sentences), *remedies)


def _fishing(found: Status, ices: Ices) -> str:
    if found.fishing is None:
        return "No F is on record to hold against F_MSY."
    f, points = found.fishing.f, ices.points
    verdicts = {
        "f_lim": "above F_lim, the most that the stock can bear",
        "f_p05": "above both F_MSY and F_p05",
        "f_upper": "above the range of F_MSY",
        "f_msy": "above F_MSY, but within its range",
    }
    depleted = found.spawners < points["b_trigger"]
    if depleted:  # The range is only for a stock above the trigger.
        verdicts["f_upper"] = verdicts["f_msy"] = "above F_MSY"
    verdict = next((text for name, text in verdicts.items() if f > points[name]), "under F_MSY")
    text = f"F was {shown(f)} in {found.fishing.year}: {verdict}."
    if depleted:
        cut = points["f_msy"] * found.spawners / points["b_trigger"]
        text += f" For so few spawners ICES's rule allows at most {shown(cut)}"
        rebuild = ", and less or none if that would leave them below B_lim."
        text += rebuild if found.spawners < points["b_lim"] else "."
    return text


def _finding(found: Status, study: Study) -> Note:
    data, judged = found.fits.data, found.benchmarks
    sentences = [f"{_level(found)}."]
    meanings = {
        "limit": "the limit",
        "s_gen": "S_gen, the fewest that rebuild in one generation",
        "b_msy_80": f"80% of {points_for(data)['b_msy']}, the spawners that yield the most",
    }
    if "b0_share" in judged.index:
        meanings["b0_share"] = f"{_share_of_b0(judged)}, the unfished stock"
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
        asked = judged.attrs["limit"] if study.request.limit else "it"
        sentences.append(
            f"The data show no limit: the curves put {asked} under the fewest spawners fitted "
            f"({number(fewest)}), and the stock is at {found.spawners / fewest:.1f} times that."
        )
        return Note("status", " ".join(sentences), _STATE_ONE)
    if judged["lower"]["limit"] < judged["upper"]["limit"]:
        sentences.append(f"The limit is {judged.attrs['limit']}.")
    return Note("status", " ".join(sentences))
