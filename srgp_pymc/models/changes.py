"""What a trace shows of `pm.do`, `pm.observe` and `pm.set_data` on a factory's model.

A plain model records each of its variables by name, with a checksum of those that are data. A
parameter that has since become data was fixed by the user; any other difference means that the
trace's description no longer holds.
"""

import zlib
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.plan import Plan

CHECKSUMS, SEALED = "srgp_checksums", "srgp_variable"
LIMIT = "_limit"
"""Ends the name of a constant: the most of that parameter that a plain model's GP resolves."""


def checksum(values: ArrayLike) -> int:
    """The same for the same numbers, whatever their type."""
    return zlib.crc32(np.asarray(values, dtype="<f8").tobytes())


def is_plain(idata: xr.DataTree) -> bool:
    """Whether this is the trace of a model built with ``collapsed=False``."""
    return CHECKSUMS in idata.children["constant_data"].variables


def given_in(idata: xr.DataTree) -> dict[str, Any]:
    """All that the sampler took as known, by name."""
    groups = [idata.children.get(name) for name in ("constant_data", "observed_data")]
    return {str(k): v for group in groups if group is not None for k, v in group.variables.items()}


def fixed_since(idata: xr.DataTree, plan: Plan) -> dict[str, Any]:
    """The plan's parameters that were set before sampling, with their values."""
    given = given_in(idata)
    return {name: given[name].values.tolist() for name in plan.priors.free if name in given}


def require_same_data(idata: xr.DataTree, plan: Plan) -> None:
    """Refuse a trace in which anything but a parameter was set."""
    given = given_in(idata)
    if is_plain(idata):
        sums = zip(given[SEALED].values, given[CHECKSUMS].values, strict=True)
        changed = [k for k, was in sums if k in given and checksum(given[k].values) != was]
    else:  # the packed vector is left out, since a release may lay it out anew
        inputs = {k: v for k, v in plan.inputs().items() if k in given and k != "solver_data"}
        changed = [k for k, was in inputs.items() if not _close(given[k].values, was)]
    if changed := [name for name in changed if name not in plan.priors]:
        raise SrgpError(
            f"{listing(changed)} changed after the model was built (by pm.set_data, pm.observe or "
            "pm.do), so the trace no longer describes its model. For other data, call the make_ "
            "function again with them. Otherwise read the trace with PyMC and ArviZ."
        )


def _close(values: np.ndarray, expected: np.ndarray) -> bool:
    return values.shape == expected.shape and np.allclose(values, expected)
