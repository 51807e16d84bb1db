"""Hartmann, Hosack, Hillary and Vanhatalo's (2017) Ricker models of several stocks in time."""

from .plan import HartmannPlan, plan_hartmann
from .variants import VARIANTS, Variant

__all__ = ["VARIANTS", "HartmannPlan", "Variant", "plan_hartmann"]
