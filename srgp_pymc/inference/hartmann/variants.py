"""Several of Hartmann's variants fitted to the same stocks, and compared as in his Table 2."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.comparison import compare
from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.analysis.evidence import METHODS
from srgp_pymc.data import StockData, as_stocks
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.inference.fit import fit, reporting
from srgp_pymc.inference.hartmann.checkpoint import DRAWS, kept_fits, seed_for
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.models.hartmann import VARIANTS, Variant, plan_hartmann
from srgp_pymc.models.hartmann.panel import Absent
from srgp_pymc.models.hartmann.priors import prior_names
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note, coded
from srgp_pymc.renamed import formerly


@dataclass(frozen=True, repr=False, eq=False)
class MultispeciesFits(Shown):
    """What `fit_multispecies` found.

    Attributes
    ----------
    table
        A row for each finished variant: its posterior `probability` among them, `log_evidence`,
        `elpd` (the leave-one-out log density), their standard errors, and its convergence.
    traces
        The finished variants' traces, by name.
    unfinished
        The variants that were asked for and have no row, each with the reason.
    stopped
        Whether the run was interrupted.
    seed, notes
        The seed used, and the caveats.
    """

    table: pd.DataFrame
    traces: dict[str, xr.DataTree]
    unfinished: dict[str, str]
    stopped: bool
    seed: int
    notes: tuple[str, ...]

    @property
    def best(self) -> str:
        """The most probable variant or, if some prior allows no evidence, the best predictor."""
        column = "probability" if self.table["probability"].notna().all() else "elpd"
        return str(self.table[column].idxmax())

    def _blocks(self) -> list[Block]:
        return [self.table[["probability", "log_evidence", "elpd", "converged"]], *self.notes]


@formerly("stocks")
def fit_multispecies(
    source: Any,
    variants: str | Iterable[str] | None = None,
    priors: PriorsLike = None,
    *,
    absent: Absent = None,
    seed: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    evidence: str | None = None,
    draws: int | None = None,
    tune: int | None = None,
    chains: int = 4,
    cores: int | None = None,
    target_accept: float | None = None,
    progress: bool | Progress | None = None,
) -> MultispeciesFits:
    """Fit variants of `make_hartmann` one after another, and compare them.

    Every variant is checked before any is sampled. If one fails, or the run is interrupted, the
    finished ones are still returned and compared, with a warning.

    Parameters
    ----------
    source, absent
        As for `make_hartmann`.
    variants
        Their names. By default all sixteen, or for one stock the four that differ.
    priors
        As for `make_hartmann`. Each entry applies to those variants that have the parameter.
    checkpoint
        A folder in which each fit is saved as it finishes. A later call takes from there the fits
        with the same data, priors and settings, and the seed if none is given.
    evidence
        The method of `log_evidence`: ``"laplace_metropolis"`` is the paper's.
    draws
        Draws in each chain. By default 1,000, and a variant that does not converge with those is
        fitted again with 3,000.
    seed, tune, chains, cores, target_accept, progress
        As for `fit`.

    Returns
    -------
    MultispeciesFits
        The traces, and the table that compares them.
    """
    settings: dict[str, Any] = {
        "draws": draws,
        "tune": tune,
        "chains": chains,
        "target_accept": target_accept,
    }
    if evidence is not None and evidence not in METHODS:
        raise SrgpError(f"Unknown evidence {evidence!r}. Choose one of: {listing(METHODS)}.")
    stocks = as_stocks(source)
    chosen = _own_priors(_chosen(variants, stocks), priors, len(stocks))
    plans = {v: plan_hartmann(stocks, own, variant=v, absent=absent) for v, own in chosen.items()}
    seed = seed_for(checkpoint) if seed is None else seed
    unfinished: dict[str, str] = {}

    def set_aside(name: str, error: BaseException) -> None:
        refused = isinstance(error, SrgpError) and not isinstance(error, MemoryError)
        if refused and name == next(iter(plans)):
            raise error  # a wrong setting, which would fail them all
        unfinished[name] = f"{type(error).__name__}: {error}"
        warn(Note("variant_failed", f"{name} failed and is not compared. {unfinished[name]}"))

    with collecting() as notes, reporting(progress, "Hartmann") as report:
        shared = partial(_converged_fit, stocks, seed=seed, cores=cores, absent=absent, **settings)
        jobs = {}
        for number, name in enumerate(plans, start=1):
            told = report and partial(_prefixed, report, f"{name}, {number} of {len(plans)}")
            jobs[name] = partial(shared, variant=name, priors=chosen[name], progress=told or False)
            warn(*plans[name].notes)
        with kept_fits(checkpoint, plans, seed, settings) as kept:
            finished = run_jobs(jobs, checkpoint=kept, on_failure=set_aside, stoppable=True)
        traces = finished.results
        if waiting := [name for name in plans if name not in traces | unfinished]:
            unfinished |= dict.fromkeys(waiting, "The run was stopped.")
            fact = f"The run was stopped before {listing(waiting)}, which are not compared."
            warn(Note("run_stopped", fact, variants=waiting))
        if not traces:
            if finished.stopped:
                raise KeyboardInterrupt
            raise SrgpError("No variant could be fitted. " + listing(set(unfinished.values())))
        if report:
            report("comparing", None, None)
        table = _table(traces, evidence)
    said = tuple(dict.fromkeys(notes))
    warn(*said)
    return MultispeciesFits(table, traces, unfinished, finished.stopped, seed, said)


def _converged_fit(stocks: dict[str, StockData], draws: int | None, **options: Any) -> xr.DataTree:
    """A fit, made longer if need be. Its caveats are left to the comparison, which repeats them."""
    for count in DRAWS if draws is None else [draws]:
        idata = fit(stocks, "hartmann", draws=count, **options)
        if convergence(idata).ok:
            break
    return idata


def _chosen(variants: str | Iterable[str] | None, stocks: Mapping[str, StockData]) -> list[Variant]:
    if variants is None:
        every = [Variant.named(name) for name in VARIANTS]
        return [variant for variant in every if len(stocks) > 1 or variant == variant.alone()]
    names = (
        variants if isinstance(variants, Iterable) and not isinstance(variants, str) else [variants]
    )
    chosen = [Variant.named(name) for name in names]
    if not chosen or len(set(chosen)) < len(chosen):
        raise SrgpError("Name one or more variants, each once, or leave them out to fit all.")
    return chosen


def _own_priors(variants: list[Variant], priors: PriorsLike, size: int) -> dict[str, PriorsLike]:
    """Each variant's share of the priors, every one of which some variant must take."""
    if not isinstance(priors, Mapping):
        return {str(variant): priors for variant in variants}
    takes = {str(variant): prior_names(variant, size) for variant in variants}
    known = list(dict.fromkeys(name for names in takes.values() for name in names))
    if unknown := [name for name in priors if name not in (*known, "preset")]:
        fact = (
            f"None of these variants has a parameter {listing(map(repr, unknown))}. "
            f"They have: {listing(known)}."
        )
        raise SrgpError(Note("unknown_parameter", fact, unknown=unknown, known=known))
    return {
        variant: {name: prior for name, prior in priors.items() if name in (*names, "preset")}
        for variant, names in takes.items()
    }


