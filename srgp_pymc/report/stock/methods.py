"""How one stock's results follow from its fits: a paragraph of methods, to be pasted."""

from collections.abc import Iterator
from dataclasses import replace

from srgp_pymc.analysis.advice.target import RANGE_SHARE
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.productivity import RECENT_BROODS
from srgp_pymc.assessment.fits import EQUAL, Fits
from srgp_pymc.assessment.questions.allee import ALLEE
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.limit import B_LIM
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY
from srgp_pymc.assessment.questions.regime import REGIME
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.report.document import Part
from srgp_pymc.report.sections.methods import methods_section
from srgp_pymc.report.stock.advice.ices import ices_method
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number


def methods_part(study: Study) -> Part:
    """What was fitted, and then how each result was derived."""
    advice = study.made(Role.ADVICE)
    sentences = [*_points(advice, bool(study.request.fished_biology)), *_others(study)]
    if study.checked:
        sentences.insert(0, f"Results are from {Phrases(advice).source}, unless another is named.")
        sentences.insert(0, "The formulas are those of Ricker (1954) and Beverton and Holt (1957).")
    section = methods_section(study.made(Role.COMPARED).traces, sentences)
    return Part(sections=[replace(section, essential=True)])


def _points(fits: Fits, by_age: bool) -> Iterator[str]:
    data, say = fits.data, Phrases(fits)
    if data.spr0 is None:
        yield "Unfished spawners per recruit were not given, so there is no replacement line."
        return
    catch = "the surplus of recruits, as spawners, over the spawners that produced them"
    if by_age:
        catch = "equilibrium recruits times the yield per recruit of the biology by age"
    elif data.natural_mortality is not None and not data.semelparous:
        catch += (
            f", times the share of adults that die in a year ({number(annual_share(data) or 1)}, "
            f"from a natural mortality of {number(data.natural_mortality)} a year)"
        )
    yield (
        f"Unfished spawners per recruit (spr0) were taken to be {data.spr0:.4g}, in the units of "
        f"the data. Reference points were solved for each posterior draw of the curve of "
        f"{fits.curve} recruitment{say.level}. The sustainable yield was {catch}. A draw whose "
        "yield still rose at the most spawners observed was censored there."
    )
    if fits.several:
        weights = "equal weights" if fits.weights[0] == EQUAL else f"weights by {say.weighted_by}"
        yield f"The models were averaged with {weights}."


def _others(study: Study) -> Iterator[str]:
    request, allee = study.request, study.finding(ALLEE)
    if target := study.finding(TARGET):
        yield (
            "The escapement target maximises the posterior mean of the sustainable yield as a "
            "share of each draw's greatest, within the spawners observed and above the limit."
        )
        if not target.by_convention:
            yield f"The advised range is where that mean is at least {RANGE_SHARE:.0%} of its best."
    if request.goal:
        beside = target is not None and not target.by_convention
        name = "The classical goal, given for comparison," if beside else "The escapement goal"
        yield (
            f"{name} is the range of spawners with a probability of at least "
            f"{request.goal['probability']:g} of yielding {request.goal['fraction']:.0%} of MSY."
        )
    if study.finding(PRODUCTIVITY):
        yield (
            f"Recent productivity is that of the last {RECENT_BROODS} broods over the mean of the "
            "whole series."
        )
    if study.findings.get(REGIME):
        yield (
            "One step in productivity, in an unknown year, was tested against none by their "
            "marginal likelihoods, from even prior odds."
        )
    if ices := study.finding(ICES):
        yield ices_method(ices)
        yield "Those points are defined by ICES (2021)."
    if (b_lim := study.finding(B_LIM)) and b_lim.source != "given":
        yield (
            "B_lim is the median break of a hockey stick with independent errors, or the fewest "
            "spawners fitted if that is higher."
        )
    if request.status is not None:
        yield "Status compares the latest spawners' geometric mean with each draw's benchmarks."
    if allee and allee.power:
        yield (
            "The Allee index π, the probability that a very small stock fails to replace itself "
            "and does better as it grows, is from the unconditional Gaussian process of Sugeno "
            f"(2012) with independent errors. Its p-value is from {len(allee.power.simulated)} "
            "series simulated with no Allee effect."
        )
    if request.sensitivity is not None:
        yield "We refitted under other priors and without each of the most influential years."
    if request.retrospective is not None:
        peels = request.retrospective["peels"]
        yield f"We removed up to {peels} of the last broods for Mohn's (1999) ρ."
