"""Each draw's curve as a row of a table, quick to read at any spawners, and the limits on it.

A GP beyond the most spawners seen is only its prior, and may climb without end. So there its
recruits are held at their level at the edge of the data. A formula is followed to a hundred times
the most spawners seen, unless that draw of it runs away: then it is held too.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.realisation import Realisation
from srgp_pymc.data import StockData
from srgp_pymc.numerics.native import Array

HELD = "Beyond the most spawners seen, a GP's recruits are held at their level there."
RUNAWAY = 10
"""A draw runs away if the unfished stock would grow to this many times its most recruits within
the data. It has next to no density dependence, and a few such draws would swamp any mean."""
STEP = 0.02
"""Between the table's nodes, in ln S."""
_FARTHEST, _MOST_LOG = 100, 50


def held_caveat(fits: Iterable[CurveDraws], held: np.ndarray) -> str:
    """What a result says of the draws that are `held`; nothing if none is."""
    if any(fit.flexible for fit in fits):
        return HELD
    if not held.any():
        return ""
    share = f"{held.mean():.0%}" if held.mean() >= 0.01 else "under 1%"
    return (
        f"In {share} of curves the stock would grow almost without limit. Beyond the most "
        "spawners seen, their recruits are held at their level there."
    )


def log_nodes(data: StockData) -> Array:
    """ln(S / max S) in even steps, among them zero."""
    least = min(data.reach / 20, 1e-3)
    return STEP * np.arange(np.ceil(np.log(least) / STEP), np.log(_FARTHEST) / STEP)


@dataclass(frozen=True)
class Recruitment:
    """ln(R / max S) for each draw at the `log_nodes` of the data, with R in spawner units."""

    values: Array
    data: StockData
    held: np.ndarray
    """Whether each draw's recruits are held beyond the most spawners seen."""

    @classmethod
    def of(cls, curves: CurveDraws, f: Realisation, rescaling: float = 0.0) -> Self:
        """The table of `f`, a realisation of these curves."""
        t = log_nodes(curves.data)
        seen, values = np.count_nonzero(t <= 0), np.empty((curves.draws, len(t)))
        followed = t[:seen] if curves.flexible else t
        logs = f.on(np.exp(followed)) + (followed + rescaling)
        logs.clip(-_MOST_LOG, _MOST_LOG, out=values[:, : len(followed)])
        held = np.full(curves.draws, curves.flexible)
        if not curves.flexible:
            far_more = values[:, :seen].max(axis=1, keepdims=True) + np.log(RUNAWAY)
            held = (values[:, seen:] > np.maximum(far_more, t[seen:])).any(axis=1)
        values[held, seen:] = values[held, seen - 1, None]
        return cls(values, curves.data, held)

    def within_data(self) -> Self:
        """The same with nothing taken on trust outside the data, whatever the curve.

        Recruits are held above the most spawners seen, and fall at least in proportion below the
        fewest.
        """
        t, fewest = log_nodes(self.data), self.data.spawners.min()
        at_fewest = self(np.full(len(self.values), fewest))
        line = np.log(at_fewest / fewest)[:, None] + t
        below = t < np.log(self.data.reach)
        values = np.where(below, np.minimum(self.values, line), self.values)
        values[:, t > 0] = values[:, t == 0]
        return replace(self, values=values, held=np.ones_like(self.held))

    def __call__(self, spawners: Array) -> Array:
        """R at spawners whose last axis is the draws. Below the table, R is proportional to S."""
        top, first = self.data.spawners.max(), log_nodes(self.data)[0]
        draws, nodes = self.values.shape
        place = (np.log(np.maximum(spawners / top, 1e-300)) - first) / STEP
        within = place.clip(0, nodes - 1 - 1e-9)
        node = within.astype(np.intp)
        index = node + nodes * np.arange(draws)
        left, right = self.values.take(index), self.values.take(index + 1)
        log = left + (within - node) * (right - left) + STEP * np.minimum(place, 0)
        return top * np.exp(log) * (spawners > 0)

    def limit(self, share: float) -> Array:
        """The fewest spawners that give this share of the most recruits within the data.

        The search starts from the fewest spawners seen. Zero for a curve that never falls so far.
        """
        t = log_nodes(self.data)
        t, values = t[t <= 0], self.values[:, : np.count_nonzero(t <= 0)]
        seen = t > np.log(self.data.reach) - STEP
        excess = values - values[:, seen].max(axis=1, keepdims=True) - np.log(share)
        enough = ((excess >= 0) & seen).argmax(axis=1)
        return self._crossing(excess, _last((excess < 0) & (np.arange(len(t)) < enough[:, None])))

    def threshold(self) -> Array:
        """The Allee threshold: zero if there is none, and NaN if no size seen replaces itself."""
        t = log_nodes(self.data)
        gain = self.values - t
        found = self._crossing(gain, (gain > 0).argmax(axis=1) - 1)
        return np.where((gain[:, t <= 0] > 0).any(axis=1), found, np.nan)

    def equilibrium(self, spr_ratio: float) -> Array:
        """The most spawners that replace themselves at this share of `spr0`; zero if none do."""
        gain = self.values - log_nodes(self.data) + np.log(spr_ratio)
        return self._crossing(gain, _last(gain > 0))

    def _crossing(self, excess: Array, node: np.ndarray) -> Array:
        """Where each row passes zero after its node: zero for node −1, the end for the last."""
        t, every = log_nodes(self.data), np.arange(len(node))
        inside = (node >= 0) & (node < len(t) - 1)
        left, right = excess[every, node], excess[every, np.where(inside, node + 1, node)]
        part = np.divide(left, left - right, out=np.zeros(len(node)), where=inside)
        return self.data.spawners.max() * np.exp(t[node] + STEP * part) * (node >= 0)


def _last(mask: np.ndarray) -> np.ndarray:
    return np.where(mask, np.arange(mask.shape[1]), -1).max(axis=1)
