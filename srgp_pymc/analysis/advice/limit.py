"""The limit that a stock should stay above."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from srgp_pymc.analysis.advice.basis import Basis, share
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data.validate import positive_or_none
from srgp_pymc.errors import SrgpError
from srgp_pymc.numerics.native import Array

_HALF = 0.5


@dataclass(frozen=True)
class Limit:
    """Stated `spawners`, or those at a `share` of the greatest recruitment, or else the break."""

    spawners: float | None = None
    share: float | None = None

    @classmethod
    def chosen(cls, basis: Basis, limit: float | None, limit_share: float | None) -> Self:
        """From a caller's arguments.

        With neither, it is the break if every curve is a hockey stick, and otherwise the spawners
        that give half the greatest recruitment.
        """
        if limit is not None and limit_share is not None:
            raise SrgpError("Give limit or limit_share, not both.")
        if limit is not None:
            return cls(spawners=positive_or_none(limit, "limit"))
        if limit_share is None and all("breakpoint" in fit.params for fit in basis.fits):
            return cls()
        return cls(share=share("limit_share", _HALF if limit_share is None else limit_share))

    @property
    def meaning(self) -> str:
        """What a sentence calls it."""
        if self.spawners is not None:
            return f"{self.spawners:,.10g} spawners"
        if self.share is None:
            return "B_lim, the hockey stick's break"
        return f"the spawners that give {100 * self.share:g}% of the greatest recruitment"

    def of(self, curves: CurveDraws, recruitment: Recruitment) -> Array:
        """Each draw's limit, in spawners."""
        if self.spawners is not None:
            return np.full(curves.draws, self.spawners)
        if self.share is None:
            return curves.top * curves.params["breakpoint"]
        return recruitment.limit(self.share)
