# The public interface. `lazy_loader` reads this file, as do editors and type checkers.
from . import datasets, plots
from .analysis.advice.by_age import age_reference_points
from .analysis.advice.current_goal import GoalReview, review_goal
from .analysis.advice.goal import EscapementGoal, escapement_goal
from .analysis.advice.long_run import LongRun, long_run
from .analysis.advice.projection import project
from .analysis.advice.rules import Escapement, FishingMortality, HarvestRate
from .analysis.advice.status import stock_status
from .analysis.advice.target import EscapementTarget
from .analysis.advice.yearly.points import YearlyPoints, yearly_points
from .analysis.allee import AlleeIndex, allee_index, allee_profile, reproductive_rate
from .analysis.averaging import average_curves, average_reference_points, average_yield_profile
from .analysis.comparison import compare
from .analysis.diagnostics import Diagnosis, diagnose
from .analysis.equation import equation
from .analysis.evidence import Evidence, log_evidence
from .analysis.forecast import forecast
from .analysis.hartmann.density_dependence import discrepancy, interactions
from .analysis.hartmann.paths import correlations
from .analysis.hierarchical import select_stock
from .analysis.liermann.depensation import depensation
from .analysis.liermann.new_stock import depensation_prior, depensation_update
from .analysis.liermann.parameters import abd_to_rzq, rzq_to_abd
from .analysis.loo import loo_predictive
from .analysis.prediction import predict
from .analysis.productivity import at_productivity, productivity
from .analysis.productivity_change import productivity_change
from .analysis.reference import reference_points, yield_profile
from .analysis.regimes import in_regime
from .analysis.residuals import residuals
from .analysis.results import summarize
from .analysis.state_space import estimated_broods, forecast_run
from .data import StockData, read_stock, read_stocks
from .data.biology import Biology, read_biology
from .data.fishery import Fishery
from .data.run import RunData, read_run
from .data.run.simulate import simulate_run
from .data.simulate import simulate, true_curve
from .errors import SrgpError, SrgpWarning
from .inference.fit import fit
from .inference.future import FutureScores, leave_future_out
from .inference.hartmann.variants import MultispeciesFits, fit_multispecies
from .inference.ices import ices_points
from .inference.likelihood_ratio import depensation_tests
from .inference.mle import MleFit, fit_mle
from .inference.power.study import AlleePower, allee_power
from .inference.recommended import escapement_target
from .inference.regime_shift import RegimeShift, regime_shift
from .inference.robustness.retrospective import Retrospective, retrospective
from .inference.robustness.sensitivity import Sensitivity, sensitivity
from .inference.survey.run import survey
from .inference.trials import decision_test, prediction_test
from .models.curve import declare_curve
from .models.hartmann.factory import make_hartmann
from .models.hierarchical.factory import make_hierarchical_gp
from .models.liermann.curve import make_depensatory_beverton_holt
from .models.liermann.factory import make_liermann
from .models.munch import make_munch_gp
from .models.parametric import (
    make_beverton_holt,
    make_cushing,
    make_hockey_stick,
    make_ricker,
    make_saila_lorda,
    make_shepherd,
    make_sigmoid_beverton_holt,
)
from .models.priors import Prior
from .models.registry import priors_of
from .models.schnute import make_schnute, make_schnute_gp
from .models.state_space.factory import make_state_space
from .models.sugeno import make_conditional_gp, make_unconditional_gp
from .notes import Note
from .report.assessment import Assessment, assess
from .report.saved import SavedAssessment, load_assessment
from .report.what_if import WhatIf
from .storage import load, save
