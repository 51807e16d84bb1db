"""A paragraph of methods, to be pasted into an assessment."""

from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version

import xarray as xr

from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.noise import noise_of
from srgp_pymc.models.plan import SAMPLE_DIMS, Plan
from srgp_pymc.models.registry import plan_of
from srgp_pymc.report.document import Section
from srgp_pymc.report.text import series

_MODELS = {
    "schnute_gp": "a Deriso-Schnute curve, which spans Ricker and Beverton-Holt, bent by the "
    "Gaussian process of Sugeno (2012) (the Schnute GP)",
    "conditional_gp": "the conditional Gaussian process (GP) of Sugeno (2012)",
    "unconditional_gp": "the unconditional Gaussian process (GP) of Sugeno (2012)",
    "munch_gp": "the Gaussian process on log spawners of Munch et al. (2005)",
    "depensatory_beverton_holt": "the depensatory curve of Liermann and Hilborn (1997)",
    "hierarchical_gp": "a hierarchical form of the conditional Gaussian process of Sugeno (2012), "
    "in which the stocks of a group share the distributions of their parameters,",
    "hartmann": "the multispecies Ricker models of Hartmann et al. (2017)",
    "liermann": "the hierarchical model of depensation of Liermann and Hilborn (1997)",
    "state_space": "an age-structured state-space model with error in all counts "
    "(Fleischman et al. 2013)",
}
_METHODS = {
    "nuts": "the No-U-Turn sampler",
    "quadrature": "numerical integration",
    "importance": "importance sampling",
}


def methods_section(traces: Mapping[str, xr.DataTree], results: Sequence[str] = ()) -> Section:
    """What was fitted to what and how, and then the sentences on how `results` were derived."""
    plans = [plan_of(idata) for idata in traces.values()]
    posteriors = [idata["posterior"] for idata in traces.values()]
    used = (posterior.attrs.get("method", "nuts") for posterior in posteriors)
    fewest = min(p.sizes[SAMPLE_DIMS[0]] * p.sizes[SAMPLE_DIMS[1]] for p in posteriors)
    sentences = [
        f"We fitted {_once(described(p.name, _curve(p)) for p in plans)} to {_data(plans[0])}.",
        *_counts(plans),
        *_noise(plans),
        *_covariates(plans),
        computation(used, fewest),
    ]
    return Section("Methods", " ".join([*sentences, *results]))


def computation(methods: Iterable[str], draws: int) -> str:
    """How the posteriors were found, and how they are summed up."""
    return (
        f"Posteriors were found by {_once((_METHODS.get(m, m) for m in methods), ' or ')} in "
        f"srgp-pymc {version('srgp-pymc')}, with {draws:,} draws or more a fit. Estimates are "
        "posterior medians with 95% equal-tailed intervals, unless stated otherwise."
    )


def _once(phrases: Iterable[str], joint: str | None = None) -> str:
    distinct = list(dict.fromkeys(phrases))
    if joint or len(distinct) < 2 or not any("," in phrase for phrase in distinct):
        return joint.join(distinct) if joint else series(distinct)
    return f"{'; '.join(distinct[:-1])}; and {distinct[-1]}"


def described(model: str, title: str = "") -> str:
    """A model as a sentence names it, with its source. A formula goes by its `title`."""
    return _MODELS.get(model) or f"the {title or model.replace('_', '-').title()} curve"


def _curve(plan: Plan) -> str:
    return getattr(getattr(plan, "form", plan), "title", plan.title)


def _data(plan: Plan) -> str:
    if isinstance(plan, LatentPlan):
        return plan.counts.summary
    stocks = list(plan.stocks.values())
    pairs = f"{sum(map(len, stocks)):,} pairs of spawners and recruits"
    if len(stocks) > 1:
        return f"{pairs} from {len(stocks)} stocks"
    (data,) = stocks
    return f"{pairs} (brood years {data.year[0]} to {data.year[-1]})" if data.has_years else pairs


def _counts(plans: Sequence[Plan]) -> list[str]:
    inner = [plan for plan in plans if isinstance(plan, LatentPlan) and plan.curve != plan.name]
    curves = (described(plan.curve, _curve(plan)) for plan in inner)
    return [f"Its recruitment followed {_once(curves)}."] if inner else []


def _noise(plans: Sequence[Plan]) -> list[str]:
    kinds: dict[str, list[str]] = {}
    for plan in plans:
        if "noise" in plan.options:
            kinds.setdefault(noise_of(plan).described, []).append(_curve(plan))
    if not kinds:
        return []
    each = [f"{noise} for {_once(curves)}" for noise, curves in kinds.items()]
    said = "; and ".join(each if len(kinds) > 1 else kinds)
    return [f"Errors in ln(recruits / spawners) were normal, and {said}."]


def _covariates(plans: Sequence[Plan]) -> list[str]:
    names = [name for plan in plans for name in plan.options.get("covariates") or ()]
    return [f"The effect of {_once(names)} on that log was linear."] if names else []
