"""Simulated stocks from the generators of Sugeno (2012) and Munch, Kottas and Mangel (2005).

    R_t = curve(S_t) exp(ε_t),   ε_t ~ N(shift, σ²),   corr(ε_t, ε_u) = ρ^|t − u|

Sugeno's curves are medians (shift 0) and Munch's are means (shift −σ²/2), as in the papers.
Recruits are counted in spawners, so every simulated stock has ``spr0 = 1``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.data.stock import StockData
from srgp_pymc.errors import SrgpError, listing

type Curve = Callable[[np.ndarray], np.ndarray]
type Seed = int | np.random.SeedSequence | np.random.Generator | None


@dataclass(frozen=True)
class _Design:
    """A paper's way of sampling: its defaults, its spawners, and whether its curves are means."""

    n: int
    sigma2: float
    spawners: Callable[[np.random.Generator, int], np.ndarray]
    curve_is_mean: bool


# One minus a draw from [0, 1) is never zero, so that no year has zero spawners.
_SUGENO = _Design(30, 0.5, lambda rng, n: 1.02 * (1 - rng.random(n)), curve_is_mean=False)
_MUNCH = _Design(40, 0.1, lambda rng, n: rng.triangular(0, 250, 750, n), curve_is_mean=True)


def _open_mixture(s: np.ndarray) -> np.ndarray:
    return 6.2 * s**2.65 * np.exp(-0.02 * s) / 1000 + 6.2 * s / (1 + 0.015 * s) + 20


GENERATORS: dict[str, tuple[_Design, Curve]] = {
    "sugeno_ricker": (_SUGENO, lambda s: 4 * s * np.exp(-4 / np.exp(1) * s)),
    "sugeno_beverton_holt": (_SUGENO, lambda s: 4 * s / (1 + 4 * s)),
    "sugeno_mild": (_SUGENO, lambda s: 6.7964 * s**1.5 * np.exp(-2.0023 * s)),
    "sugeno_strong": (_SUGENO, lambda s: 11.5416 * s**2 * np.exp(-2.533 * s)),
    "munch_ricker": (_MUNCH, lambda s: 5.437 * s * np.exp(-0.004 * s)),
    "munch_beverton_holt": (_MUNCH, lambda s: 5 * s / (1 + 0.01 * s)),
    "munch_shepherd": (_MUNCH, lambda s: 6 * s / (1 + (0.0063 * s) ** 1.5)),
    "munch_saila_lorda": (_MUNCH, lambda s: 0.006 * s**2.5 * np.exp(-0.01 * s)),
    "munch_open_mixture": (_MUNCH, _open_mixture),
}


def simulate(
    generator: str | Curve = "sugeno_ricker",
    *,
    n: int | None = None,
    sigma2: float | None = None,
    s_min: float | None = None,
    spawners: ArrayLike | None = None,
    year: ArrayLike | None = None,
    rho: float = 0.0,
    seed: Seed = None,
    name: str | None = None,
) -> StockData:
    """Simulate one stock, with log-normal noise about a known curve.

    ============================  ==========================================================
    ``"sugeno_ricker"``           4 S exp(−4S/e): the thesis's Ricker data, and 'no effect'
    ``"sugeno_beverton_holt"``    4 S / (1 + 4S)
    ``"sugeno_mild"``             6.7964 S^1.5 exp(−2.0023 S): a mild Allee effect
    ``"sugeno_strong"``           11.5416 S² exp(−2.533 S): a strong one, and the depensatory
                                  data of chapter 2's Table 2
    ``"munch_ricker"``            5.437 S exp(−0.004 S)
    ``"munch_beverton_holt"``     5 S / (1 + 0.01 S)
    ``"munch_shepherd"``          6 S / (1 + (0.0063 S)^1.5)
    ``"munch_saila_lorda"``       0.006 S^2.5 exp(−0.01 S)
    ``"munch_open_mixture"``      0.0062 S^2.65 exp(−0.02 S) + 6.2 S / (1 + 0.015 S) + 20
    ============================  ==========================================================

    Parameters
    ----------
    generator
        A name above, or your own function from spawners to median recruits, which needs
        `spawners` and `sigma2`.
    n
        Years to draw: 30 in Sugeno's design, 40 in Munch's. Spawners are uniform on (0, 1.02] in
        the first, and triangular on (0, 750) with mode 250 in the second.
    sigma2
        σ², the marginal variance of ln R: by default 0.5 for Sugeno's curves (the thesis runs
        from 0.1 to 1) and 0.1 for Munch's (the paper has 0.01 and 0.1).
    s_min
        Added to the drawn spawners, to move them from the origin (0 to 0.34 in the thesis).
    spawners
        Spawners to use in place of drawn ones.
    year
        Their brood years, which may have gaps; 1, 2, ... by default.
    rho
        ρ, the correlation of the noise in neighbouring years.
    seed
        The same seed gives the same stock.
    name
        A label for the stock.

    Returns
    -------
    StockData
        The simulated pairs.
    """
    design, curve = (None, generator) if callable(generator) else _look_up(generator)
    rng = _random(seed)
    s = _spawners(design, spawners, n, s_min, rng)
    years = np.arange(1, s.size + 1) if year is None else _numbers("year", year)
    if years.size != s.size:
        raise SrgpError(f"There are {years.size} years for {s.size} spawners. Give one for each.")
    if sigma2 is None and design is not None:
        sigma2 = design.sigma2
    if not (isinstance(sigma2, Real) and 0 <= sigma2 < np.inf):
        raise SrgpError(f"sigma2 is {sigma2!r}. Give the variance of ln R: a number, 0 or more.")
    if not (isinstance(rho, Real) and -1 < rho < 1):
        raise SrgpError(f"rho is {rho!r}. Give a correlation strictly between -1 and 1.")

    expected = _numbers("The curve's result", curve(s))
    if expected.shape != s.shape:
        raise SrgpError("The curve must return one number of recruits for each of the spawners.")
    shift = _shift(design, sigma2)
    recruits = expected * np.exp(shift + np.sqrt(sigma2) * _autoregressive(years, rho, rng))
    if name is None:
        name = f"simulated {generator}" if design else "simulated"
    return StockData(spawners=s, recruits=recruits, year=years, name=name, spr0=1.0)


