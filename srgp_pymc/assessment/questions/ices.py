"""What are ICES's reference points for a stock with a fished biology?"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.points import Settings
from srgp_pymc.analysis.advice.ices.table import BEYOND_DATA, DECIDES, NAMES, shown, spreads
from srgp_pymc.analysis.advice.status import stock_status
from srgp_pymc.assessment.catches import above_every_catch, far_under_the_catches
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.questions.yields.checks import biology_disagrees
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting, warn
from srgp_pymc.inference.ices import Benchmark, benchmark
from srgp_pymc.notes import coded

ADVISED = ("f_msy", "f_p05", "b_lim")
"""The points that advice is given on. ICES no longer advises by F_lim."""
_TWOFOLD = 2


@dataclass(frozen=True)
class Ices:
    points: dict[str, float]
    b_lim: BLim
    trigger_from: str
    capped: bool
    beyond_data: bool
    """Whether the stock at F_MSY is so far above any seen that its catch is no answer."""
    weights: dict[str, float]
    """Each curve's share of the futures."""
    behind: Benchmark = field(repr=False)
    settings: Settings = field(repr=False)

    @property
    def yearly_yield(self) -> float:
        return self.points["msy"]

    @property
    def record(self) -> pd.DataFrame:
        """The spawners and F by year."""
        return self.behind.record


def find(study: Study) -> Ices | None:
    request, biology = study.request, study.request.fished_biology
    if request.ices is None or biology is None:
        return None
    limit, settings = request.limit.get("limit"), Settings(**request.ices)
    if "limit_share" in request.limit:
        limit = study.made(Role.ADVICE).together(stock_status, **request.limit)["median"]["limit"]
    if study.progress:
        study.progress("ICES's points", None, None)
    with collecting() as notes:
        found = benchmark(study.data, biology, limit, settings, seed=request.seed)
    warn(*(note for note in notes if note not in found.doubts))  # The checks hold those.
    return finding_of(found, settings)


def finding_of(found: Benchmark, settings: Settings) -> Ices:
    """A benchmark as a finding."""
    own = found.points
    beyond = bool(coded(found.doubts, "b_msy_beyond_data"))
    facts = own.b_lim, own.trigger_from, own.capped, beyond, own.weights
    return Ices(own.values, *facts, found, settings)


@check("even unfished, over 5% of years are below B_lim", grave=True)
def no_safe_f(found: Ices, study: Study) -> Measure:
    """That more often means a B_lim that is too high, or a wrong biology, than no fishery."""
    return Measure(found.points["f_p05"] == 0)


@check("{why}")
def b_lim_needs_judgement(found: Ices, study: Study) -> Measure:
    """ICES leaves B_lim to experts if the break is unclear, or the stock has hardly varied."""
    reasons = {
        "break_unclear": "the break behind B_lim is unclear",
        "no_plateau": "recruitment never levels off, so B_lim may be higher",
        "narrow_range": "the stock has varied too little to show a B_lim",
    }
    doubts = [reasons[note.code] for note in found.b_lim.doubts(study.data)]
    return Measure(len(doubts), why=" and ".join(doubts))


def _widest(found: Ices, choice: str) -> Measure | None:
    own = [s for s in spreads(found.behind.points) if s.choice == choice and s.point in ADVISED]
    if not own:
        return None
    widest = max(own, key=lambda spread: spread.fold)
    ends = {"low": shown(widest.low), "high": shown(widest.high)}
    return Measure(widest.fold, name=NAMES[widest.point], **ends)


@check("{name} is {low} to {high} by the curve assumed", over=DECIDES, grave=_TWOFOLD)
def curve_decides(found: Ices, study: Study) -> Measure | None:
    """Where the plausible curves differ, the ones assumed have decided, and not the data."""
    return _widest(found, "curve")


@check("{name} is {low} to {high} by the noise assumed", over=DECIDES, grave=_TWOFOLD)
def noise_decides(found: Ices, study: Study) -> Measure | None:
    """Risk comes from runs of poor years, and a series holds few runs to learn from."""
    return _widest(found, "noise")


@check("if recent poor recruitment lasts, {name} is only {low}", over=DECIDES, grave=_TWOFOLD)
def recent_recruitment_decides(found: Ices, study: Study) -> Measure | None:
    """ICES often fits only the years since recruitment fell, and then allows less fishing."""
    return _widest(found, "productivity")


@check("with drifting productivity F_MSY would be {other:.2f}", over=1.5)
def drift_lowers_f_msy(found: Ices, study: Study) -> Measure | None:
    """ICES's F_MSY over the equilibrium one, whose curve is freer and whose productivity drifts."""
    best = study.finding(YIELD)
    if best is None or not np.isfinite(found.points["f_msy"]) or not found.points["f_msy"]:
        return None
    other = best.points["median"]["f_msy"]
    return Measure(found.points["f_msy"] / other if other else np.inf, other=other)


@check("at F_MSY the stock would be {value:.1f} times the largest seen", over=BEYOND_DATA)
def stock_never_that_large(found: Ices, study: Study) -> Measure:
    """Growth and survival may fall in so large a stock, which would lower the catch."""
    return Measure(found.points["b_msy"] / study.data.spawners.max())


@check("productivity is now low, and these points assume its average")
def productivity_low(found: Ices, study: Study) -> Measure | None:
    """If poor recruitment lasts, the same F is riskier and gives less."""
    productivity, told = study.finding(PRODUCTIVITY), _widest(found, "productivity")
    if productivity is None or (told and told.value > DECIDES):  # One doubt counts once.
        return None
    return Measure(productivity.shift is Shift.LOW)


CHECKS = [
    few_pairs,
    biology_disagrees,
    no_safe_f,
    b_lim_needs_judgement,
    curve_decides,
    noise_decides,
    recent_recruitment_decides,
    drift_lowers_f_msy,
    productivity_low,
    stock_never_that_large,
    above_every_catch,
    far_under_the_catches,
]
ICES = Question("ices", [], find, CHECKS)
