"""One call from data to a whole trace."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.inference import through_pymc
from srgp_pymc.inference.importance import check_sampler_free, fit_importance
from srgp_pymc.inference.memory import check_draws
from srgp_pymc.inference.nuts import Progress, fit_nuts
from srgp_pymc.inference.quadrature import fit_quadrature, on_grid
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import CUSTOM
from srgp_pymc.models.registry import plan_for
from srgp_pymc.models.single import switch
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.failures import stops_on_failure
from srgp_pymc.renamed import formerly

SAMPLING_OPTIONS = ("method", "draws", "tune", "chains", "cores", "target_accept", "collapsed")


@formerly("data")
@stops_on_failure
def fit(
    source: Any,
    model: str = "conditional_gp",
    method: str = "nuts",
    priors: PriorsLike = None,
    seed: int | None = None,
    *,
    draws: int | None = None,
    tune: int | None = None,
    chains: int = 4,
    cores: int | None = None,
    target_accept: float | None = None,
    progress: bool | Progress | None = None,
    collapsed: bool = True,
    **options: Any,
) -> xr.DataTree:
    """Fit a model, and return the trace that `pm.sample` gives, with its log-likelihood.

    The density is the factory's model's, but no graph is compiled: a stock takes under a second.
    A fit that has not converged says so in a warning.

    Parameters
    ----------
    source
        The data, as the model's factory takes them: a `StockData` or a DataFrame, a `RunData`, or
        several stocks by name.
    model
        A factory's name without ``make_``, such as ``"ricker"``.
    method
        ``"nuts"``, or ``"quadrature"`` to fit a single-stock model with no sampler, which is
        quicker and gives the evidence too. That uses a grid where one serves, and otherwise
        importance sampling, falling back to NUTS if that fails its check.
    priors
        As for the factory: see `make_conditional_gp`.
    seed
        Makes the draws repeatable. One is chosen if none is given; either way it is kept in
        ``idata.posterior.attrs["seed"]``.
    draws, chains
        Draws in each chain (1,000, or up to 2,000 for a model that needs more), and chains.
    tune, cores, target_accept
        For NUTS, as in `pm.sample`. By default each model uses settings that suit it.
    progress
        Whether to show a bar (by default, in a terminal only), or a function
        ``progress(stage, done, total)``.
    collapsed
        False samples the model in ordinary PyMC, as its factory gives it. That is slower, and is
        compiled at every call.
    **options
        The factory's other arguments, such as `noise`.

    Returns
    -------
    xarray.DataTree
        The trace. It carries its data, options and priors, so an analysis needs nothing else.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> idata["posterior"]["ln_alpha"].shape  # chains and draws
    (4, 1000)
    """
    check_sampler(method, tune=tune, cores=cores, target_accept=target_accept)
    if not switch("collapsed", collapsed) and method != "nuts":
        raise SrgpError("collapsed=False is for NUTS. Leave out one of it and method.")
    chains = whole("chains", chains, 1)
    tune = None if tune is None else whole("tune", tune, 1)
    cores = None if cores is None else min(whole("cores", cores, 1), chains)
    plan = plan_for(model, source, priors, **options)
    if not collapsed:
        draws = through_pymc.DRAWS if draws is None else draws
        tune, target_accept = tune or through_pymc.TUNE, target_accept or through_pymc.TARGET_ACCEPT
    draws = whole("draws", plan.draws if draws is None else draws, 1)
    check_draws(plan, draws=draws, chains=chains, tune=(tune or plan.tune) * (method == "nuts"))
    warn(*plan.notes)
    seed = whole("seed", np.random.default_rng().integers(2**31) if seed is None else seed, 0)
    rng = np.random.default_rng(seed)

    idata = None
    if method == "quadrature":
        check_sampler_free(plan)
        direct = fit_quadrature if on_grid(plan) else fit_importance
        idata = direct(plan, draws=draws, chains=chains, rng=rng)
        if idata is None:
            chains = max(chains, 2)
    if idata is None:
        known = all(prior.family != CUSTOM for prior in plan.sampled().values())
        sample = (
            fit_nuts
            if collapsed and known
            else partial(through_pymc.fit_model, collapsed=collapsed)
        )
        with reporting(progress, plan.title) as report:
            idata = sample(
                plan,
                draws=draws,
                tune=tune or plan.tune,
                chains=chains,
                cores=cores,
                target_accept=target_accept or plan.target_accept,
                rng=rng,
                progress=report,
            )
        warn(*convergence(idata).problems)
    idata["posterior"].attrs["seed"] = seed if seed < 2**63 else str(seed)
    return idata


def check_sampler(method: str, **for_nuts: Any) -> None:
    """Refuse an unknown method, and settings of NUTS that are wrong or would be ignored."""
    if method not in ("nuts", "quadrature"):
        raise SrgpError(f"Unknown method {method!r}. Choose 'nuts' or 'quadrature'.")
    given = {name: value for name, value in for_nuts.items() if value is not None}
    if not 0 < given.get("target_accept", 0.5) < 1:
        raise SrgpError(f"target_accept must be between 0 and 1, not {given['target_accept']!r}.")
    if given and method != "nuts":
        advice = f"Leave out {listing('{}' for _ in given)}, or use {{}}."
        mend = Remedy(advice, *given, Setting("method", "nuts"))
        raise SrgpError(Note("only_for_nuts", "Some of these settings are for NUTS.", mend))


def whole(name: str, value: Any, least: int) -> int:
    """An argument that must be an integer."""
    if not isinstance(value, Integral) or int(value) < least:
        raise SrgpError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


@contextmanager
def reporting(progress: bool | Progress | None, title: str) -> Iterator[Progress | None]:
    """What `fit`'s `progress` asks for: the user's function, one that moves a bar, or None."""
    if callable(progress):
        yield progress
    elif progress or (progress is None and sys.stderr.isatty()):
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=None)
            yield lambda stage, done, total: bar.update(
                task, description=f"{title}: {stage}", completed=done, total=total
            )
    else:
        yield None
