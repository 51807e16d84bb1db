"""The advice that a report is asked for, and how each piece is put to the fits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from srgp_pymc.analysis.advice.rules import Rule
from srgp_pymc.analysis.averaging import AVERAGE
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import collecting
from srgp_pymc.report.stock.fits import Fits


@dataclass(frozen=True)
class Advice:
    """Each mapping holds keywords for the analysis of its name. None leaves that part out."""

    goal: Mapping[str, Any] | None = None
    status: Mapping[str, Any] | None = None
    biology: Biology | None = None
    limit: Mapping[str, Any] = field(default_factory=dict)
    """`limit` or `limit_share`, for status and projections alike."""
    rules: Sequence[Rule] = ()
    """A rule with several levels is summed up by `long_run`, and any other year by year."""
    projection: Mapping[str, Any] = field(default_factory=dict)


def lead[T](fits: Fits, analysis: Callable[..., T], **options: Any) -> T:
    """What the one fit gives, or the average of several. Its doubts are left to the findings."""
    weights = fits.weights[1] if fits.several else "pseudo_bma"
    with collecting():
        return analysis(fits.traces, weights=weights, covariates=fits.covariates, **options)


def by_model[T](fits: Fits, analysis: Callable[..., T], **options: Any) -> dict[str, T]:
    """`lead`, under its name, and then what each of several fits gives alone."""
    found = {AVERAGE if fits.several else next(iter(fits.traces)): lead(fits, analysis, **options)}
    with collecting():
        for name, idata in fits.traces.items() if fits.several else ():
            found[name] = analysis(idata, covariates=fits.stated[name], **options)
    return found


def drawing(plot: Callable[..., object], *arguments: Any) -> Callable[[Any], object]:
    """A public plot as a `Figure` calls it."""
    return lambda ax: plot(*arguments, ax=ax)
