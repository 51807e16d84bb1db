"""A trace of one of Hartmann's models, opened for analysis."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import given_years
from srgp_pymc.analysis.unchanged import require_unchanged
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.changes import is_plain
from srgp_pymc.models.hartmann import HartmannPlan
from srgp_pymc.models.hartmann.latent import Latent
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.models.registry import plan_of
from srgp_pymc.numerics.native import Array


def refuse_covariates(covariates: object) -> None:
    """The shared analyses take covariates, which this family lacks."""
    if covariates:
        raise SrgpError("Hartmann's models have no covariates. Leave them out.")


class HartmannTrace:
    """The plan and draws behind `idata`. `caller` names the function that needs them."""

    def __init__(self, idata: xr.DataTree, caller: str, seed: int | None = 0) -> None:
        plan = plan_of(idata)
        if not isinstance(plan, HartmannPlan):
            raise SrgpError(
                f"{caller} needs a trace of one of Hartmann's models, and this is of {plan.name}. "
                "Fit one with fit(stocks, 'hartmann', variant='M1'); a single stock will do."
            )
        if "posterior" not in idata.children:
            raise SrgpError(f"{caller} needs posterior draws. Pass a trace from pm.sample or fit.")
        self._idata = idata
        self.plan, self.panel, self.variant = plan, plan.panel, plan.variant
        self._posterior, self._seed = idata.children["posterior"], seed
        self.params = plan.params(self._posterior)
        self.draws = len(self.params["sigma2"])

    @cached_property
    def latent(self) -> Latent:
        """What the model integrated out, drawn once for each posterior draw."""
        if is_plain(self._idata):  # a collapsed model's additions cannot reach what is drawn here
            mend = "Read a, g and interaction from its posterior, which holds their draws."
            require_unchanged(self._idata, self.plan, mend)
        seed = np.random.default_rng(self._seed).integers(2**63)
        return Latent(self.plan.likelihood, self.params, int(seed))

    def names(self, given: str | Sequence[str] | None) -> list[str]:
        """The stocks asked for, checked; by default all."""
        known = self.panel.names
        names = known if given is None else [given] if isinstance(given, str) else list(given)
        if not names or not set(names) <= set(known):
            raise SrgpError(f"stocks must name one or more of {listing(known)}.")
        return names

    def times(self, given: ArrayLike | None) -> np.ndarray:
        """The years asked for, checked; by default every year from the data's first to its last."""
        first, last = self.panel.year.min(), self.panel.year.max()
        return given_years(given, first, last, self.draws * len(self.panel.stocks))

    def spawners(self, given: Mapping[str, ArrayLike]) -> dict[str, Array]:
        """Spawners by stock, checked, and in the model's order of stocks."""
        names = self.panel.names
        if not isinstance(given, Mapping) or not given or not set(given) <= set(names):
            raise SrgpError(
                f"spawners must map stocks to numbers. The stocks are {listing(names)}."
            )
        checked = {}
        for name in (name for name in names if name in given):
            values = np.atleast_1d(given[name])
            numbers = values.ndim == 1 and values.size and values.dtype.kind in "iuf"
            if not (numbers and np.all(np.isfinite(values) & (values >= 0))):
                raise SrgpError(f"The spawners of {name} must be finite numbers, zero or more.")
            checked[name] = values.astype(float)
        return checked

    def dataset(
        self,
        variables: Mapping[str, tuple[tuple[str, ...], Array]],
        coords: Mapping[str, Any],
        notes: Iterable[str] = (),
    ) -> xr.Dataset:
        """Arrays whose first axis is over draws, labelled by chain and draw as the trace is."""
        sample = {dim: self._posterior.variables[dim].values for dim in SAMPLE_DIMS}
        shape = [len(labels) for labels in sample.values()]
        return xr.Dataset(
            {
                name: ((*SAMPLE_DIMS, *dims), values.reshape(*shape, *values.shape[1:]))
                for name, (dims, values) in variables.items()
            },
            {**sample, "stock": self.panel.names, **coords},
            {"variant": str(self.variant), "notes": "\n".join(notes)},
        )
