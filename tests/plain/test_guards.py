"""The collapsed form is right or loud: each call that it would get wrong names the mend."""

import numpy as np
import pymc as pm
import pytensor
import pytest
from pymc.model.fgraph import clone_model

import srgp_pymc as srgp
from tests.core.fits import fitted, quietly
from tests.hartmann.stocks import ragged

PYTHON = {"mode": "FAST_COMPILE"}


@pytest.fixture(scope="module")
def model(example):
    return srgp.make_conditional_gp(example)


@pytest.fixture(scope="module")
def idata(example):
    return fitted(example, "conditional_gp", method="quadrature").isel(draw=slice(5))


def without_z(idata):
    lacking = idata.copy()
    lacking["posterior"] = idata["posterior"].to_dataset().drop_vars("solver_z", errors="ignore")
    return lacking


@pytest.mark.parametrize(
    "use",
    [
        lambda idata: pm.sample(quiet=True),
        lambda idata: pm.sample_prior_predictive(5),
        lambda idata: pm.sample_posterior_predictive(idata, progressbar=False),
    ],
)
def test_do_on_an_integrated_coefficient(model, idata, use):
    with pm.do(model, {"ln_alpha": 2.0}), pytest.raises(srgp.SrgpError, match=r"ln_alpha.*priors="):
        use(idata)


def test_do_with_an_expression(model):
    with pytest.raises(srgp.SrgpError, match=r"beta.*collapsed=False"):
        pm.do(model, {"beta": -model["ln_alpha"]}).logp()


@pytest.mark.parametrize(
    ("name", "variable"), [("hartmann", "rho"), ("hierarchical_gp", "beta"), ("liermann", "alpha")]
)
def test_do_on_what_other_families_derive(name, variable):
    stocks = dict(list(srgp.datasets.example_stocks().items())[:3])
    model = quietly(getattr(srgp, f"make_{name}"), stocks)
    clone_model(model).logp()
    shape = [len(model.coords[dim]) for dim in model.named_vars_to_dims[variable]]
    with pytest.raises(srgp.SrgpError, match=f"{variable} is worked out"):
        pm.do(model, {variable: np.ones(shape)}).logp()


def test_do_on_a_sampled_parameter_is_fixing_it(model, example):
    point = {"tau2_softplus__": 0.2, "sigma2_interval__": -0.4, "solver_z": np.ones(3)}
    done, fixed = pm.do(model, {"phi": 8.0}), srgp.make_conditional_gp(example, {"phi": 8.0})
    assert done.compile_logp(**PYTHON)(point) == pytest.approx(fixed.compile_logp(**PYTHON)(point))


def test_posterior_predictive_from_a_trace_without_solver_z(model, idata):
    with pytest.raises(srgp.SrgpError, match="lacks solver_z"):
        pm.sample_posterior_predictive(without_z(idata), model=model, progressbar=False)


def test_analyses_need_no_solver_z(idata):
    np.testing.assert_allclose(
        srgp.reproductive_rate(without_z(idata))["ln_alpha"], idata["posterior"]["ln_alpha"]
    )


def test_the_log_prior_that_power_scaling_needs(model, idata):
    with pytest.raises(srgp.SrgpError, match=r"compute_log_prior.*collapsed=False"):
        pm.stats.compute_log_prior(
            idata, model=model, extend_inferencedata=False, progressbar=False
        )


def test_smc(model):
    with pytest.raises(srgp.SrgpError, match=r"sample_smc.*collapsed=False.*log_evidence"):
        pm.sample_smc(50, chains=1, model=model, progressbar=False)


def test_jax(model):
    graph = pytensor.graph.FunctionGraph(outputs=[model.logp()])
    with pytest.raises(srgp.SrgpError, match=r"JAX.*collapsed=False"):
        pytensor.compile.mode.JAX.optimizer.rewrite(graph)


@pytest.mark.parametrize("collapsed", [True, False])
def test_single_precision(example, collapsed):
    with (
        pytensor.config.change_flags(floatX="float32"),
        pytest.raises(srgp.SrgpError, match='floatX = "float64"'),
    ):
        srgp.make_ricker(example, collapsed=collapsed)


def test_set_data_on_the_solvers_inputs(idata):
    changed = idata.copy(deep=True)
    changed["constant_data"]["solver_y"] = idata["constant_data"]["solver_y"] + 1
    with pytest.raises(srgp.SrgpError, match=r"solver_y changed.*make_ function"):
        srgp.allee_index(changed)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"collapsed": "no"}, "True or False"),
        ({"collapsed": False, "method": "quadrature"}, "is for NUTS"),
        ({"collapsed": False, "model": "hierarchical_gp"}, "single-stock models and Hartmann's"),
    ],
)
def test_fit_refuses_a_form_that_does_not_exist(example, options, message):
    data = ragged() if "model" in options else example
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.fit(data, **options)
