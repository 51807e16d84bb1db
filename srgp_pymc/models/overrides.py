"""From what a user passes as ``priors=`` to the priors in force."""

import ast
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.families import FAMILIES, POSITIVE, REAL
from srgp_pymc.models.priors import CUSTOM, Prior, Priors
from srgp_pymc.notes import Note

type PriorsLike = str | Mapping[str, Any] | None

# PyMC's random operations by name. Their inputs are the family's parameters, in order.
_PYMC = {family.lower(): family for family in FAMILIES if family != "BetaMixture"}
_PYMC |= {"t": "StudentT", "invgamma": "InverseGamma", "half_flat": "HalfFlat"}
_PYMC |= {"truncated_normal": "TruncatedNormal"}


def resolve(
    defaults: Mapping[str, Any],
    presets: Mapping[str, Mapping[str, Any]],
    given: PriorsLike,
    domains: Mapping[str, tuple[float, float]] | None = None,
) -> Priors:
    """Lay a preset, then the user's own entries, over the defaults.

    `given` is a preset's name or a mapping, in which the key ``"preset"`` may name one too. A
    parameter must stay in its domain: `domains[name]`, else the positive numbers if its
    default is positive, else anywhere.
    """
    if given is not None and not isinstance(given, str | Mapping):
        raise SrgpError(
            f"priors must be a preset's name or a mapping by parameter, not {given!r}. "
            f"This model's parameters: {listing(defaults)}."
        )
    own = {"preset": given} if isinstance(given, str) else dict(given or {})
    preset = own.pop("preset", "default")
    if preset != "default" and preset not in presets:
        known = listing(["default", *presets])
        raise SrgpError(f"This model has no preset of priors {preset!r}. It has: {known}.")
    if unknown := [name for name in own if name not in defaults]:
        fact = (
            f"This model has no parameter {listing(map(repr, unknown))}. It has: "
            f"{listing(defaults)}."
        )
        raise SrgpError(Note("unknown_parameter", fact, unknown=unknown, known=list(defaults)))
    entries = {**defaults, **{k: v for k, v in presets.get(preset, {}).items() if k in defaults}}
    for name, value in own.items():
        entries[name] = as_prior(value, name)
        default = defaults[name]
        positive = isinstance(default, Prior) and np.all(default.support[0] >= 0)
        domain = (domains or {}).get(name, POSITIVE if positive else REAL)
        _check_domain(name, entries[name], *domain)
    return Priors(entries)


def _check_domain(name: str, entry: Any, lower: float, upper: float) -> None:
    domain = f"between {lower:g} and {upper:g}" if upper < np.inf else f"above {lower:g}"
    if not isinstance(entry, Prior):
        if not np.all(np.isfinite(entry) & (entry > lower) & (entry < upper)):
            raise SrgpError(f"{name} cannot be fixed at {entry}: it must be finite and {domain}.")
    elif entry.family != CUSTOM and np.any((entry.support[0] < lower) | (entry.support[1] > upper)):
        raise SrgpError(
            f"{name} must be {domain}, but {entry} reaches beyond that. "
            "Choose a prior that stays there, such as a TruncatedNormal with those bounds."
        )


def as_prior(value: Any, name: str) -> Any:
    """A `Prior` or fixed numbers, from a number, text, or another library's distribution."""
    if isinstance(value, Prior):
        return value
    if isinstance(value, str):
        return _parse(value, name)
    if isinstance(value, Real | list | tuple | np.ndarray) and not isinstance(value, bool):
        return Priors({name: value})[name]
    if hasattr(value, "to_pymc"):  # PreliZ
        if not getattr(value, "is_frozen", True):
            raise SrgpError(f"The prior for {name} has no parameter values. Give them all.")
        family = type(value).__name__
        names = FAMILIES[family].parameters if family in FAMILIES else ()
        params: dict[str, Any] = {key: getattr(value, key, None) for key in names}
    elif hasattr(value, "create_variable"):  # pymc-extras
        plain = getattr(value, "transform", None) is None
        family = getattr(value, "distribution", "") if plain else ""
        params = getattr(value, "parameters", {})
    elif hasattr(getattr(getattr(value, "owner", None), "op", None), "ndim_supp"):  # pm.X.dist()
        family, params = _from_pymc(value, name)
    else:
        raise SrgpError(
            f"The prior for {name} must be a number, text such as 'Gamma(2, 0.25)', a srgp Prior, "
            f"or a PreliZ, pymc-extras or PyMC distribution, not {value!r}."
        )
    recordable = family in FAMILIES and set(params) == set(FAMILIES[family].parameters)
    if recordable and all(isinstance(v, Real | list | np.ndarray) for v in params.values()):
        return Prior(family, **params)
    text = f"PyMC's {value.owner.op.name}" if hasattr(value, "owner") else str(value)
    return Prior.custom(text, source=value)


def _from_pymc(variable: Any, name: str) -> tuple[str, dict[str, Any]]:
    op, inputs = variable.owner.op, variable.owner.op.dist_params(variable.owner)
    if op.name not in _PYMC:
        return "", {}
    family = _PYMC[op.name]
    pending = list(inputs)
    while pending:
        if node := pending.pop().owner:
            if hasattr(node.op, "ndim_supp"):
                raise SrgpError(
                    f"The prior for {name} has a random parameter. Give it numbers, or state the "
                    "hierarchy as a pymc-extras Prior."
                )
            pending += node.inputs
    values = [np.asarray(parameter.eval(mode="FAST_COMPILE")) for parameter in inputs]
    if family in ("Gamma", "Exponential"):  # which hold a scale, not a rate
        values[-1] = np.asarray(1 / values[-1])
    names = FAMILIES[family].parameters
    return family, dict(zip(names[::-1], values[::-1], strict=False))  # half-normal has a location


def _parse(text: str, name: str) -> Any:
    """``0.5``, ``Gamma(2, 0.25)`` or ``Normal(mu=1, sigma=2)``. Nothing is executed."""
    try:
        node = ast.parse(text.strip(), mode="eval").body
        if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name)):
            return float(ast.literal_eval(node))
        values = [ast.literal_eval(argument) for argument in node.args]
        params = {str(k.arg): ast.literal_eval(k.value) for k in node.keywords}
    except (SyntaxError, ValueError, TypeError):
        raise SrgpError(
            f"Cannot read {text!r} as a prior for {name}. Write a number, or a family with its "
            f"parameters, such as Gamma(2, 0.25). Families: {listing(FAMILIES)}."
        ) from None
    return Prior(node.func.id, *values, **params)
