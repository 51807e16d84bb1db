"""A median with its interval, as a finding holds one."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.assessment.fits import PROB


@dataclass(frozen=True)
class Estimate:
    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: ArrayLike) -> Self:
        """From draws of one quantity."""
        return cls(*np.quantile(np.asarray(draws), [0.5, (1 - PROB) / 2, (1 + PROB) / 2]).tolist())

    def exp(self) -> Self:
        """The estimate of a quantity whose log this is."""
        return type(self)(*np.exp([self.median, self.lower, self.upper]).tolist())
