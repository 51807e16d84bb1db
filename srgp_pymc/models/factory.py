"""What every single-stock factory ends with. PyMC is not imported until it is called."""

from typing import TYPE_CHECKING

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.single import SingleStockPlan, switch
from srgp_pymc.models.unknown_step import NO_GRAPH, UnknownStepPlan

if TYPE_CHECKING:
    import pymc as pm


def single_stock_model(plan: SingleStockPlan, collapsed: bool) -> "pm.Model":
    """The plan's PyMC model in either form, with any caveats raised as warnings."""
    from srgp_pymc.models.graph import single
    from srgp_pymc.models.graph.plain import single as plain

    if isinstance(plan, UnknownStepPlan):
        raise SrgpError(NO_GRAPH)
    warn(*plan.notes)
    collapsed = switch("collapsed", collapsed)
    if isinstance(plan, LatentPlan):
        return plain.declare_with_error(plan)
    return single.declare(plan) if collapsed else plain.declare(plan)
