"""A parameter's prior against its posterior."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.registry import plan_of
from srgp_pymc.renamed import formerly
from srgp_pymc.report.names import PARAMETERS
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 48


def comparable_priors(idata: xr.DataTree) -> dict[str, Prior]:
    """The priors that can be drawn: those of single estimated numbers, with a known density."""
    priors, posterior = plan_of(idata).priors, idata["posterior"]
    return {
        name: prior
        for name, prior in priors.free.items()
        if prior.proper and name in posterior and set(posterior[name].dims) == set(SAMPLE_DIMS)
    }


@formerly("idata")
@shown
def prior_posterior_table(source: xr.DataTree, parameter: str) -> pd.DataFrame:
    """The numbers of `plot_prior_posterior`.

    Parameters
    ----------
    source, parameter
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        Each bin's `lower` and `upper` edge, and the `prior` and `posterior` density in it. A
        parameter that can be any positive number is binned on a log scale, and its densities are
        those of its natural log; ``.attrs["scale"]`` says which.
    """
    priors = comparable_priors(source)
    if parameter not in priors:
        raise SrgpError(
            f"{parameter!r} is not a single estimated number with a proper, recorded prior. "
            f"Choose one of: {listing(priors)}."
        )
    prior, draws = priors[parameter], np.ravel(source["posterior"][parameter])
    lowest, highest = prior.support
    log = bool(lowest >= 0 and (np.isinf(highest) or prior.family == "LogUniform"))
    forward, back = (np.log, np.exp) if log else (np.asarray, np.asarray)

    # Show the prior's bulk too, but not so much of it that the posterior becomes a spike.
    low, high = np.quantile(forward(draws), [0.001, 0.999])
    reach = 0.6 * (high - low) or 1.0
    bulk = forward(prior.ppf([1e-3, 1 - 1e-3]))
    low, high = np.clip(bulk[0], low - reach, low), np.clip(bulk[1], high, high + reach)
    edges = np.linspace(low, high, _BINS + 1)
    centres = back((edges[1:] + edges[:-1]) / 2)
    table = pd.DataFrame(
        {
            "lower": back(edges[:-1]),
            "upper": back(edges[1:]),
            "prior": np.exp(prior.logpdf(centres)) * (centres if log else 1),
            "posterior": np.histogram(forward(draws), edges)[0] / len(draws) / np.diff(edges),
        },
        index=pd.Index(centres, name="value"),
    )
    table.attrs = {"parameter": parameter, "scale": "log" if log else "linear"}
    return table


@formerly("idata")
def plot_prior_posterior(source: xr.DataTree, parameter: str, *, ax: Axes | None = None) -> Axes:
    """A parameter's prior, and its posterior draws. Where they agree, the data said little.

    Parameters
    ----------
    source
        A trace.
    parameter
        Its name, as `priors_of` gives it.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_prior_posterior(prior_posterior_table(source, parameter), ax)


def draw_prior_posterior(table: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw a `prior_posterior_table`."""
    ax, log = style.axes(ax), table.attrs["scale"] == "log"
    edges = [*table["lower"], table["upper"].iloc[-1]]
    ax.stairs(
        table["posterior"], edges, fill=True, color=style.color(0), alpha=0.55, label="Posterior"
    )
    ax.plot(table.index, table["prior"], label="Prior", **style.line(1))
    ax.set(
        xscale=table.attrs["scale"],
        xlim=(edges[0], edges[-1]),
        ylim=(0, None),
        xlabel=plot_label(PARAMETERS.get(name := table.attrs["parameter"], name)),
        ylabel="Density of the log" if log else "Density",
    )
    if log:
        style.plain_log_ticks(ax)
    style.legend(ax)
    return ax
