"""What every single-stock factory ends with. PyMC is imported only here, when it is called."""

from typing import TYPE_CHECKING

from srgp_pymc.errors import warn
from srgp_pymc.models.single import SingleStockPlan

if TYPE_CHECKING:
    import pymc as pm


def single_stock_model(plan: SingleStockPlan) -> "pm.Model":
    """The plan's PyMC model, with any caveats raised as warnings."""
    from srgp_pymc.models.graph.single import declare

    warn(*plan.notes)
    return declare(plan)
