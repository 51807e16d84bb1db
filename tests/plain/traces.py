"""Real traces of plain models, at the cost of no compiling."""

import pymc as pm

PYTHON = {"compile_kwargs": {"mode": "FAST_COMPILE"}}


def few_draws(model):
    """A trace that is far too short to have converged."""
    options = {"nuts_sampler": "pymc", "max_treedepth": 2, "compute_convergence_checks": False}
    options |= {"init": "adapt_diag", "chains": 1, "random_seed": 0, "quiet": True}
    return pm.sample(12, tune=12, model=model, **options, **PYTHON)
