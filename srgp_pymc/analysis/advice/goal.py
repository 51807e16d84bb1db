"""The escapement goal: the spawners that are likely to yield nearly the most."""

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
from srgp_pymc.errors import collecting

_POINTS = 200


@dataclass(frozen=True)
class EscapementGoal:
    """From `lower` to `upper` spawners, the chance of `fraction` of MSY is at least `probability`.

    Both are NaN if no spawners qualify. `best_probability`, at `best`, is the most on offer.
    """

    lower: float
    upper: float
    fraction: float
    probability: float
    best: float
    best_probability: float
    open_ended: bool
    """Whether the range reaches the most spawners seen, so that `upper` is only a bound."""
    no_peak: float
    no_yield: float
    """The shares of curves whose yield has no peak within the data, and that have no yield."""
    profiles: pd.DataFrame = field(repr=False, compare=False)
    """By spawners, the probabilities `optimal_yield`, `overfishing` and `greatest_recruitment`."""
    notes: tuple[str, ...] = ()

    @property
    def found(self) -> bool:
        """Whether any spawners qualify."""
        return not np.isnan(self.lower)


def escapement_goal(
    idata: Source,
    fraction: float = 0.9,
    probability: float = 0.8,
    bias_correct: bool = False,
    *,
    weights: Weights = "pseudo_bma",
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> EscapementGoal:
    """The range of spawners with at least this `probability` of this `fraction` of MSY.

    It is sought up to the most spawners seen. As in `yield_profile`, a curve with no yield, or
    whose MSY is not known, is a miss. Beside that profile stand two more:

    - `overfishing`: the spawners are under `b_msy`, and yield less than the fraction;
    - `greatest_recruitment`: the recruits are at least that fraction of their greatest.

    Several traces by name are averaged by `weights`, as in `average_curves`. The other arguments
    are those of `reference_points`.
    """
    fraction, probability = share("fraction", fraction), share("probability", probability)
    basis = Basis(idata, weights, covariates, seed, bias_correct)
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
        notes=tuple(profiles.attrs["notes"].splitlines()),
    )


def span(x: np.ndarray, y: np.ndarray, level: float, peak: int) -> tuple[float, float]:
    """Where y falls below `level` on each side of its `peak`, or else that end of x."""
    if y[peak] < level:
        return np.nan, np.nan

    def end(x: np.ndarray, y: np.ndarray) -> float:
        out = int((y < level).argmax())
        return float(np.interp(level, y[[out, out - 1]], x[[out, out - 1]]) if out else x[-1])

    return end(x[peak::-1], y[peak::-1]), end(x[peak:], y[peak:])


def _doubts(profiles: pd.DataFrame, lower: float, upper: float, probability: float) -> list[str]:
    chance, (fewest, most) = profiles["optimal_yield"], profiles.attrs["observed"]
    if np.isnan(lower):
        best = f", at {chance.idxmax():.3g} spawners" if chance.any() else ""
        return [
            f"No escapement has a chance of {probability:.0%}. The best on offer is "
            f"{chance.max():.0%}{best}. Ask for a lower probability or fraction."
        ]
    found = {
        "The goal reaches the most spawners seen, so its upper end is only a bound.": upper >= most,
        "The goal starts below the fewest spawners seen, where it rests on the model's form.": (
            lower < fewest
        ),
    }
    return [text for text, holds in found.items() if holds]
