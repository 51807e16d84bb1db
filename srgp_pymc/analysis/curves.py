"""Posterior draws of one stock's curve f: the seam under every single-stock analysis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.families import own
from srgp_pymc.analysis.memory import remembered
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.analysis.realisation import Realisation, mean_curve
from srgp_pymc.analysis.unchanged import UNCONFIRMED, unchanged
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.changes import is_plain
from srgp_pymc.models.history import History
from srgp_pymc.models.noise import noise_of
from srgp_pymc.models.registry import plan_of, posterior_of
from srgp_pymc.models.single import PROCESS_FLAGS, SingleStockPlan
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.numerics import equilibria, gp
from srgp_pymc.numerics.native import Array, each

type CovariateValues = Mapping[str, Any] | None

NO_SPR0 = Note(
    "no_spr0",
    "spr0 is not declared, so it was taken as 1. That is right only if recruits and spawners "
    "count the same thing.",
    Remedy("Otherwise give the data {}.", "spr0"),
)
STATED_YEARS = "productivity_years"
"""The posterior's attribute that `at_productivity` sets."""
STATED_REGIME, LONG_RUN = "regime_year", "long-run"
"""The attribute that `in_regime` sets: a brood year, or else `LONG_RUN`."""
_BATCH = 500
_NUGGET = 1e-3
_PATH_SEED = 2**32  # apart from the seeds of the analyses, whose normals must be other ones


