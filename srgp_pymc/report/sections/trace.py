"""What any report says of its traces: diagnostics, priors, versions and seed."""

import platform
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.diagnostics import MAX_DIVERGENT, MAX_RHAT, MIN_ESS, SAMPLER_FREE, diagnose
from srgp_pymc.models.priors import Priors
from srgp_pymc.models.registry import plan_of
from srgp_pymc.report.document import Figure, Section, Table
from srgp_pymc.report.sections.methods import methods_section
from srgp_pymc.report.text import decimals, series

type Traces = Mapping[str, xr.DataTree]

_PACKAGES = ("srgp-pymc", "pymc", "pytensor", "nutpie", "arviz", "numba", "numpy", "scipy")


def trace_sections(traces: Traces, *, seed: int | None = None) -> list[Section]:
    """The sections that close a report."""
    checks = [diagnostics_section(traces), priors_section(traces), versions_section(seed)]
    return [methods_section(traces), *checks]


def trace_caveats(traces: Traces) -> list[str]:
    """Each fit's failure to converge, and the caveats on its model."""
    return [note for idata in traces.values() for note in diagnose(idata).notes]


def convergence_findings(traces: Traces) -> list[str]:
    """A finding to put before all others if a fit has not converged; otherwise none."""
    failed = [name for name, idata in traces.items() if not diagnose(idata).ok]
    if not failed:
        return []
    return [
        f"Do not rely on these results yet: sampling of {series(failed)} failed its checks of "
        "convergence. The caveats say how."
    ]


def trace_results(traces: Traces, *, seed: int | None = None) -> dict[str, Any]:
    """What `trace_sections` shows, for results.json."""
    plans = {name: plan_of(idata) for name, idata in traces.items()}
    return {
        "diagnostics": diagnostics_table(traces),
        "options": {name: plan.options for name, plan in plans.items()},
        "priors": {name: _prior_texts(plan.priors) for name, plan in plans.items()},
        "seed": seed,
        "versions": versions(),
    }


def diagnostics_table(traces: Traces) -> pd.DataFrame:
    """For each fit, the worst R-hat and bulk effective sample size, and the divergences."""
    rows = []
    for idata in traces.values():
        found = diagnose(idata)
        rows.append(
            {
                "method": idata["posterior"].attrs.get("method", "nuts"),
                "draws": found.draws,
                "r_hat": found.rhat,
                "ess_bulk": found.ess_bulk,
                "divergences": found.divergences,
                "converged": found.ok,
            }
        )
    return pd.DataFrame(rows, index=pd.Index(list(traces), name="model"))


def diagnostics_section(traces: Traces) -> Section:
    """Whether each fit converged."""
    table = diagnostics_table(traces)
    sampled = ~table["method"].isin(SAMPLER_FREE)
    shown = pd.DataFrame(
        {
            "method": table["method"].replace({"nuts": "NUTS"}),
            "draws": table["draws"],
            "R-hat": table["r_hat"].apply(decimals, places=3),
            "bulk ESS": [f"{ess:.0f}" for ess in table["ess_bulk"]],
            "divergences": table["divergences"],
            "converged": table["converged"],
        }
    )
    text = []
    if sampled.any():
        text.append(
            f"A fit has converged when, over all its parameters, R-hat is at most {MAX_RHAT}, "
            f"the draws are worth at least {MIN_ESS} independent ones (bulk ESS), and under "
            f"{MAX_DIVERGENT:.1%} of them diverged."
        )
    if not sampled.all():
        text.append("Quadrature and importance sampling need no chains, and check their own error.")
    listed = [Table("Convergence", shown, console=True)]
    return Section("Diagnostics", text, tables=listed, folded=bool(table["converged"].all()))


def priors_section(traces: Traces, figures: Sequence[Figure] = ()) -> Section:
    """The priors in force in each fit, after any `figures` of them."""
    tables = []
    for name, idata in traces.items():
        plan = plan_of(idata)
        texts = _prior_texts(plan.priors)
        frame = pd.DataFrame({"parameter": list(texts), "prior": list(texts.values())})
        shared = sum(plan_of(other).title == plan.title for other in traces.values()) > 1
        tables.append(Table(f"Priors of {name if shared else plan.title}", frame))
    text = (
        "These parameters have no units: spawners are scaled before fitting. Families and their "
        "parameters are named as in PyMC, where a Gamma's beta is its rate."
    )
    return Section("Priors", text, figures, tables, folded=True)


def versions() -> dict[str, str]:
    """The versions of Python and of the packages that the results depend on."""
    return {name: version(name) for name in _PACKAGES} | {"python": platform.python_version()}


def versions_section(seed: int | None) -> Section:
    """When and with what the results were made."""
    made = f"Made on {datetime.now(UTC):%Y-%m-%d at %H:%M} UTC with "
    text = [made + ", ".join(f"{name} {number}" for name, number in versions().items()) + "."]
    if seed is not None:
        text.append(f"The random seed was {seed}.")
    return Section("Versions and seed", text, folded=True)


def _prior_texts(priors: Priors) -> dict[str, str]:
    fixed = {name: f"fixed at {np.asarray(value).tolist()}" for name, value in priors.fixed.items()}
    return {name: fixed.get(name, str(prior)) for name, prior in priors.items()}
