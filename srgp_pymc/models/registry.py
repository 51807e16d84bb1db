"""The models by name, and the way back from a trace to its model."""

import inspect
import json
from collections.abc import Callable, Iterable
from functools import lru_cache
from importlib import import_module
from typing import Any

import xarray as xr

from srgp_pymc.data import StockData
from srgp_pymc.data.run import RunData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.changes import fixed_since, require_same_data
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.plan import DESCRIPTION, FORMAT, FORMAT_VARIABLE, SAMPLE_DIMS, Plan
from srgp_pymc.models.priors import Priors

# Each model's module, which holds make_<name> and plan_<name>.
SINGLE_STOCK = {
    "conditional_gp": "sugeno",
    "unconditional_gp": "sugeno",
    "munch_gp": "munch",
    "schnute_gp": "schnute",
    "ricker": "parametric",
    "beverton_holt": "parametric",
    "schnute": "schnute",
    "shepherd": "parametric",
    "cushing": "parametric",
    "saila_lorda": "parametric",
    "sigmoid_beverton_holt": "parametric",
    "hockey_stick": "parametric",
    "depensatory_beverton_holt": "liermann.curve",
}
MULTI_STOCK = {
    "hartmann": "hartmann.factory",
    "liermann": "liermann.factory",
    "hierarchical_gp": "hierarchical.factory",
}
BY_CALENDAR_YEAR = {"state_space": "state_space.factory"}
"""Models of a `RunData`, which hold a single-stock curve."""
MODELS = SINGLE_STOCK | MULTI_STOCK | BY_CALENDAR_YEAR


def _function(prefix: str, name: str) -> Callable[..., Any]:
    if not isinstance(name, str) or name not in MODELS:
        raise SrgpError(f"Unknown model {name!r}. The models are: {listing(MODELS)}.")
    return getattr(import_module(f"srgp_pymc.models.{MODELS[name]}"), f"{prefix}_{name}")


def family_of(name: str) -> str | None:
    """The family whose own code reads this model's traces; None for a single-stock model."""
    return MULTI_STOCK[name].partition(".")[0] if name in MULTI_STOCK else None


def options_of(name: str) -> list[str]:
    """The options that a model's factory takes, beyond its data, priors and form."""
    parameters = list(inspect.signature(_function("make", name)).parameters)[1:]
    return [key for key in parameters if key not in ("priors", "collapsed", "curve_options")]


def plan_for(name: str, data: Any, priors: PriorsLike = None, **options: Any) -> Plan:
    """The plan of a named model."""
    if name not in tuple(BY_CALENDAR_YEAR):  # `curve_plan` checks those models' options
        _check_options(name, options)
    return _function("plan", name)(data, priors, **options)


def curve_plan(
    name: str, data: Any, priors: PriorsLike = None, counts: Any = None, **options: Any
) -> Plan:
    """The plan of a single-stock curve, on the true pairs behind `counts` if those are given."""
    if not isinstance(name, str) or name not in SINGLE_STOCK:
        raise SrgpError(f"There is no curve {name!r}. The curves are: {listing(SINGLE_STOCK)}.")
    _check_options(name, options)
    return _function("plan", name)(data, priors, counts=counts, **options)


def _check_options(name: str, options: Iterable[str]) -> None:
    known = options_of(name)
    if unknown := [option for option in options if option not in known]:
        raise SrgpError(f"{name} has no option {listing(unknown)}. Its options: {listing(known)}.")


def description_of(idata: xr.DataTree) -> str:
    """The description that a trace carries, after checking that this version can read it."""
    if not isinstance(idata, xr.DataTree):
        raise SrgpError(
            f"Expected a trace from pm.sample, fit or load, not a {type(idata).__name__}."
        )
    constants = idata.children.get("constant_data")
    if constants is None or FORMAT_VARIABLE not in constants.data_vars:
        raise SrgpError(
            "This trace does not say which model made it. Pass the whole trace, with its "
            "constant_data group, of a model from one of the make_ functions."
        )
    version = int(constants.variables[FORMAT_VARIABLE].values[0])
    if version > FORMAT:
        raise SrgpError(
            f"This trace has format {version}, and this srgp-pymc reads up to {FORMAT}. "
            "Install a newer srgp-pymc."
        )
    return str(constants.variables[DESCRIPTION].values[0])


def plan_of(idata: xr.DataTree) -> Plan:
    """The plan behind a trace, in which a parameter set by `pm.do` or `pm.observe` is fixed."""
    plan = rebuild(description_of(idata))
    require_same_data(idata, plan)
    if fixed := fixed_since(idata, plan):
        state = json.loads(plan.description)
        return rebuild(json.dumps(state | {"priors": state["priors"] | fixed}))
    return plan


def posterior_of(idata: xr.DataTree) -> xr.DataTree:
    """A trace's posterior, after checking that it has chains of draws."""
    posterior = idata.children.get("posterior")
    if posterior is None:
        raise SrgpError("This trace has no posterior. Pass the result of pm.sample or fit.")
    if not set(SAMPLE_DIMS) <= set(posterior.dims):
        raise SrgpError(
            "The posterior needs the dimensions chain and draw. Select with lists or slices, as "
            "in idata.sel(chain=[0])."
        )
    return posterior


@lru_cache(maxsize=32)
def rebuild(description: str) -> Plan:
    """The plan that a description records."""
    state = json.loads(description)
    stocks = {key: StockData.from_dict(stock) for key, stock in state["stocks"].items()}
    data: Any = next(iter(stocks.values())) if state["model"] in SINGLE_STOCK else stocks
    if "run" in state:
        data = RunData.from_dict(state["run"])
        state["options"].setdefault("pool_repeated_ages", False)  # in a trace that does not say
    priors = Priors.from_dict(state["priors"])
    return _function("plan", state["model"])(data, priors, **state["options"])


def priors_of(source: Any) -> Priors:
    """The priors in force in a model, or in a trace of one.

    Parameters
    ----------
    source
        A model from a ``make_`` function, or its trace.

    Returns
    -------
    Priors
        A mapping from each parameter to its `Prior`, or to the value at which it is fixed.
    """
    if not hasattr(source, "free_RVs"):
        return plan_of(source).priors
    if DESCRIPTION not in source.coords:
        raise SrgpError("This model did not come from one of the make_ functions.")
    return rebuild(str(source.coords[DESCRIPTION][0])).priors