def true_curve(generator: str, spawners: ArrayLike, *, sigma2: float = 0.0) -> np.ndarray:
    """Recruits on a generator's curve, as its paper prints it, at any spawners.

    Parameters
    ----------
    generator
        One of the names that `simulate` takes.
    spawners
        Where to read the curve.
    sigma2
        Give the median recruits of stocks simulated with this noise, which is what the models
        estimate: lower by exp(−σ²/2) for Munch's generators, and the same for Sugeno's.

    Returns
    -------
    numpy.ndarray
        The recruits.
    """
    design, curve = _look_up(generator)
    return curve(np.asarray(spawners, dtype=float)) * np.exp(_shift(design, sigma2))


def _look_up(generator: str) -> tuple[_Design, Curve]:
    if not isinstance(generator, str) or generator not in GENERATORS:
        raise SrgpError(f"There is no generator {generator!r}. Choose from {listing(GENERATORS)}.")
    return GENERATORS[generator]


def _shift(design: _Design | None, sigma2: float) -> float:
    return -sigma2 / 2 if design is not None and design.curve_is_mean else 0.0


def _random(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise SrgpError(f"seed is {seed!r}. Give a whole number, 0 or more.") from None


def _numbers(what: str, values: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise SrgpError(f"{what} must be a list of finite numbers.")
    return array


def _spawners(
    design: _Design | None,
    given: ArrayLike | None,
    n: int | None,
    s_min: float | None,
    rng: np.random.Generator,
) -> np.ndarray:
    if given is not None:
        if n is not None or s_min is not None:
            raise SrgpError("n and s_min say how to draw spawners. Give them or spawners=.")
        spawners = _numbers("spawners", given)
        if (spawners <= 0).any():
            raise SrgpError("Some spawners are zero or negative. Give positive numbers only.")
        return spawners
    if design is None:
        raise SrgpError("Your own curve has no design to draw spawners from. Give spawners=.")
    n = design.n if n is None else n
    s_min = 0.0 if s_min is None else s_min
    if not (isinstance(n, Integral) and n >= 5):
        raise SrgpError(f"n is {n!r}. Give a whole number of years, 5 or more.")
    if not (isinstance(s_min, Real) and 0 <= s_min < np.inf):
        raise SrgpError(f"s_min is {s_min!r}. Give a number of spawners, 0 or more.")
    return s_min + design.spawners(rng, n)


def _autoregressive(years: np.ndarray, rho: float, rng: np.random.Generator) -> np.ndarray:
    """Stationary AR(1) noise of unit variance, exact across gaps, for years in any order."""
    noise = rng.standard_normal(years.size)
    if rho:
        order = np.argsort(years)
        for before, now, gap in zip(order, order[1:], np.diff(years[order]), strict=False):
            carried = rho ** round(gap)
            noise[now] = carried * noise[before] + np.sqrt(1 - carried**2) * noise[now]
    return noise
