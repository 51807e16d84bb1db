"""B_lim: the spawners below which recruitment is impaired, or is not known not to be."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import xarray as xr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.notes import Note, Remedy

CLEAR_BREAK = 0.95
"""The probability of a break above the fewest spawners seen, from which it counts as clear."""
FEW_ABOVE = 0.2
"""With under this share of the years above the break, the data show no plateau."""
NARROW_RANGE = 3
"""Spawners that vary less than this many fold could hardly have shown a break."""
_STATE_IT = Remedy("If there is an agreed B_lim, give it with {}.", "limit")


@dataclass(frozen=True)
class BLim:
    """B_lim and its `source`: the user, a hockey stick's break, or B_loss, the fewest seen."""

    value: float
    source: Literal["given", "break", "b_loss"]
    break_chance: float = np.nan
    """The probability that the break lies above the fewest spawners seen."""
    lower: float = np.nan
    upper: float = np.nan
    """The break's 95% interval, if it is the source."""

    @classmethod
    def from_hockey_stick(cls, idata: xr.DataTree) -> Self:
        """The median break if that lies within the data, and otherwise B_loss."""
        curves = CurveDraws(idata)
        breaks, b_loss = curves.top * curves.params["breakpoint"], curves.data.spawners.min()
        median, lower, upper = np.quantile(breaks, [0.5, 0.025, 0.975]).tolist()
        chance = float(np.mean(breaks > b_loss))
        if median <= b_loss:
            return cls(float(b_loss), "b_loss", chance)
        return cls(median, "break", chance, lower, upper)

    @property
    def basis(self) -> str:
        """How it was chosen, for a table."""
        return {
            "given": "as given",
            "break": "the break of a hockey stick",
            "b_loss": "the fewest spawners seen, B_loss: the data show no break",
        }[self.source]

    def doubts(self, data: StockData) -> list[Note]:
        """Where ICES would not take this value without an expert's judgement."""
        notes, above = [], float(np.mean(data.spawners > self.value))
        if self.source == "break" and self.break_chance < CLEAR_BREAK:
            fact = (
                f"The break behind B_lim is not clear: it has a {1 - self.break_chance:.0%} chance "
                "of lying below all the spawners seen."
            )
            notes.append(Note("break_unclear", fact, _STATE_IT, chance=self.break_chance))
        if self.source == "break" and above < FEW_ABOVE:
            fact = (
                f"Only {above:.0%} of the years had spawners above B_lim. Recruitment rises over "
                "nearly all the data, so the true break may be higher still."
            )
            notes.append(Note("no_plateau", fact, _STATE_IT, share=above))
        if self.source == "b_loss" and (fold := 1 / data.reach) < NARROW_RANGE:
            fact = (
                f"The spawners have varied only {fold:.1f}-fold, so B_lim says where the stock has "
                "been, and not where its recruitment fails."
            )
            notes.append(Note("narrow_range", fact, _STATE_IT, fold=fold))
        return notes
