"""The escapement goal: the spawners that are likely to yield nearly the most."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, flat, noting, share
from srgp_pymc.analysis.averaging import Source, Weights
from srgp_pymc.analysis.censoring import SIDE
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.reference import YIELD, profile_of, solved
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import collecting
from srgp_pymc.notes import Note, Remedy, Setting, in_attrs
from srgp_pymc.numerals import number
from srgp_pymc.renamed import formerly

_POINTS = 200


@dataclass(frozen=True, repr=False)
class EscapementGoal(Shown):
    """The spawners that are likely to yield nearly the most, from `escapement_goal`.

    Attributes
    ----------
    lower, upper
        The range of spawners. Both are NaN if none qualify.
    fraction, probability
        Within it, the chance of this fraction of MSY is at least this probability.
    best, best_probability
        The spawners at which that chance is greatest, and the chance there.
    open_ended
        Whether the range reaches the most spawners seen, so that `upper` is only a bound.
    no_peak, no_yield
        The shares of curves whose yield has no peak within the data, and that have no yield.
    profiles
        By spawners, the chances of `optimal_yield` (at least the fraction), of `overfishing` (less,
        from spawners under `b_msy`) and of `greatest_recruitment` (at least that fraction of the
        most recruits).
    notes
        The caveats.
    """

    lower: float
    upper: float
    fraction: float
    probability: float
    best: float
    best_probability: float
    open_ended: bool
    no_peak: float
    no_yield: float
    profiles: pd.DataFrame = field(repr=False, compare=False)
    notes: tuple[str, ...] = ()

    @property
    def found(self) -> bool:
        """Whether any spawners qualify."""
        return not np.isnan(self.lower)

    def _blocks(self) -> list[Block]:
        if not self.found:
            return ["No escapement goal.", *self.notes]
        return [
            f"Escapement goal: {number(self.lower)} to {number(self.upper)} spawners.",
            f"There the chance of {self.fraction:.0%} of the maximum sustainable yield is at least "
            f"{self.probability:.0%}. It is greatest, {self.best_probability:.0%}, at "
            f"{number(self.best)} spawners.",
            *self.notes,
        ]


@formerly("idata")
def escapement_goal(
    source: Source,
    fraction: float = 0.9,
    probability: float = 0.8,
    bias_correct: bool = False,
    *,
    weights: Weights = "pseudo_bma",
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> EscapementGoal:
    """The range of spawners that is likely to give nearly the maximum sustainable yield (MSY).

    It is sought up to the most spawners seen. As in `yield_profile`, a curve with no yield, or
    whose MSY is not known, is a miss.

    Parameters
    ----------
    source
        A trace of one stock, or several by name to average.
    fraction
        The share of MSY that counts as nearly it.
    probability
        The least chance of that share to accept.
    bias_correct, weights, covariates, seed
        As for `average_curves`.

    Returns
    -------
    EscapementGoal
        The range, if there is one, and the chances behind it.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> goal = srgp.escapement_goal(idata)
    >>> 10_000 < goal.lower < goal.upper < 40_000
    True
    """
    fraction, probability = share("fraction", fraction), share("probability", probability)
    basis = Basis(source, weights, covariates, seed, bias_correct)
    seen = basis.data.spawners
    at = seen.max() * np.linspace(0, 1, _POINTS + 1)[1:] ** 1.5

    def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
        with collecting():  # The goal does not depend on the yields' period.
            draws = solved(trace, curves, seed, at)
        recruits = at + flat(draws, YIELD) / (annual_share(curves.data) or 1.0)
        if curves.flexible:
            most = np.where(flat(draws, SIDE.format("s_max")), np.inf, recruits.max(axis=1))
        else:
            f, nodes, _ = curves.realise(basis.rng())
            x = np.nan_to_num(flat(draws, "s_max") / curves.top, nan=nodes[-1])
            most = curves.top * x * np.exp(f(x, np.arange(curves.draws)).clip(max=50))
            most = np.maximum(most, recruits.max(axis=1))
        near = {"near": recruits >= fraction * most[:, None]}
        return draws.assign(near=as_draws(trace, near, {"spawners": at}).variables["near"])

    draws = basis.answer(analyse)
    b_msy, short = flat(draws, "b_msy"), flat(draws, YIELD) < fraction * flat(draws, "msy")[:, None]
    chance = profile_of(draws, [fraction])["probability"].values[0]
    profiles = pd.DataFrame(
        {
            "optimal_yield": chance,
            "overfishing": (short & (at < b_msy[:, None])).mean(axis=0),
            "greatest_recruitment": flat(draws, "near").mean(axis=0),
            "extrapolated": at < seen.min(),
        },
        pd.Index(at, name="spawners"),
    )
    profiles.attrs = dict(draws.attrs)
    peak = int(np.median(np.flatnonzero(chance == chance.max())))
    peak = peak if chance[peak] == chance.max() else int(chance.argmax())
    lower, upper = span(at, chance, probability, peak)
    doubts = _doubts(profiles, lower, upper, probability)
    return EscapementGoal(
        lower,
        upper,
        fraction,
        probability,
        best=float(at[peak]) if chance[peak] else np.nan,
        best_probability=float(chance[peak]),
        open_ended=bool(upper == at[-1]),
        no_peak=float(np.mean(flat(draws, SIDE.format("b_msy")) != 0)),
        no_yield=float(np.isnan(b_msy).mean()),
        profiles=noting(profiles, *doubts),
        notes=in_attrs(profiles.attrs),
    )


def span(x: np.ndarray, y: np.ndarray, level: float, peak: int) -> tuple[float, float]:
    """Where y falls below `level` on each side of its `peak`, or else that end of x."""
    if y[peak] < level:
        return np.nan, np.nan

    def end(x: np.ndarray, y: np.ndarray) -> float:
        out = int((y < level).argmax())
        return float(np.interp(level, y[[out, out - 1]], x[[out, out - 1]]) if out else x[-1])

    return end(x[peak::-1], y[peak::-1]), end(x[peak:], y[peak:])


def _doubts(
    profiles: pd.DataFrame, lower: float, upper: float, probability: float
) -> Iterator[Note]:
    chance, (fewest, most) = profiles["optimal_yield"], profiles.attrs["observed"]
    if np.isnan(lower):
        best = f", at {number(chance.idxmax())} spawners" if chance.any() else ""
        fact = (
            f"No escapement has a chance of {probability:.0%}. The best on offer is "
            f"{chance.max():.0%}{best}."
        )
        mend = Remedy(
            "Ask for a lower {} or {}.",
            Setting("probability", flag="--goal-probability"),
            Setting("fraction", flag="--goal"),
        )
        yield Note("no_goal", fact, mend, best_probability=chance.max())
    if upper >= most:
        fact = "The goal reaches the most spawners seen, so its upper end is only a bound."
        yield Note("goal_open_ended", fact)
    if lower < fewest:
        fact = "The goal starts below the fewest spawners seen, where it rests on the model's form."
        yield Note("goal_starts_below_data", fact)
