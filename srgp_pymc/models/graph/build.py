"""Any plan's PyMC model, for code that holds a plan and does not know its family."""

from collections.abc import Callable
from typing import Any

import pymc as pm

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.counts import CountedSpawners, Counts
from srgp_pymc.models.graph import hartmann, hierarchical, liermann, single
from srgp_pymc.models.graph.plain import hartmann as plain_hartmann
from srgp_pymc.models.graph.plain import single as plain_single
from srgp_pymc.models.graph.plain import state_space
from srgp_pymc.models.hartmann import HartmannPlan
from srgp_pymc.models.hierarchical import HierarchicalPlan
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.liermann.plan import LiermannPlan
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.models.state_space.counts import CountedRun
from srgp_pymc.models.unknown_step import NO_GRAPH, UnknownStepPlan
from srgp_pymc.notes import Note, Remedy, Setting

_COLLAPSED: dict[type[Plan], Callable[[Any], pm.Model]] = {
    SingleStockPlan: single.declare,
    HartmannPlan: hartmann.declare,
    HierarchicalPlan: hierarchical.declare,
    LiermannPlan: liermann.declare,
}
_PLAIN: dict[type[Plan], Callable[[Any], pm.Model]] = {
    SingleStockPlan: plain_single.declare,
    HartmannPlan: plain_hartmann.declare,
}
_COUNTED: dict[type[Counts], Callable[[Any], pm.Model]] = {
    CountedSpawners: plain_single.declare_with_error,
    CountedRun: state_space.declare,
}


def model_of(plan: Plan, collapsed: bool = True) -> pm.Model:
    """The model that the plan's factory returns, without its warnings."""
    if isinstance(plan, UnknownStepPlan):
        raise SrgpError(NO_GRAPH)
    if isinstance(plan, LatentPlan):
        return _COUNTED[type(plan.counts)](plan)
    if not collapsed and type(plan) not in _PLAIN:
        fact = f"Only the single-stock models and Hartmann's have a plain form, not {plan.name}."
        mend = Remedy("Leave out {}.", Setting("collapsed", False))
        raise SrgpError(Note("no_plain_form", fact, mend, model=plan.name))
    return (_COLLAPSED if collapsed else _PLAIN)[type(plan)](plan)
