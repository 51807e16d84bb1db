"""What all advice shares: the fits that are asked, and the conditions under which it holds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.analysis.averaging import Source, Weights, averaged, named
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.biology.agreement import matched
from srgp_pymc.data.biology.units import check_units
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.notes import as_attrs, in_attrs


@dataclass(frozen=True)
class Basis:
    """One trace or several by name, with the arguments that every piece of advice takes."""

    source: Source
    weights: Weights = "pseudo_bma"
    covariates: CovariateValues = None
    seed: int | None = 0
    bias_correct: bool = False
    biology: Biology | None = None
    """As given. Work with `life`."""

    @cached_property
    def life(self) -> Biology:
        """The biology of these recruits: from their age on, and counting the same spawners."""
        assert self.biology is not None
        return matched(self.biology, self.data)

    @cached_property
    def fits(self) -> list[CurveDraws]:
        """Each model's curves, for what does not depend on the conditions."""
        if not (traces := named(self.source)):
            raise SrgpError("There are no traces. Give one, or several by name.")
        return [CurveDraws(idata) for idata in traces.values()]

    @property
    def data(self) -> StockData:
        return self.fits[0].data

    @property
    def spr0(self) -> float:
        """The spawners that a recruit yields: the biology's, if there is one."""
        return self.life.spr0 if self.biology else self.data.spr0 or 1.0

    @property
    def rescaling(self) -> float:
        """What to add to the fits' f to have it in terms of this `spr0`."""
        return float(np.log(self.spr0 / (self.data.spr0 or 1.0)))

    @property
    def stock(self) -> dict[str, Any]:
        """The attributes by which a result can be read and drawn without its trace."""
        seen = self.data.spawners
        return {"observed": (seen.min(), seen.max()), "units": self.data.spawner_units or ""}

    def rng(self, stream: int | None = None) -> np.random.Generator:
        """The generator that `reference_points` draws its curves from, or another `stream`.

        The streams in use: 1 picks the biology's years, 2 the good and poor years, 3 the error in
        carrying out a rule, and 4 the last state of the noise.
        """
        key = () if stream is None else (stream,)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def answer(self, analyse: Callable[[xr.DataTree, CurveDraws], xr.Dataset]) -> xr.Dataset:
        """What `analyse` makes of the one trace, or the mixture of what it makes of each."""

        def one(idata: xr.DataTree, stated: CovariateValues) -> xr.Dataset:
            curves = CurveDraws(idata, stated, self.bias_correct)
            found = analyse(idata, curves)
            warn(*filter(None, [curves.covariate_caveat()]))
            return found.assign_attrs(curves.attrs)

        caveats: list[str | None] = [self.fits[0].spr0_caveat]
        if self.biology is not None:
            caveats = [check_units(self.life, self.data)]
            told = {*self.biology.notes, *self.data.notes}
            caveats += [note for note in self.life.notes if note not in told]
        traces = named(self.source)
        with collecting() as notes:
            if len(traces) > 1:
                found = averaged(traces, self.weights, one, self.covariates, self.seed)
            else:
                found = one(next(iter(traces.values())), self.covariates)
        return noting(found.assign_attrs(self.stock, notes=""), *caveats, *notes)


def noting[T: Any](result: T, *notes: str | None) -> T:
    """Warn of those notes that the result lacks, and keep them in its attributes."""
    held = in_attrs(result.attrs)
    new = [note for note in dict.fromkeys(notes) if note and note not in held]
    warn(*new)
    result.attrs |= as_attrs([*held, *new])
    return result


def flat(draws: xr.Dataset, name: str) -> np.ndarray:
    """A variable's values with its chains laid end to end."""
    values = draws.variables[name].values
    return values.reshape(-1, *values.shape[2:])


def share(name: str, value: Any) -> float:
    """An argument that lies strictly between 0 and 1."""
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise SrgpError(f"{name} must be between 0 and 1, not {value!r}.")
    return float(value)


def count(name: str, value: Any, least: int = 1) -> int:
    """An argument that is a whole number."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise SrgpError(f"{name} must be a whole number from {least} up, not {value!r}.")
    return int(value)
