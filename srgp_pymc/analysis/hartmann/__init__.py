"""What a trace of Hartmann's models says, with the family's versions of the shared analyses."""

from srgp_pymc.analysis.hartmann.forecasts import forecast, forecast_brood
from srgp_pymc.analysis.hartmann.paths import productivity
from srgp_pymc.analysis.hartmann.reference import reference_points

__all__ = ["READ_WITH", "forecast", "forecast_brood", "productivity", "reference_points"]

READ_WITH = "It works with productivity, reference_points and forecast."
