"""Models of the same data side by side: leave-one-out prediction, and evidence."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import softmax

from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.analysis.evidence import METHODS, log_evidence
from srgp_pymc.analysis.loo import loo_terms
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.models.plan import SAMPLE_DIMS, Plan
from srgp_pymc.models.registry import plan_of
from srgp_pymc.numerics.native import Array

WEIGHTS = {"pseudo_bma": "pseudo_bma", "stacking": "weight", "evidence": "probability"}
"""Each way of weighting models, and its column in `compare`'s table."""
_RESAMPLES = 4000
_BY_CHANCE = "Among this many models, the best one's lead in LOO is no more than chance could give."


def same_data(traces: Mapping[str, xr.DataTree]) -> dict[str, Plan]:
    """Each trace's plan, after checking that all were fitted to the same data."""
    if not isinstance(traces, Mapping) or isinstance(traces, xr.DataTree) or not traces:
        raise SrgpError('Pass the traces by name, as in {"gp": idata1, "ricker": idata2}.')
    plans = {name: plan_of(idata) for name, idata in traces.items()}
    first, reference = next(iter(plans.items()))
    for name, plan in plans.items():
        if plan.fingerprint() != reference.fingerprint():
            raise SrgpError(
                f"{first!r} and {name!r} were fitted to different data, so they cannot be "
                f"compared: {_difference(reference, plan)}. Fit both to the same data."
            )
    return plans


def _difference(a: Plan, b: Plan) -> str:
    if (counts := (len(a.observed()), len(b.observed())))[0] != counts[1]:
        return "one has {} points and the other {}".format(*counts)
    if Plan.fingerprint(a) == Plan.fingerprint(b):
        return "they reduce the same series to different likelihoods"
    return "their years, spawners or recruits differ (in value or in units)"


def compare(
    traces: Mapping[str, xr.DataTree], *, evidence: str | None = None, seed: int | None = 0
) -> pd.DataFrame:
    """`az.compare`'s table, best predictor first, with the evidence beside it.

    The added columns are `log_evidence`, `log_evidence_se`, `probability` (the posterior model
    probability, from equal prior ones), `bad_pareto_k` (the points whose leave-one-out term is
    unreliable), `converged` and `pseudo_bma`, the weight that averages use by default. ``weight``
    is the stacking weight. `evidence` is `log_evidence`'s method.
    Caveats are warned of, and kept in ``.attrs["notes"]``.
    """
    import arviz_stats as azs

    if evidence is not None and evidence not in METHODS:
        raise SrgpError(f"Unknown evidence {evidence!r}. Choose one of: {listing(METHODS)}.")
    plans = same_data(traces)
    for plan in plans.values():
        plan.require_scores()
    loos, rows = {}, {}
    with collecting() as notes, warnings.catch_warnings(record=True) as raised:
        for category in (UserWarning, RuntimeWarning):  # these become notes
            warnings.simplefilter("always", category)
        warnings.filterwarnings("ignore", "Estimated shape parameter of Pareto")
        for name, idata in traces.items():
            loos[name] = loo = _loo(idata, plans[name])
            bad = listing(loo.pareto_k["point"].values[loo.pareto_k.values > loo.good_k])
            if bad:
                warn(
                    f"{name}: leaving out {bad} changes the fit too much for LOO to be reliable "
                    f"there (Pareto k above {loo.good_k:.2g})."
                )
            diagnosis = convergence(idata)
            warn(*diagnosis.problems)
            try:
                found = log_evidence(idata, evidence, seed=seed)
                value, error = found.value, found.se
            except SrgpError as refusal:
                warn(f"{name} has no evidence, so no model probabilities are given. {refusal}")
                value = error = np.nan
            rows[name] = (value, error, bad, diagnosis.ok)
        table = azs.compare(loos, round_to="none")
    for message in (str(warning.message) for warning in raised):
        notes.append(_BY_CHANCE if "due to chance" in message else f"ArviZ: {message}")
    columns = ["log_evidence", "log_evidence_se", "bad_pareto_k", "converged"]
    extra = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    extra.insert(2, "probability", softmax(extra["log_evidence"].to_numpy()))
    terms = np.column_stack([loo.elpd_i.values for loo in loos.values()])
    table = table.join(extra.assign(pseudo_bma=pseudo_bma(terms, np.random.default_rng(seed))))
    table.attrs["notes"] = "\n".join(notes)
    warn(*notes)
    return table


def pseudo_bma(terms: Array, rng: np.random.Generator) -> Array:
    """Pseudo-BMA+ (Yao et al. 2018) from LOO terms of shape (points, models).

    The weights e^elpd are averaged over a Bayesian bootstrap of the points, so a lead that a few
    years could overturn earns little.
    """
    resampled = len(terms) * rng.dirichlet(np.ones(len(terms)), _RESAMPLES) @ terms
    return softmax(resampled, axis=1).mean(axis=0)


def _loo(idata: xr.DataTree, plan: Plan) -> Any:
    """PSIS-LOO, with the points in an order that does not depend on the order of the stocks."""
    import arviz_stats as azs
    from arviz_stats.base import array_stats

    terms = loo_terms(idata, plan)
    # With nothing sampled a term is exact, and the same in every draw; PSIS needs a tail to fit.
    jitter = 1e-9 * np.random.default_rng(0).random(terms.shape[:2])[..., None]
    terms = terms + jitter * (np.ptp(terms, axis=(0, 1)) < 1e-12)
    labels = np.array(plan.points())
    order = np.argsort(labels)
    group = xr.Dataset(
        {"y": ((*SAMPLE_DIMS, "point"), terms[..., order])}, {"point": labels[order]}
    )
    effective = array_stats.ess(np.moveaxis(terms, -1, 0), method="mean", relative=True)
    tree = xr.DataTree.from_dict({"log_likelihood": group})
    return azs.loo(tree, pointwise=True, reff=float(np.mean(effective)))
