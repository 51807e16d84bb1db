"""How the true spawners and recruits stand behind counts that have error."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from srgp_pymc.data import StockData
from srgp_pymc.data.cvs import checked_cv, cv_columns, cv_of_bounds, cv_range, log_sd
from srgp_pymc.models.history import History, observed_history
from srgp_pymc.models.plan import Params
from srgp_pymc.models.priors import Prior
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array


class States(NamedTuple):
    """The true numbers at given points of the sampler's space, with one leading axis over draws."""

    ln_spawners: Array
    ln_recruits: Array
    """Both for the broods that the curve explains, in the table's units."""
    density: Array
    """The log density of all but those recruits given their spawners, up to a constant."""
    variables: dict[str, Array]
    """What the trace keeps."""


class Counts(ABC):
    """All of a model with error in its counts, apart from the curve and the curve's noise."""

    title: str
    size: int
    """How many true numbers are unknown. The sampler sees each as about a standard normal."""
    priors: dict[str, Prior]
    coords: dict[str, np.ndarray]
    dims: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]
    summary: str
    """The counts, as a paragraph of methods names them."""
    instead: str
    """How to choose among such models, which have neither LOO nor evidence."""

    @abstractmethod
    def states(self, free: Array, params: Params, *, keep: bool) -> States:
        """The states at rows of `free`. Unless it must `keep` variables, a tape can record it."""

    @abstractmethod
    def history(self, params: Params) -> History:
        """The past that a trace's variables state."""

    @abstractmethod
    def pairs(self, params: Params) -> tuple[Array, Array]:
        """The spawners and recruits of the curve's broods, from a trace's variables."""

    @abstractmethod
    def observed(self) -> xr.Dataset:
        """The counts, as the PyMC model observes them."""

    @abstractmethod
    def describe(self, description: dict[str, Any]) -> dict[str, Any]:
        """The curve's `Plan.record`, as that of the whole model."""

    def presets(self, curve: str) -> dict[str, dict[str, Any]]:
        """Named priors for the whole model, with this curve."""
        return {}


class CountedSpawners(Counts):
    """Exact recruits, and spawners counted with log-normal error.

    The true ln(S / max S) are independent normals, with mean `spawner_level` and sd `spawner_sd`.
    """

    title = ", error in spawners"
    instead = "Compare them by leave_future_out (--leave-future-out)"

    def __init__(self, data: StockData, spawner_cv: Any) -> None:
        columns, notes = cv_columns(spawner_cv), list[str]()
        given = [data.covariates[column] for column in columns] or [spawner_cv]
        cv = cv_of_bounds(given[0], given[1], data.year) if given[1:] else given[0]
        cv = checked_cv(cv, data.year, "the spawners", notes)
        self.data, self.sd = data, log_sd(cv)
        self.summary = (
            f"{len(data)} pairs of spawners and recruits, with log-normal error in the spawners "
            f"(CV {cv_range(cv)})"
        )
        self.option, self.size = np.asarray(spawner_cv).tolist(), len(data)
        seen = np.log(data.x)
        self.priors = {
            "spawner_level": Prior("Normal", seen.mean(), 2.0),
            "spawner_sd": Prior("LogNormal", np.log(seen.std(ddof=1)), 0.5),
        }
        self.coords, self.dims = {}, {"true_spawners": ("year",)}
        if np.mean(self.sd**2) > 0.7 * seen.var(ddof=1):
            notes.append(
                Note(
                    "error_dominates",
                    "The stated error explains most of the variation in spawners, so the curve "
                    "rests largely on its priors. Check the CV.",
                )
            )
        self.notes = tuple(notes)

    def states(self, free: Array, params: Params, *, keep: bool) -> States:
        # Each state is drawn given its own count, which leaves no funnel at any CV.
        level, spread = params["spawner_level"][:, None], params["spawner_sd"][:, None]
        whole, gap = spread**2 + self.sd**2, np.log(self.data.x) - level
        ln_x = level + spread**2 * gap / whole + spread * self.sd / np.sqrt(whole) * free
        ln_spawners = ln_x + np.log(self.data.spawners.max())
        density = -0.5 * (free**2 + gap**2 / whole + np.log(whole)).sum(axis=1)
        variables = {"true_spawners": np.exp(ln_spawners)} if keep else {}
        return States(ln_spawners, np.log(self.data.recruits), density, variables)

    def pairs(self, params: Params) -> tuple[Array, Array]:
        return params["true_spawners"], self.data.recruits

    def history(self, params: Params) -> History:
        seen = observed_history(self.data)
        spawners = np.repeat(seen.spawners, len(params["true_spawners"]), axis=0)
        spawners[:, np.searchsorted(seen.year, self.data.year)] = params["true_spawners"]
        return seen._replace(spawners=spawners)

    def observed(self) -> xr.Dataset:
        series = {"spawners": self.data.spawners, "ln_recruits": np.log(self.data.recruits)}
        return xr.Dataset({k: ("year", v) for k, v in series.items()}, {"year": self.data.year})

    def describe(self, description: dict[str, Any]) -> dict[str, Any]:
        options: Mapping[str, Any] = description["options"]
        return description | {"options": {**options, "spawner_cv": self.option}}