class CurveDraws:
    """f(x), x = S / max S, for each draw of a trace, with chains laid end to end.

    The curve holds at the stated `covariates` (their means by default). With `bias_correct` it
    is the log of mean recruitment per spawner, f + σ²/2, and not of the median. Under
    drifting noise it holds at long-run productivity; or, unless `long_run`, at that of the years
    that `at_productivity` has marked on the trace. With regimes it holds in the last, or in the
    one that `in_regime` has marked.
    """

    def __init__(
        self,
        idata: xr.DataTree,
        covariates: CovariateValues = None,
        bias_correct: bool = False,
        *,
        long_run: bool = False,
    ) -> None:
        plan = plan_of(idata)
        if not isinstance(plan, SingleStockPlan):
            raise SrgpError(f"This trace is of several stocks. {own(plan.name, 'READ_WITH')}")
        self._trace, self.plan, self.data = idata, plan, plan.data
        self.top = float(plan.data.spawners.max())
        self.params = plan.params(posterior_of(idata))
        if missing := [k for k in (*plan.priors, *plan.integrated) if k not in self.params]:
            raise SrgpError(f"The posterior lacks {listing(missing)}. Keep all its variables.")
        self.draws = len(self.params["sigma2"])
        self.x, self.y = plan.pairs(self.params)
        """The broods' x and y: the data's, or a row for each draw where they are estimated."""
        self._sampled_g = None
        """The GP at the data, where more than the data may have shaped it (by a Potential, say)."""
        if plan.form.process and is_plain(idata) and not unchanged(idata, plan):
            self._sampled_g = self.params.get("g")
            if self._sampled_g is None:
                warn(UNCONFIRMED)
        self.stated = self.covariate_values(covariates, 1)
        marks = posterior_of(idata).attrs
        years = None if long_run else marks.get(STATED_YEARS)
        regime = marks.get(STATED_REGIME, self.data.year[-1])
        self.regime_level = self._level_of(regime if years is None else years)
        """Each draw's level in the regime that is held, over the long run's."""
        self.shift = plan.covariate_term(self.params, self.stated) + self.regime_level
        self.noise = Noise.of(self.params)
        """The noise about this curve, which lacks the wandering part if that is held still."""
        self._path: Array | float = 0.0
        if years is not None:
            self._hold_productivity(years := np.atleast_1d(years))
        if bias_correct:
            self.shift = self.shift + self.noise.sigma[:, None] ** 2 / 2
        self.attrs: dict[str, Any] = {
            "model": plan.title,
            "curve": "mean" if bias_correct else "median",
        }
        """What a result should say of the curve behind it."""
        if years is not None:
            self.attrs["productivity"] = _named(years)
        elif plan.regimes and not isinstance(regime, str):
            self.attrs["productivity"] = plan.regimes.name(regime)
        elif plan.regimes or self.drifts:
            self.attrs["productivity"] = LONG_RUN
        if self.stated:
            self.attrs["covariates"] = listing(f"{k} = {v[0]:.6g}" for k, v in self.stated.items())

    def _level_of(self, years: Any) -> Array | float:
        """Each draw's mean level over the regimes of these years; zero for `LONG_RUN`."""
        if isinstance(years, str) or not self.plan.regimes:
            return 0.0
        levels = self.plan.regimes.term(self.params, np.atleast_1d(years))
        return np.mean(levels, axis=1, keepdims=True)

    def regime_offset(self, years: np.ndarray) -> Array | float:
        """What to add to this curve to have it in each of these years' own regime."""
        return self.plan.regimes.term(self.params, years) - self.regime_level

    def _hold_productivity(self, years: np.ndarray) -> None:
        """Draw a path of productivity, and from then on take it as known."""
        rng, data = np.random.default_rng(_PATH_SEED), self.data

        def draw() -> Array:
            residuals, _ = self.with_residuals([], rng)
            return self.noise.path(residuals, data.year, np.r_[data.year, years], rng)

        path = remembered(self._trace, "path", draw)
        self._path = path[:, : len(data)]
        self.shift = self.shift + path[:, len(data) :].mean(axis=1, keepdims=True)
        self.noise = Noise.of({"sigma2": self.noise.own_sd**2})

    def last_state(self, f: Array, rng: np.random.Generator) -> Array:
        """A draw of the noise's wandering part in the last brood year, given f at the data."""
        mean, sd = self.noise.last(self.residuals(f), self.data.year)
        return mean + sd * rng.standard_normal(self.draws)

    @property
    def drifts(self) -> bool:
        """Whether the model's productivity drifts."""
        return noise_of(self.plan).drifts

    @property
    def flexible(self) -> bool:
        """Whether the curve has a GP in it, and so no formula beyond the data."""
        return self.plan.form.process is not None

    @property
    def history(self) -> History:
        """The spawners and recruits by brood year, and the ages at return if the model has them."""
        return self.plan.history(self.params)

    @property
    def spr0_caveat(self) -> Note | None:
        """The note for anything that rests on the replacement line."""
        return NO_SPR0 if self.data.spr0 is None else None

    def covariate_values(self, given: CovariateValues, length: int) -> dict[str, Array]:
        """Each covariate's stated values, or its mean, as `length` numbers."""
        names = self.plan.effects
        if given is not None and not isinstance(given, Mapping):
            raise SrgpError('covariates must map names to values, as in {"temperature": 8.5}.')
        if unknown := [name for name in given or {} if name not in names]:
            raise SrgpError(
                f"This fit has no covariate {listing(unknown)}. It has: {listing(names) or 'none'}."
            )
        values = {}
        for name in names:
            stated = (given or {}).get(name, self.data.covariates[name].mean())
            try:
                values[name] = np.broadcast_to(np.asarray_chkfinite(stated, float), length)
            except (TypeError, ValueError):
                many = f" or {length} of them" if length > 1 else ""
                raise SrgpError(f"Give {name} one finite number{many}, not {stated!r}.") from None
        return values

    def covariate_caveat(self, stated: Mapping[str, Array] | None = None) -> Note | None:
        """The note for covariate values that the data never saw."""
        seen = self.data.covariates
        outside = [
            name
            for name, values in (self.stated if stated is None else stated).items()
            if values.min() < seen[name].min() or values.max() > seen[name].max()
        ]
        if not outside:
            return None
        fact = f"The stated {listing(outside)} is outside the observed range: an extrapolation."
        return Note("covariate_extrapolated", fact, covariates=outside)

    def at(self, x: Array, rng: np.random.Generator) -> Array:
        """One joint draw of f at the points for each posterior draw: (draws, points)."""
        return self._mean(x) + self._deviation(x, rng)

    def with_residuals(self, x: ArrayLike, rng: np.random.Generator) -> tuple[Array, Array]:
        """The broods' `residuals`, and f at the points, from one joint draw of the curve."""
        new = np.asarray(x, dtype=float)
        drawn = self._mean(_joined(self.x, new)) + self._deviation(new, rng, at_data=True)
        return self.residuals(drawn[:, : len(self.data)]), drawn[:, len(self.data) :]

    def realise(
        self, rng: np.random.Generator, far: bool = False
    ) -> tuple[Realisation, Array, Array]:
        """One whole curve for each draw: as a function, and its search grid with values there.

        A study draws the same curves only once, so give this a generator of its own.
        """

        def draw() -> Realisation:
            wide, origin = not self.flexible, self.plan.form.no_origin is None
            nodes = equilibria.search_grid(self.data.reach, wide=wide, origin=origin, far=far)
            deviation = self._deviation(nodes, rng)
            return Realisation(self.plan, self.params, self.shift, nodes, deviation)

        # The shift holds every condition: covariates, productivity, and mean or median.
        key = self.shift.tobytes(), repr(rng.bit_generator.state), far
        f = remembered(self._trace, key, draw)
        return f, f.nodes, f.values

    def moments(self, x: Array) -> Array:
        """Given each draw's parameters, [E f, E f′, var f, cov(f, f′), var f′] at each point."""
        out = np.zeros((self.draws, len(x), 5))
        left, right = x * (1 - 1e-6), x * (1 + 1e-6) + 1e-7 * (x == 0)
        if self.flexible:
            position = self.plan.position
            theta = np.hstack([self._theta(), np.tile(position(x), (self.draws, 1))])
            out += each(gp.moments, theta, self._packed(x[:0]), 5 * len(x)).reshape(out.shape)
            stretch = (position(right) - position(left)) / (right - left)
            out *= stretch[:, None] ** np.array([0, 1, 0, 1, 2])
        out[..., 0] += self._mean(x)
        out[..., 1] += (self._mean(right) - self._mean(left)) / (right - left)
        return out

    def residuals(self, f: Array) -> Array:
        """y less the covariates' effects, the steps, and `f`: draws of this curve at the data."""
        return self.y - (f - self.shift) - self.plan.year_term(self.params) - self._path

    def _mean(self, x: Array) -> Array:
        return mean_curve(self.plan, self.params, self.shift, x)

    def _theta(self) -> Array:
        if self._sampled_g is not None:  # as data of its own, with just enough noise to solve for
            nugget = {"sigma2": _NUGGET * self.params["sigma2"]}
            noise = np.random.default_rng(0).standard_normal(self._sampled_g.shape)
            g = self._sampled_g + np.sqrt(nugget["sigma2"])[:, None] * noise
            return np.hstack([self.plan.hyperparameters(self.params | nugget), g])
        residual = self.residuals(self._mean(self.x))
        about = {"sigma2": self.noise.sigma**2, "rho": self.noise.rho}
        return np.hstack([self.plan.hyperparameters(self.params | about), residual])

    def _packed(self, new: Array) -> Array:
        position = self.plan.position(_joined(self.x, new))
        flags = self.plan.flags if self._sampled_g is None else self.plan.flags & PROCESS_FLAGS
        return gp.pack(position, self.data.year, np.empty((0, 0)), flags)

    def _deviation(self, x: Array, rng: np.random.Generator, at_data: bool = False) -> Array:
        """Joint draws of the GP at x, and before that `at_data` too."""
        points, process = x.shape[-1], self.plan.form.process
        out = np.zeros((self.draws, at_data * len(self.data) + points))
        if process and out.size and (at_data or not process.pinned or x.any()):
            theta, packed = self._theta(), self._packed(x)
            for start in range(0, self.draws, _BATCH):
                batch = theta[start : start + _BATCH]
                normals = rng.standard_normal((len(batch), len(self.data) + points))
                batch = np.hstack([batch, normals])
                inputs = packed if packed.ndim == 1 else packed[start : start + _BATCH]
                out[start : start + _BATCH] = each(gp.deviation, batch, inputs, out.shape[1])
        return out


def _joined(x: Array, new: Array) -> Array:
    return np.concatenate([x, np.broadcast_to(new, (*x.shape[:-1], new.shape[-1]))], axis=-1)


def _named(years: np.ndarray) -> str:
    run = len(years) > 2 and np.ptp(np.diff(years)) == 0
    return f"{years[0]:g} to {years[-1]:g}" if run else listing(f"{year:g}" for year in years)
