"""What a set of futures comes to: its risks by year, and how far it strays from the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.basis import flat
from srgp_pymc.analysis.censoring import BOUND, SIDE
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array

RISKS = ("below_limit", "below_threshold", "above_observed", "below_observed")
NOTABLE = 0.25
"""The share of years outside the observed spawners at which a result is said to rest on them."""
_SHOWN = 0.005
"""A smaller share would be printed as 0%."""


def with_risks(
    begun: xr.Dataset,
    paths: Mapping[str, Array],
    coords: Mapping[str, Any],
    elapsed: np.ndarray,
    threshold: Array,
    target: float | None,
) -> xr.Dataset:
    """`project`'s result, from its starting point and its `paths` over draws and `coords`."""
    spawners, limit = paths["spawners"], flat(begun, "limit")[:, None, None]
    (fewest, most), goal = begun.attrs["observed"], target or limit
    already = flat(begun, "spawners")[:, -1, None, None] >= goal
    rebuilt = np.logical_or.accumulate(spawners >= goal, axis=-1) | already
    wait = np.where(rebuilt[..., -1], elapsed[rebuilt.argmax(axis=-1)] * ~already[..., 0], np.nan)
    above, below = spawners > most, spawners < fewest
    risks = (spawners < limit, spawners < threshold[:, None, None], above, below)
    events = dict(zip(RISKS, risks, strict=True)) | {"rebuilt": rebuilt}

    def by_draw(values: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
        chains = values.reshape(begun.sizes["chain"], -1, *values.shape[1:])
        return (*SAMPLE_DIMS, *coords)[: chains.ndim], chains

    drawn = {**paths, "years_to_rebuild": wait, "outside": (above | below).mean(axis=-1)}
    marks = {
        SIDE.format("years_to_rebuild"): by_draw(np.isnan(wait).astype(np.int8)),
        BOUND.format("years_to_rebuild"): by_draw(np.nan_to_num(wait, nan=elapsed[-1])),
    }
    result = begun[["limit", "held"]].set_coords("held").assign_coords({**coords, **marks})
    result = result.assign({name: by_draw(values) for name, values in drawn.items()})
    result = result.assign({k: (tuple(coords), v.mean(axis=0)) for k, v in events.items()})
    start = float(np.median(flat(begun, "spawners")[:, -1]))
    return result.assign_attrs(start=start, barren=float(np.isnan(threshold).mean()))


def outside_caveat(futures: xr.Dataset, lead: str = "Of the projected years") -> Note | None:
    """The note for futures that spend long outside the observed spawners."""
    above, below = (float(futures[name].mean()) for name in ("above_observed", "below_observed"))
    if above + below <= NOTABLE:
        return None
    sides = {"more spawners than the most": above, "fewer than the fewest": below}
    parts = [f"{part:.0%} have {text} seen" for text, part in sides.items() if part >= _SHOWN]
    text = f"{lead}, {' and '.join(parts)}, where the result rests on the model's form."
    if above >= _SHOWN and futures.attrs["beyond"]:
        text += f" {futures.attrs['beyond']}"
    return Note("outside_data", text, above=above, below=below)


def check_futures(futures: Any) -> str | None:
    """Refuse what is not a result of `project`. Gives the dimension of its levels, if any."""
    if not isinstance(futures, xr.Dataset) or "below_limit" not in futures:
        raise SrgpError("Give the result of project(idata, rule) here.")
    return next((str(dim) for dim in futures["below_limit"].dims if dim != "year"), None)
