"""Tie a biology to a stock's series, once their units are seen to agree."""

import math

import numpy as np

from srgp_pymc.data.biology.agreement import doubts, matched
from srgp_pymc.data.biology.per_recruit import Biology
from srgp_pymc.data.stock import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

_PLAUSIBLE = (0.1, 100.0)
"""The lifetime spawners that a spawner yields in a typical year. Wrong units are out by 1,000."""


def check_units(biology: Biology, data: StockData) -> Note | None:
    """Refuse weights that cannot be in the data's units. Gives the note if `spr0` disagrees."""
    own = matched(biology, data)
    typical = float(np.median(data.recruits / data.spawners)) * own.spr0
    if not _PLAUSIBLE[0] <= typical <= _PLAUSIBLE[1]:
        scale = 1000.0 ** -math.floor(math.log(np.clip(typical / _PLAUSIBLE[0], 1e-99, 1e99), 1000))
        fact = (
            f"The biology's spr0 of {own.spr0:.4g} would have each spawner of "
            f"{data.name or 'this stock'} yield {typical:.3g} spawners in a typical year, so its "
            "weights are not in the table's units. Recruits times weight must be in the spawners' "
            f"units, as thousands times kg are tonnes. Weights times {scale:g} would fit."
        )
        remedy = Remedy(
            "If that is right, say so with {}.", Setting("scale", flag="--biology-scale")
        )
        raise SrgpError(Note("biology_units", fact, remedy, scale=scale))
    if data.spr0 is None or math.isclose(data.spr0, biology.spr0, rel_tol=0.01):
        return None
    fact = f"The biology's spr0 ({biology.spr0:.4g}) is used, not the data's ({data.spr0:.4g})."
    return Note("spr0_replaced", fact)


def with_biology(data: StockData, biology: Biology) -> StockData:
    """The stock with the `matched` biology's `spr0` and adult mortality, and every doubt of it."""
    if data.semelparous:
        raise SrgpError(
            f"{data.name or 'This stock'} spawns once, and a biology is for fish that live on to "
            "spawn again. Leave it out."
        )
    biology = matched(biology, data)
    notes = [*data.notes, *biology.notes, check_units(biology, data), *doubts(biology, data)]
    return data.replace(
        spr0=biology.spr0,
        natural_mortality=biology.natural_mortality,
        notes=list(dict.fromkeys(note for note in notes if note)),
    )
