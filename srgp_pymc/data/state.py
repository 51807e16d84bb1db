"""Turn what a caller gives into the checked, sorted and frozen attributes of a stock."""

import math
from collections.abc import Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgp_pymc.data import validate
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.validate import Floats, LeftOut
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, restored

OLDEST = 300
"""No fished species has an older age class."""
_LABELS = ("name", "group", "species", "spawner_units", "recruit_units", "source")
_CONSTANTS = ("spr0", "natural_mortality")
SETTINGS = (*_LABELS, *_CONSTANTS, "semelparous")
SERIES = ("year", "spawners", "recruits")
STATED = ("fishery", "recruit_age", "stated_spr0", "reading")
"""What a stock's source states beside the pairs. No model reads it; `to_dict` omits it if empty."""
_ON_THE_SOURCE = ("other_columns", "fixed_ages", "autumn_herring", "counts_exact")
"""The codes of notes on what else a source holds, which do not make its pairs other pairs."""


def compared(data: Any) -> dict[str, Any]:
    """A stock's or a run's `to_dict`, with what plays no part in equality blanked."""
    notes = [note for note in data.notes if Note.of(note).code not in _ON_THE_SOURCE]
    return data.to_dict() | dict.fromkeys(("source", "note_details", *STATED)) | {"notes": notes}


def _frozen[T: np.generic](array: NDArray[T]) -> NDArray[T]:
    """An array over immutable bytes, which cannot be made writeable again."""
    return np.frombuffer(array.tobytes(), dtype=array.dtype)


def _covariates(given: Any) -> dict[str, Floats]:
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.DataFrame):
        raise SrgpError('covariates must map names to series, as in {"temperature": values}.')
    return {str(key): validate.as_numbers(given[key], f"covariate {key!r}") for key in given}


def _fishery(given: Any) -> Fishery | None:
    if given is None or isinstance(given, Fishery):
        return given
    if not isinstance(given, Mapping):
        raise SrgpError("fishery must be a Fishery, as in Fishery(years, catch=catches).")
    return Fishery.from_dict(given)


def checked_age(given: Any, what: str) -> int | None:
    """An optional age, which must be whole years."""
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Real) or given not in range(OLDEST + 1):
        raise SrgpError(f"{what} must be whole years from 0 to {OLDEST}, not {given!r:.60}.")
    return int(float(given))


def attributes(given: Mapping[str, Any]) -> dict[str, Any]:
    """A stock's attributes from the constructor's arguments, or from `to_dict`."""
    spawners = validate.as_numbers(given.get("spawners"), "spawners")
    recruits = validate.as_numbers(given.get("recruits"), "recruits")
    covariates = _covariates(given.get("covariates"))
    series: dict[str, Any] = {"spawners": spawners, "recruits": recruits}
    series |= {f"covariate {key!r}": values for key, values in covariates.items()}
    if given.get("year") is not None:
        series["year"] = validate.as_years(given["year"])
    validate.check_lengths(series)
    has_years = given.get("has_years", "year" in series)
    year = series.pop("year", np.arange(1, len(spawners) + 1))
    for what, values in series.items():
        unit = "year" if has_years else "row"
        validate.check_values(values, year, what, unit, signed=what not in SERIES)

    left_out = validate.unusable(year, spawners, recruits)
    for row in given.get("left_out", ()):
        s, r = (math.nan if row[key] is None else row[key] for key in ("spawners", "recruits"))
        left_out.append(LeftOut(row["year"], s, r, row["reason"]))
    order = np.argsort(year)
    order = order[((spawners > 0) & (recruits > 0))[order]]
    validate.check_pairs(spawners[order], left_out)

    semelparous = given.get("semelparous", False)
    if not isinstance(semelparous, bool | np.bool_):
        raise SrgpError(f"semelparous must be True or False, not {semelparous!r}.")
    return {
        **{key: None if given.get(key) is None else str(given[key]) for key in _LABELS},
        **{key: validate.positive_or_none(given.get(key), key) for key in _CONSTANTS},
        "spawners": _frozen(spawners[order]),
        "recruits": _frozen(recruits[order]),
        "year": _frozen(year[order]),
        "covariates": MappingProxyType({k: _frozen(v[order]) for k, v in covariates.items()}),
        "semelparous": bool(semelparous),
        "fishery": _fishery(given.get("fishery")),
        "recruit_age": checked_age(given.get("recruit_age"), "recruit_age"),
        "stated_spr0": tuple(map(float, given.get("stated_spr0", ()))),
        "reading": tuple(map(str, given.get("reading", ()))),
        "has_years": has_years,
        "left_out": tuple(sorted(left_out)),
        "_given_notes": restored(given),
    }
