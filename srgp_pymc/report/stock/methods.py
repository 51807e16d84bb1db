"""How one stock's results follow from its fits, for the paragraph of methods."""

from srgp_pymc.analysis.points import annual_share
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.text import number


def derivation(fits: Fits, *, by_age: bool = False) -> list[str]:
    """The replacement line, the reference points, and the average if there is one."""
    data = fits.data
    if data.spr0 is None:
        return ["Unfished spawners per recruit were not given, so there is no replacement line."]
    catch = "the surplus of recruits, as spawners, over the spawners that produced them"
    if by_age:
        catch = "equilibrium recruits times the yield per recruit of the biology by age"
    elif data.natural_mortality is not None and not data.semelparous:
        catch += (
            f", times the share of adults that die in a year ({number(annual_share(data) or 1)}, "
            f"from a natural mortality of {number(data.natural_mortality)} a year)"
        )
    sentences = [
        f"Unfished spawners per recruit (spr0) were taken to be {data.spr0:.4g}, in the units of "
        "the data.",
        f"Reference points were solved for each posterior draw of the curve of {fits.curve} "
        f"recruitment{fits.level}. The sustainable yield was {catch}.",
        "A draw whose yield still rose at the most spawners observed was censored there.",
    ]
    if fits.several:
        weights = "equal weights" if fits.unranked else f"weights by {fits.weighted_by}"
        sentences.append(f"The models were averaged with {weights}.")
    return sentences
