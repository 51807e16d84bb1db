"""Plots. Each takes `ax` and returns it, and has a twin that gives its numbers as a DataFrame.

`plot_curve` draws the picture, say, and `curve_table` gives its numbers.
"""

from srgp_pymc.report.hartmann.plots import (
    correlations_table,
    discrepancy_table,
    plot_correlations,
    plot_discrepancy,
)
from srgp_pymc.report.hierarchical.plots import plot_pooled_rates, pooled_rates_table
from srgp_pymc.report.liermann.plots import (
    group_q_table,
    plot_group_q,
    plot_stock_q,
    stock_q_table,
)
from srgp_pymc.report.plots.allee import allee_profile_table, plot_allee_profile
from srgp_pymc.report.plots.by_age import (
    equilibrium_table,
    per_recruit_table,
    plot_equilibrium,
    plot_per_recruit,
)
from srgp_pymc.report.plots.curve import curve_table, models_table, plot_curve, plot_models
from srgp_pymc.report.plots.futures import (
    long_run_table,
    plot_long_run,
    plot_projection,
    projection_table,
)
from srgp_pymc.report.plots.goal import (
    escapement_goal_table,
    plot_escapement_goal,
    plot_status,
    status_table,
)
from srgp_pymc.report.plots.kobe import kobe_table, plot_kobe
from srgp_pymc.report.plots.parameters import plot_prior_posterior, prior_posterior_table
from srgp_pymc.report.plots.productivity import plot_productivity, productivity_table
from srgp_pymc.report.plots.reference import plot_reference_points, reference_points_table
from srgp_pymc.report.plots.regimes import plot_regime_shift, regime_shift_table
from srgp_pymc.report.plots.retrospective import plot_retrospective, retrospective_table
from srgp_pymc.report.plots.target import escapement_target_table, plot_escapement_target
from srgp_pymc.report.plots.yearly import plot_yearly_points, yearly_points_table
from srgp_pymc.report.plots.years import (
    forecast_table,
    plot_forecast,
    plot_residuals,
    residuals_table,
)
from srgp_pymc.report.plots.yields import (
    plot_yield,
    plot_yield_profile,
    yield_profile_table,
    yield_table,
)
from srgp_pymc.report.state_space.counts import (
    counts_table,
    plot_counts,
    plot_run_forecast,
    run_forecast_table,
)
from srgp_pymc.report.state_space.pairs import pairs_table, plot_pairs
from srgp_pymc.report.survey.plots import forest_table, plot_forest

__all__ = [
    "allee_profile_table",
    "correlations_table",
    "counts_table",
    "curve_table",
    "discrepancy_table",
    "equilibrium_table",
    "escapement_goal_table",
    "escapement_target_table",
    "forecast_table",
    "forest_table",
    "group_q_table",
    "kobe_table",
    "long_run_table",
    "models_table",
    "pairs_table",
    "per_recruit_table",
    "plot_allee_profile",
    "plot_correlations",
    "plot_counts",
    "plot_curve",
    "plot_discrepancy",
    "plot_equilibrium",
    "plot_escapement_goal",
    "plot_escapement_target",
    "plot_forecast",
    "plot_forest",
    "plot_group_q",
    "plot_kobe",
    "plot_long_run",
    "plot_models",
    "plot_pairs",
    "plot_per_recruit",
    "plot_pooled_rates",
    "plot_prior_posterior",
    "plot_productivity",
    "plot_projection",
    "plot_reference_points",
    "plot_regime_shift",
    "plot_residuals",
    "plot_retrospective",
    "plot_run_forecast",
    "plot_status",
    "plot_stock_q",
    "plot_yearly_points",
    "plot_yield",
    "plot_yield_profile",
    "pooled_rates_table",
    "prior_posterior_table",
    "productivity_table",
    "projection_table",
    "reference_points_table",
    "regime_shift_table",
    "residuals_table",
    "retrospective_table",
    "run_forecast_table",
    "status_table",
    "stock_q_table",
    "yearly_points_table",
    "yield_profile_table",
    "yield_table",
]
