"""The default priors, those of Hartmann et al.'s (2017) Table 1, and the user's changes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.families import REAL
from srgp_pymc.models.overrides import PriorsLike, as_prior, resolve
from srgp_pymc.models.priors import CUSTOM, Prior, Priors
from srgp_pymc.numerics.hartmann.correlation import stick_shapes, sticks_of

from .likelihood import parameter_shapes
from .panel import Panel
from .variants import Variant

PRESET = "hartmann2017"
# Table 1: the mean and sd of ln α, for millions of fry from one female.
_SPECIES = {"sockeye": (-6.40, 0.36), "pink": (-7.50, 0.52), "chum": (-7.04, 0.51)}
_LATIN = {"sockeye": "nerka", "pink": "gorbuscha", "chum": "keta"}
_CORRELATIONS = ("rho", "rho_g")


def hartmann_priors(panel: Panel, variant: Variant, given: PriorsLike) -> Priors:
    """The priors in force. Fixed values come back in their parameter's full shape."""
    size = len(panel.stocks)
    shapes = parameter_shapes(variant, size)
    defaults = default_priors(panel)
    preset = given.get("preset") if isinstance(given, Mapping) else given
    presets = {PRESET: _published(panel, given) if preset == PRESET else {}}
    if isinstance(given, Mapping):
        known = prior_names(variant, size)
        if unknown := [name for name in given if name not in (*known, "preset")]:
            raise SrgpError(
                f"{variant} has no parameter {listing(map(repr, unknown))}. "
                f"With {size} stock{'' if size == 1 else 's'} it has: {listing(known)}."
            )
        given = _in_sticks(given, size)
    domains = {"beta": REAL, "rho_sticks": (0.0, 1.0), "rho_g_sticks": (0.0, 1.0)}
    priors = resolve({k: v for k, v in defaults.items() if k in shapes}, presets, given, domains)
    return Priors({name: _shaped(name, entry, shapes[name]) for name, entry in priors.items()})


def prior_names(variant: Variant, size: int) -> list[str]:
    """The names that ``priors=`` may hold for this variant."""
    names = list(parameter_shapes(variant, size))
    for matrix in _CORRELATIONS:
        names += [matrix, f"{matrix}_df"] if f"{matrix}_sticks" in names else []
    return names


def default_priors(panel: Panel) -> dict[str, Prior]:
    """Weak priors about each stock's mean y, and its sample variance v."""
    size, mean, count = len(panel.stocks), panel.by_stock(panel.y), np.bincount(panel.stock)
    v = panel.by_stock((panel.y - mean[panel.stock]) ** 2) * count / (count - 1)
    if flat := [name for name, variance in zip(panel.names, v, strict=True) if variance < 1e-18]:
        raise SrgpError(
            f"In {listing(flat)}, recruits are the same multiple of spawners in every year, so "
            "there is no noise to estimate. Check that the columns are different measurements."
        )
    # The interactions come last, so that the others' constants lie alike with and without them.
    return {
        "ln_alpha": Prior("Normal", mean, np.sqrt(10 * (1 + v))),
        "beta": Prior("HalfNormal", 1.03),
        "sigma2": Prior("LogNormal", np.log(v / 2), 1.25),
        "tau2": Prior("LogNormal", np.log(v / 4), 1.25),
        "inverse_length": Prior("TruncatedStudentT", nu=4, mu=-0.02, sigma=0.43, lower=0),
        "rho_sticks": _sticks(size, size + 1),
        "tau2_g": Prior("LogNormal", np.log(v / 4), 1.25),
        "inverse_length_g": Prior("HalfStudentT", nu=4, sigma=0.1),
        "rho_g_sticks": _sticks(size, size + 1),
        "interaction": Prior("Normal", 0.0, 1.03),
    }


def _published(panel: Panel, given: PriorsLike) -> dict[str, Prior]:
    magnitude = Prior("LogNormal", -0.14, np.sqrt(0.055))
    table = {"sigma2": Prior("LogNormal", -0.27, np.sqrt(0.22))}
    table |= {"tau2": magnitude, "tau2_g": magnitude}
    if isinstance(given, Mapping) and "ln_alpha" in given:
        return table
    levels = []
    for name, stock in panel.stocks.items():
        label = (stock.species or name).lower()
        matches = [
            level for kind, level in _SPECIES.items() if kind in label or _LATIN[kind] in label
        ]
        if len(matches) != 1:
            raise SrgpError(
                f"The preset {PRESET!r} has priors on ln α only for {listing(_SPECIES)} salmon, "
                f"and cannot tell which {name!r} is. Set its species=, give ln_alpha a prior of "
                "your own beside the preset, or use the default priors."
            )
        levels.append((matches[0][0] + np.log(stock.spr0 or 1.0), matches[0][1]))
    return table | {"ln_alpha": Prior("Normal", *np.transpose(levels))}


def _sticks(size: int, df: float) -> Prior:
    return Prior("Beta", stick_shapes(size, df), stick_shapes(size, df))


def _in_sticks(given: Mapping[str, Any], size: int) -> dict[str, Any]:
    """The entries, with a fixed ``rho`` or its degrees of freedom ``rho_df`` as its sticks."""
    entries = dict(given)
    for matrix in _CORRELATIONS:
        sticks, df = f"{matrix}_sticks", f"{matrix}_df"
        if len(ways := [name for name in (matrix, df, sticks) if name in entries]) > 1:
            raise SrgpError(f"{listing(ways)} all set the prior of {matrix}. Give one of them.")
        if df in entries:
            value = as_prior(entries.pop(df), df)
            if not (isinstance(value, float) and size - 1 < value < np.inf):
                raise SrgpError(f"{df} must be one number above {size - 1}, not {value}.")
            entries[sticks] = _sticks(size, value)
        elif matrix in entries:
            entries[sticks] = sticks_of(_fixed_matrix(matrix, entries.pop(matrix), size))
    return entries


def _fixed_matrix(name: str, given: Any, size: int) -> np.ndarray:
    value = as_prior(given, name)
    if isinstance(value, Prior):
        raise SrgpError(
            f"{name} is a matrix, so it takes no distribution of one number. Fix it at a number "
            f"or a matrix, or set {name}_df: above {size + 1} draws the correlations towards zero."
        )
    rho = np.where(np.eye(size), 1.0, value) if np.ndim(value) == 0 else value
    valid = rho.shape == (size, size) and np.allclose(rho, rho.T) and np.allclose(np.diag(rho), 1)
    if not (valid and np.linalg.eigvalsh(rho)[0] > 1e-9):
        raise SrgpError(
            f"{name} must be fixed at one number between {-1 / (size - 1):.3g} and 1, or at a "
            f"positive definite {size} by {size} correlation matrix."
        )
    return rho


def _shaped(name: str, entry: Any, shape: tuple[int, ...]) -> Any:
    if isinstance(entry, Prior) and entry.family == CUSTOM:
        return entry
    for value in entry.params.values() if isinstance(entry, Prior) else [entry]:
        if np.shape(value) not in ((), shape):
            either = f", or {shape[0]} in the stocks' order" if shape else " in this variant"
            raise SrgpError(f"The prior of {name} takes one value{either}, not {np.size(value)}.")
    return entry if isinstance(entry, Prior) else np.broadcast_to(entry, shape)