def _prefixed(report: Callable[..., None], prefix: str, stage: str, *counts: int | None) -> None:
    report(f"{prefix}: {stage}", *counts)


def _table(traces: Mapping[str, xr.DataTree], evidence: str | None) -> pd.DataFrame:
    with collecting() as notes:
        compared = compare(traces, evidence=evidence).loc[list(traces)]
    # One note on unreliable points, where there would be one for each variant.
    unreliable = coded(notes, "high_pareto_k")
    warn(*(note for note in notes if note not in unreliable))
    if unreliable:
        bad = {point for note in unreliable for point in note.values["points"]}
        points = [point for point in plan_of(next(iter(traces.values()))).points() if point in bad]
        fact = (
            f"In {len(unreliable)} of {len(traces)} variants, LOO is unreliable (a high Pareto k) "
            f"at one or more of: {listing(points)}. The table's bad_pareto_k says which."
        )
        warn(Note("high_pareto_k", fact, points=points))
    table = compared[["probability", "log_evidence", "log_evidence_se", "elpd"]].copy()
    table["elpd_se"], table["elpd_diff_se"] = compared["se"], compared["dse"]
    found = [convergence(idata) for idata in traces.values()]
    table["r_hat"] = [diagnosis.rhat for diagnosis in found]
    table["ess_bulk"] = [diagnosis.ess_bulk for diagnosis in found]
    table["divergences"] = [diagnosis.divergences for diagnosis in found]
    return table.join(compared[["converged", "bad_pareto_k"]]).rename_axis("variant")
