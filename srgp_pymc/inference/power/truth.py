"""The curves and noise from which `allee_power` simulates series like a given stock's.

    f_γ(x) = a − b x + (γ − 1) (ln(x/K) − x/K + 1),   x = S / max S

a − b x is the best Ricker fit with b ≥ 0, so it has no depensation, and the noise is that fit's.
The rest makes a Saila-Lorda curve with exponent γ and the same value and slope at K, as in
Sugeno (2012). K is the equilibrium a / b, held between 0.5 and 1 so that every curve stays near
the data.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from srgp_pymc.data import StockData
from srgp_pymc.data.simulate import simulate
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.native import Array


@dataclass(frozen=True)
class Truth:
    """The family of curves above, for one stock."""

    stock: StockData
    a: float
    b: float
    anchor: float
    residuals: Array

    @classmethod
    def of(cls, stock: StockData) -> "Truth":
        x, y = stock.x, stock.y
        b = max(-np.cov(x, y)[0, 1] / x.var(ddof=1), 0.0)
        a = y.mean() + b * x.mean()
        residuals = y - a + b * x
        if np.ptp(residuals) < 1e-6:
            raise SrgpError(
                "The data lie exactly on a Ricker curve, so there is no noise to simulate. "
                "Check that the recruits are observed values, not fitted ones."
            )
        equilibrium = a / b if b > 0 else np.copysign(np.inf, a)
        return cls(stock, a, b, float(np.clip(equilibrium, 0.5, 1)), residuals)

    @property
    def sigma2(self) -> float:
        return float(self.residuals @ self.residuals / (len(self.stock) - 2))

    @property
    def autocorrelation(self) -> float:
        """The residuals' correlation from one year to the next; 0 if no two years are adjacent."""
        e, adjacent = self.residuals, np.diff(self.stock.year) == 1
        if not (self.stock.has_years and adjacent.any()):
            return 0.0
        return float((e[1:] * e[:-1])[adjacent].mean() / (e * e).mean())

    def f(self, x: Array | float, gamma: float) -> Array:
        ratio = x / self.anchor
        return self.a - self.b * x + (gamma - 1) * (np.log(ratio) - ratio + 1)

    def threshold(self, gamma: float) -> float:
        """The spawners at which f rises through zero; NaN if it never does."""
        if gamma == 1:
            return np.nan
        peak = 1 / (1 / self.anchor + self.b / (gamma - 1))
        if self.f(peak, gamma) <= 0:
            return np.nan
        root = brentq(lambda u: self.f(np.exp(u), gamma), -700, np.log(peak))
        return float(np.exp(root) * self.stock.spawners.max())

    def series(self, gamma: float, rho: float, rng: np.random.Generator) -> StockData:
        """One simulated series, with recruits counted in spawners."""
        with collecting():  # What a simulated series calls for is no caveat on the real stock.
            return simulate(
                lambda x: x * np.exp(self.f(x, gamma)),
                spawners=self.stock.x,
                year=self.stock.year,
                sigma2=self.sigma2,
                rho=rho,
                seed=rng,
            )

    def doubts(self, rho: float) -> list[Note]:
        """Why the results may mislead."""
        found = []
        if self.stock.spr0 is None:
            found.append(
                Note(
                    "no_spr0",
                    "spr0 is undeclared, so it was taken to be 1. π, and all that is said of it "
                    "here, holds only if recruits and spawners count the same thing.",
                    Remedy("Otherwise give {}.", "spr0"),
                )
            )
        adjacent = np.sum(np.diff(self.stock.year) == 1)
        if not rho and self.autocorrelation * np.sqrt(adjacent) > 2:
            found.append(
                Note(
                    "simulated_without_runs",
                    "The Ricker residuals are correlated from year to year, but the simulated "
                    "noise is not, so false alarms and the p-value may be too low.",
                    Remedy("Try {}.", Setting("rho", round(min(self.autocorrelation, 0.9), 1))),
                    autocorrelation=self.autocorrelation,
                )
            )
        return found

    def remarks(self) -> list[str]:
        """Where the curves depart from the thesis's construction, and why."""
        found: list[str] = []
        if self.b == 0:
            found.append(
                Note(
                    "flat_null_curve",
                    "ln(R/S) rises with spawners in these data, so the nearest curve without "
                    "depensation is flat.",
                )
            )
        if self.a <= 0:
            found.append(
                Note(
                    "null_below_replacement",
                    "The curve without depensation lies below replacement at all spawners. Such a "
                    "stock is often flagged whatever its shape, and the effects have no threshold.",
                )
            )
        if abs(self.f(self.anchor, 1.0)) > 1e-9:
            found.append(
                Note(
                    "curves_meet_elsewhere",
                    "The Ricker fit has no equilibrium between half the most spawners and the "
                    "most, so the three curves meet at "
                    f"{rounded(self.anchor * self.stock.spawners.max())} spawners instead.",
                )
            )
        if self.stock.origin_caveat:
            found.append(self.stock.origin_caveat)
        return found


def rounded(spawners: float) -> str:
    """Spawners to three figures, as text."""
    return "none" if np.isnan(spawners) else f"{float(f'{spawners:.3g}'):,.12g}"
