"""Results that hold in another regime than the last."""

from numbers import Real

import xarray as xr

from srgp_pymc.analysis.curves import LONG_RUN, STATED_REGIME, STATED_YEARS, CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


def in_regime(source: xr.DataTree, year: int | str) -> xr.DataTree:
    """The trace of a model with `regimes`, read in the regime of the brood `year`.

    Curves, reference points, targets, forecasts and projections of the result then hold in that
    regime, and say so. It takes the place of any `at_productivity`.

    Parameters
    ----------
    source
        The trace of a model with `regimes`, or that of `regime_shift`.
    year
        Any brood year of the regime. ``"long-run"`` is the mean of the regimes' log productivity,
        each weighted by its broods.

    Returns
    -------
    xarray.DataTree
        The same draws, marked with the regime. `save` keeps the mark.
    """
    curves = CurveDraws(source, long_run=True)
    if not curves.plan.regimes:
        mend = Remedy("Fit again with {}.", "regimes")
        raise SrgpError(Note("no_regimes", f"{curves.plan.title} has no regimes.", mend))
    check_regime(year, curves.data)
    stated = source.copy()
    kept = {k: v for k, v in source["posterior"].attrs.items() if k != STATED_YEARS}
    stated["posterior"].attrs = kept | {STATED_REGIME: year}
    return stated


def check_regime(year: object, data: StockData) -> None:
    """Refuse what names no regime of these data."""
    first, last = data.year[0], data.year[-1]
    dated = isinstance(year, Real) and first <= float(year) <= last
    if not (dated or (isinstance(year, str) and year == LONG_RUN)):
        raise SrgpError(
            f"{year!r} names no regime. Give a brood year from {first} to {last}, or {LONG_RUN}."
        )
