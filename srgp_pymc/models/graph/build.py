"""Any plan's PyMC model, for code that holds a plan and does not know its family."""

from collections.abc import Callable
from typing import Any

import pymc as pm

from srgp_pymc.models.graph import hartmann, hierarchical, liermann, single
from srgp_pymc.models.hartmann import HartmannPlan
from srgp_pymc.models.hierarchical import HierarchicalPlan
from srgp_pymc.models.liermann.plan import LiermannPlan
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.single import SingleStockPlan

_GRAPHS: dict[type[Plan], Callable[[Any], pm.Model]] = {
    SingleStockPlan: single.declare,
    HartmannPlan: hartmann.declare,
    HierarchicalPlan: hierarchical.declare,
    LiermannPlan: liermann.declare,
}


def model_of(plan: Plan) -> pm.Model:
    """The model that the plan's factory returns, without its warnings."""
    return _GRAPHS[type(plan)](plan)
