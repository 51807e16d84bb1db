"""Models of the same data side by side: leave-one-out prediction, and evidence."""

import threading
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import softmax

from srgp_pymc.analysis.diagnostics import convergence
from srgp_pymc.analysis.evidence import METHODS, log_evidence
from srgp_pymc.analysis.loo import loo_terms, unreliable_loo
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.models.plan import SAMPLE_DIMS, Plan
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note
from srgp_pymc.numerics.chains import mean_ess
from srgp_pymc.numerics.native import Array
from srgp_pymc.quiet import held_back
from srgp_pymc.renamed import formerly

WEIGHTS = {"pseudo_bma": "pseudo_bma", "stacking": "weight", "evidence": "probability"}
"""Each way of weighting models, and its column in `compare`'s table."""
_RESAMPLES = 4000
# SciPy, pandas and xarray swap the process's warning filters for a moment, and two threads that do
# so at once can leave the wrong ones in place.
_ONE_AT_A_TIME = threading.RLock()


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


@formerly("traces")
@shown
def compare(
    source: Mapping[str, xr.DataTree], *, evidence: str | None = None, seed: int | None = 0
) -> pd.DataFrame:
    """Rank models of the same data by how well they predict, with the evidence for each.

    Parameters
    ----------
    source
        Traces of the same data, by name.
    evidence
        The method of `log_evidence`.
    seed
        Makes the evidence and the weights repeatable.

    Returns
    -------
    pandas.DataFrame
        The table of `az.compare`, best predictor first; its `weight` is the stacking weight. Added
        are `log_evidence`, `log_evidence_se`, `probability` (the posterior model probability, from
        equal prior ones), `bad_pareto_k` (the points whose leave-one-out term is unreliable),
        `converged` and `pseudo_bma`, the weight that averages use by default. Caveats are in
        ``.attrs["notes"]``.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> data, models = srgp.datasets.example(), ["ricker", "beverton_holt"]
    >>> traces = {name: srgp.fit(data, name, "quadrature", seed=1) for name in models}
    >>> table = srgp.compare(traces)
    >>> table["probability"].idxmax()
    'beverton_holt'
    """
    import arviz_stats as azs

    if evidence is not None and evidence not in METHODS:
        raise SrgpError(f"Unknown evidence {evidence!r}. Choose one of: {listing(METHODS)}.")
    plans = same_data(source)
    for plan in plans.values():
        plan.require_scores()
    loos, rows = {}, {}
    with (
        _ONE_AT_A_TIME,
        collecting() as notes,
        held_back("", UserWarning, RuntimeWarning) as heard,
    ):
        for name, idata in source.items():
            loos[name] = loo = _loo(idata, plans[name])
            bad = loo.pareto_k["point"].values[loo.pareto_k.values > loo.good_k]
            if bad.size:
                warn(unreliable_loo(str(name), bad, loo.good_k))
            diagnosis = convergence(idata)
            warn(*diagnosis.problems)
            try:
                found = log_evidence(idata, evidence, seed=seed)
                value, error = found.value, found.se
            except MemoryError:
                raise
            except SrgpError as refusal:
                warn(_no_evidence(name, refusal.note))
                value = error = np.nan
            rows[name] = (value, error, listing(bad), diagnosis.ok)
        table = azs.compare(loos, round_to="none")
    notes.extend(filter(None, map(_from_arviz, heard)))
    columns = ["log_evidence", "log_evidence_se", "bad_pareto_k", "converged"]
    extra = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    extra.insert(2, "probability", softmax(extra["log_evidence"].to_numpy()))
    terms = np.column_stack([loo.elpd_i.values for loo in loos.values()])
    table = table.join(extra.assign(pseudo_bma=pseudo_bma(terms, np.random.default_rng(seed))))
    table.attrs["notes"] = "\n".join(notes)
    warn(*notes)
    return table


def _no_evidence(model: str, cause: Note) -> Note:
    why = cause.worded("page")
    fact = f"{model} has no evidence, so no model probabilities are given. {why}"
    return Note("no_evidence", fact, *cause.remedies, model=str(model), cause=cause.code)


def _from_arviz(message: str) -> Note | None:
    """One of ArviZ's warnings as a note. They differ only in their text, which is read here."""
    if message.startswith("Estimated shape parameter of Pareto"):
        return None  # `compare` has a note of its own, which names the points
    if "due to chance" in message:
        return Note(
            "lead_by_chance",
            "Among this many models, the best one's lead in LOO is no more than chance could give.",
        )
    return Note("arviz", message, subject="ArviZ")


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

    terms = loo_terms(idata, plan)
    # With nothing sampled a term is exact, and the same in every draw; PSIS needs a tail to fit.
    jitter = 1e-9 * np.random.default_rng(0).random(terms.shape[:2])[..., None]
    terms = terms + jitter * (np.ptp(terms, axis=(0, 1)) < 1e-12)
    labels = np.array(plan.points())
    order = np.argsort(labels)
    group = xr.Dataset(
        {"y": ((*SAMPLE_DIMS, "point"), terms[..., order])}, {"point": labels[order]}
    )
    effective = mean_ess(np.moveaxis(terms, -1, 0), relative=True)
    tree = xr.DataTree.from_dict({"log_likelihood": group})
    return azs.loo(tree, pointwise=True, reff=float(np.mean(effective)))
