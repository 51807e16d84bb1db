"""Choose a biology's years."""

from collections.abc import Iterable, Mapping

from srgp_pymc.data.read import Years
from srgp_pymc.data.validate import spans
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note

RECENT_YEARS = 10


def chosen_years(
    years: Iterable[int], known: Mapping[str, set[int]], asked: Years | None, notes: list[str]
) -> list[int]:
    """Those `asked` for, or the last ten. `known` has the years with any value of each quantity.

    Years at either end that lack a whole quantity are skipped. An assessment's last year usually
    has weights from a survey, but no catch yet, and so no F.
    """
    every = sorted(set(years))
    full = [year for year in every if all(year in own for own in known.values())] or every
    low, high = asked or (None, None)
    wanted = [year for year in every if (low or 0) <= year <= (high or every[-1])]
    used = [year for year in wanted if full[0] <= year <= full[-1]]
    if not used:
        raise SrgpError(f"None of the years asked for is among {spans(full)}.")
    skipped = [year for year in wanted if year > full[-1] or (asked and year < full[0])]
    if skipped:
        lacking = [quantity for quantity, own in known.items() if not own.issuperset(skipped)]
        fact = f"The biology leaves out {spans(skipped)}, for which there is no {listing(lacking)}."
        notes.append(Note("interim_year", fact, years=skipped, lacking=lacking))
    return used if asked else used[-RECENT_YEARS:]
