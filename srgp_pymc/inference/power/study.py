"""What π > 0.25 is worth for one stock: its false alarms, its power, and a p-value for π.

Series like the stock's are simulated without depensation, and with a mild and a strong effect
(`truth.py` has the curves), and π is integrated for each.
"""

import numbers
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data import StockData, as_stock
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.power.truth import Truth, rounded
from srgp_pymc.inference.quadrature import Integral, integrate
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.registry import plan_for
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

EFFECTS = {"none": 1.0, "mild": 1.5, "strong": 2.0}
_FLAG, _LEVEL = 0.25, 0.05
_NIL = 0.001  # values of π below this are ties: none of them is evidence of anything
_FEWEST = 19  # replicates with which a p-value can reach the level


@dataclass(frozen=True, repr=False, eq=False)
class AlleePower(Shown):
    """The behaviour of π on series like one stock's, from `allee_power`.

    Attributes
    ----------
    name, pi
        The stock's name, and its own π.
    p_value
        The chance of a π as high without depensation: (1 + count) / (1 + replicates). It is 1 if π
        is 0.001 or less.
    critical_pi
        The π that a series must exceed for a p-value of 0.05 or less.
    table
        A row for each effect (none, mild, strong): its ``gamma``; its ``allee_threshold`` in
        spawners (NaN if the curve has none); the share ``flagged`` by π > 0.25, with its Monte
        Carlo error ``se``; and the share ``significant``, that is, above `critical_pi`.
    simulated
        π of each simulated series, a column for each effect.
    sigma2, rho
        The variance and lag-one correlation of the simulated noise.
    seed, notes
        The seed used, and the caveats.
    """

    name: str | None
    pi: float
    p_value: float
    critical_pi: float
    table: pd.DataFrame
    simulated: pd.DataFrame
    sigma2: float
    rho: float
    seed: int
    notes: tuple[str, ...]

    @property
    def false_alarm(self) -> float:
        """How often π > 0.25 without depensation."""
        return float(self.table["flagged"]["none"])

    @property
    def power(self) -> dict[str, float]:
        """How often π > 0.25 with a ``"mild"`` and with a ``"strong"`` effect."""
        return self.table["flagged"].drop("none").to_dict()

    def _findings(self) -> list[str]:
        of = f"{self.name}: " if self.name else ""
        verdict = "rarely gives" if self.p_value <= _LEVEL else "can give"
        even_so = ""
        if self.p_value <= _LEVEL and self.pi <= _FLAG:
            even_so = " Even so, π itself is low, and does not flag this stock."
        return [
            f"{of}π = {self.pi:.3f}, p = {self.p_value:.3f}. A stock like this without "
            f"depensation {verdict} a π so high.{even_so}",
            f"Here π > {_FLAG} is a false alarm in {self.false_alarm:.0%} of series without "
            f"depensation. It finds {self.power['mild']:.0%} of mild effects and "
            f"{self.power['strong']:.0%} of strong ones.",
        ]

    def _shown(self) -> pd.DataFrame:
        rows = {
            row.Index: {
                "γ": f"{row.gamma:g}",
                "Allee threshold": rounded(row.allee_threshold),
                f"π > {_FLAG}": f"{row.flagged:.1%} ± {row.se:.1%}",
                f"p ≤ {_LEVEL} (π > {self.critical_pi:.2g})": f"{row.significant:.1%}",
            }
            for row in self.table.itertuples()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(columns="Effect")

    def _small_print(self) -> list[str]:
        noise = f"lag-one correlation {self.rho:g}" if self.rho else "independent years"
        most, fewest = len(self.simulated), self.simulated.count().min()
        rows = "a row" if fewest == most else f"with no effect and {fewest} with each"
        design = (
            f"{most} simulated series {rows}, at this stock's spawners, with "
            f"σ² = {self.sigma2:.3g} and {noise} (seed {self.seed})."
        )
        return [design, *self.notes]

    def _blocks(self) -> list[Block]:
        return [*self._findings(), "", self._shown(), "", *self._small_print()]


@formerly("data")
def allee_power(
    source: Any,
    *,
    replicates: int = 500,
    effect_replicates: int | None = None,
    priors: PriorsLike = None,
    rho: float = 0.0,
    seed: int | None = None,
    progress: bool | Progress | None = None,
) -> AlleePower:
    """Measure how far π > 0.25 can be trusted for this stock, by simulating others like it.

    π is the unconditional GP's, by quadrature. The p-value is a parametric bootstrap's: it is
    calibrated against the fitted Ricker curve, not against every curve without depensation, and
    in simulations it errs on the high side.

    Parameters
    ----------
    source
        A `StockData` or a DataFrame. Covariates play no part.
    replicates
        Simulated series for each of the three effects.
    effect_replicates
        Fewer for the mild and the strong effect, if the p-value matters more than the power.
    priors
        As for `make_unconditional_gp`. Those that scale with the data do so for each series.
    rho
        The lag-one correlation of the simulated noise. π still assumes independent years, so this
        shows what ignored autocorrelation does to it.
    seed, progress
        As for `fit`.

    Returns
    -------
    AlleePower
        The p-value of π, its false alarms and its power.
    """
    stock = as_stock(source)
    if not (isinstance(replicates, numbers.Integral) and replicates >= _FEWEST):
        raise SrgpError(f"replicates is {replicates!r}. Give a whole number, {_FEWEST} or more.")
    fewer = replicates if effect_replicates is None else effect_replicates
    if not (isinstance(fewer, numbers.Integral) and 1 <= fewer <= replicates):
        raise SrgpError(f"effect_replicates is {fewer!r}. Give a whole number, 1 to {replicates}.")
    if not (seed is None or (isinstance(seed, numbers.Integral) and seed >= 0)):
        raise SrgpError(f"seed is {seed!r}. Give a whole number, 0 or more.")
    if not (isinstance(rho, numbers.Real) and -1 < rho < 1):
        raise SrgpError(f"rho is {rho!r}. Give a correlation strictly between -1 and 1.")
    if rho and not stock.has_years:
        raise SrgpError("rho needs the brood years. Give the data a year column.")
    seed = int(np.random.default_rng().integers(2**31) if seed is None else seed)

    index = partial(_index, priors=priors, declared=stock.spr0 is not None)
    observed, truth = index(stock), Truth.of(stock)
    rng, counts = np.random.default_rng(seed), np.array([replicates, fewer, fewer])
    jobs = {
        (effect, replicate): partial(index, truth.series(gamma, rho, rng))
        for (effect, gamma), count in zip(EFFECTS.items(), counts, strict=True)
        for replicate in range(count)
    }
    found = run_jobs(jobs, title="Power of π", stage="simulating", progress=progress).results
    pis = np.full((len(EFFECTS), replicates), np.nan)
    for (effect, replicate), integral in found.items():
        pis[list(EFFECTS).index(effect), replicate] = integral.pi

    null = np.maximum(pis[0], _NIL)
    critical = np.sort(null)[-int(_LEVEL * (replicates + 1))]
    flagged = (pis > _FLAG).sum(axis=1) / counts
    table = {
        "gamma": list(EFFECTS.values()),
        "allee_threshold": [truth.threshold(gamma) for gamma in EFFECTS.values()],
        "flagged": flagged,
        "se": np.sqrt(flagged * (1 - flagged) / counts),
        "significant": (pis > critical).sum(axis=1) / counts,
    }
    doubts = [*observed.notes, *truth.doubts(rho)]
    if unchecked := sum(bool(integral.notes) for integral in found.values()):
        fact = f"The grid could not check its accuracy in {unchecked} simulated series."
        doubts.append(Note("simulations_unchecked", fact, series=unchecked))
    warn(*doubts)
    return AlleePower(
        name=stock.name,
        pi=observed.pi,
        p_value=float((1 + np.sum(null >= observed.pi)) / (1 + replicates)),
        critical_pi=float(critical),
        table=pd.DataFrame(table, index=pd.Index(list(EFFECTS), name="effect")),
        simulated=pd.DataFrame(pis.T, columns=list(EFFECTS)),
        sigma2=truth.sigma2,
        rho=float(rho),
        seed=seed,
        notes=(*doubts, *truth.remarks()),
    )


def _index(series: StockData, *, priors: PriorsLike, declared: bool) -> Integral:
    """π of a series. Whether the real stock's spr0 is `declared` changes the prior of ln α."""
    series = series if declared else series.replace(spr0=None)
    return integrate(plan_for("unconditional_gp", series, priors))
