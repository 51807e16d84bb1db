"""Tie a biology to a stock's series, once their units are seen to agree."""

import math

import numpy as np

from srgp_pymc.data.biology.per_recruit import Biology
from srgp_pymc.data.stock import StockData
from srgp_pymc.errors import SrgpError

_PLAUSIBLE = (0.1, 100.0)
"""The lifetime spawners that a spawner yields in a typical year. Wrong units are out by 1,000."""


def check_units(biology: Biology, data: StockData) -> str | None:
    """Refuse weights that cannot be in the data's units. Gives the note if `spr0` disagrees."""
    if not isinstance(biology, Biology):
        raise SrgpError(f"biology must come from read_biology, not be a {type(biology).__name__}.")
    typical = float(np.median(data.recruits / data.spawners)) * biology.spr0
    if not _PLAUSIBLE[0] <= typical <= _PLAUSIBLE[1]:
        scale = 1000.0 ** -math.floor(math.log(typical / _PLAUSIBLE[0], 1000))
        raise SrgpError(
            f"The biology's spr0 of {biology.spr0:.4g} would have each spawner of "
            f"{data.name or 'this stock'} yield {typical:.3g} spawners in a typical year, so its "
            "weights are not in the table's units. Recruits times weight must be in the spawners' "
            f"units, as thousands times kg are tonnes. Weights times {scale:g} would fit: if that "
            "is right, say so with scale= (--biology-scale)."
        )
    if data.spr0 is None or math.isclose(data.spr0, biology.spr0, rel_tol=0.01):
        return None
    return f"The biology's spr0 ({biology.spr0:.4g}) is used, not the data's ({data.spr0:.4g})."


def with_biology(data: StockData, biology: Biology) -> StockData:
    """The stock with the biology's `spr0` and adult mortality."""
    if data.semelparous:
        raise SrgpError(
            f"{data.name or 'This stock'} spawns once, and a biology is for fish that live on to "
            "spawn again. Leave it out."
        )
    notes = [*data.notes, *biology.notes, check_units(biology, data)]
    return data.replace(
        spr0=biology.spr0,
        natural_mortality=biology.natural_mortality,
        notes=[note for note in notes if note],
    )
