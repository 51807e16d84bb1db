"""Priors as plain values: checked by name, printable, and stored in the trace."""

import html
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.families import FAMILIES, REAL, signed
from srgp_pymc.numerics.native import Array

CUSTOM = "Custom"


class Prior:
    """A prior distribution, by PyMC's names for its family and parameters.

    Parameters
    ----------
    family
        Such as ``"Normal"`` or ``"Gamma"``.
    *values, **params
        Its parameters, in order or by name. Each may be an array (one value for each stock, say).

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> prior = srgp.Prior("Normal", mu=1, sigma=0.5)
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", {"ln_alpha": prior})
    >>> srgp.priors_of(idata)["ln_alpha"]
    Normal(mu=1, sigma=0.5)
    """

    family: str
    params: dict[str, Any]
    source: Any = None

    def __init__(self, family: str, *values: ArrayLike, **params: ArrayLike) -> None:
        if family not in FAMILIES:
            raise SrgpError(f"Unknown family of prior {family!r}. Known: {listing(FAMILIES)}.")
        names = FAMILIES[family].parameters
        given = dict(zip(names, values, strict=False)) | params
        if family.startswith("Truncated"):
            bounds = dict(zip(("lower", "upper"), REAL, strict=True))
        else:
            bounds = {}
        if len(given) != len(values) + len(params) or set(bounds | given) != set(names):
            raise SrgpError(f"A {family} prior takes {listing(names) or 'no parameters'}.")
        self.family = family
        self.params = {name: _numbers((bounds | given)[name]) for name in names}
        for name, value in self.params.items():
            usable = np.isfinite(value) | ((name in bounds) & ~np.isnan(value))
            if not (usable & (signed(family, name) | (value > 0))).all():
                kind = "finite" if signed(family, name) else "positive and finite"
                raise SrgpError(f"In {self}, {name} must be {kind}.")
        if not np.less(*self.support).all():
            raise SrgpError(f"In {self}, lower must be below upper.")

    @classmethod
    def custom(cls, text: str, source: Any = None) -> "Prior":
        """A distribution that only PyMC can evaluate; the trace keeps its text alone."""
        prior = cls.__new__(cls)
        prior.family, prior.params, prior.source = CUSTOM, {"text": text}, source
        return prior

    @property
    def support(self) -> tuple[Any, Any]:
        """The lower and upper bounds."""
        if self.family == CUSTOM:
            return REAL
        return FAMILIES[self.family].support(*self.params.values())

    @property
    def proper(self) -> bool:
        """Whether the density is known to integrate to one."""
        return self.family != CUSTOM and FAMILIES[self.family].quantile is not None

    def logpdf(self, x: ArrayLike) -> Array:
        """The log density."""
        if not self.proper:
            raise SrgpError(f"{self} has no density that can be evaluated outside PyMC.")
        at, (lower, upper) = np.asarray(x, dtype=float), self.support
        with np.errstate(all="ignore"):
            # At a bound the density is its limit from within.
            near = np.clip(at, np.nextafter(lower, upper), np.nextafter(upper, lower))
            return np.where((at < lower) | (at > upper), -np.inf, self.inside(near))[()]

    def inside(self, x: Any) -> Any:
        """The log density within the support, up to a constant if the prior is improper."""
        return FAMILIES[self.family].density(x, *self.params.values())

    def ppf(self, probability: ArrayLike) -> Array:
        """The quantile function."""
        if self.family == CUSTOM or (quantile := FAMILIES[self.family].quantile) is None:
            raise SrgpError(f"{self} has no density that can be evaluated outside PyMC.")
        p = np.asarray(probability, dtype=float)
        with np.errstate(all="ignore"):  # the ends, which may be infinite
            return np.where((p >= 0) & (p <= 1), quantile(p, *self.params.values()), np.nan)[()]

    def to_dict(self) -> dict[str, Any]:
        """The family and parameters, for JSON."""
        return {"family": self.family} | {k: np.asarray(v).tolist() for k, v in self.params.items()}

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> "Prior":
        """The inverse of `to_dict`."""
        return cls.custom(state["text"]) if state["family"] == CUSTOM else cls(**state)

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Prior) else NotImplemented

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        if self.family == CUSTOM:
            return str(self.params["text"])
        return f"{self.family}({listing(f'{k}={_brief(v)}' for k, v in self.params.items())})"


class Priors(Mapping[str, Any]):
    """The priors in force, by name: a `Prior`, or the number at which a parameter is fixed."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = {k: v if isinstance(v, Prior) else _numbers(v) for k, v in entries.items()}

    def __getitem__(self, name: str) -> Any:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that are held at a value."""
        return {k: v for k, v in self.items() if not isinstance(v, Prior)}

    @property
    def free(self) -> dict[str, Prior]:
        """The parameters that are estimated."""
        return {k: v for k, v in self.items() if isinstance(v, Prior)}

    def constants(self) -> tuple[Array, dict[tuple[str, str], tuple[int, tuple[int, ...]]]]:
        """Every finite number in one vector, and each (name, parameter)'s start and shape in it.

        A compiled model reads its numbers from this vector, and so serves other data too.
        """
        values: list[float] = []
        places = {}
        for name, entry in self.items():
            if isinstance(entry, Prior) and entry.family == CUSTOM:
                continue
            for key, value in entry.params.items() if isinstance(entry, Prior) else [("", entry)]:
                if np.all(np.isfinite(value)):
                    places[name, key] = (len(values), np.shape(value))
                    values.extend(np.ravel(value))
        return np.array(values, dtype=float), places

    def to_dict(self) -> dict[str, Any]:
        """Values that JSON holds."""
        return {
            k: v.to_dict() if isinstance(v, Prior) else np.asarray(v).tolist()
            for k, v in self.items()
        }

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> "Priors":
        """The inverse of `to_dict`."""
        return cls({k: Prior.from_dict(v) if isinstance(v, dict) else v for k, v in state.items()})

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(
            f"{k:<{width}} ~ {v}" if isinstance(v, Prior) else f"{k:<{width}} = {_brief(v)} (fixed)"
            for k, v in self.items()
        )

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def _numbers(value: Any) -> Any:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise SrgpError(f"A prior's parameter must be a number, not {value!r}.") from None
    return float(array) if array.ndim == 0 else array


def _brief(value: Any) -> str:
    if np.ndim(value) == 0:
        return f"{value:.4g}"
    if np.size(value) > 6:
        return f"[{np.size(value)} values, {np.min(value):.3g} to {np.max(value):.3g}]"
    return f"[{listing(f'{v:.4g}' for v in np.ravel(value))}]"
