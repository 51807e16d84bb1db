"""Every model, in each form, is the same in a process that did not build it."""

import logging

import cloudpickle
import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.models.registry import SINGLE_STOCK
from tests.core.fits import quietly


@pytest.fixture(scope="module")
def models(example):
    stocks = dict(list(srgp.datasets.example_stocks().items())[:3])
    mixture = {"q": srgp.Prior("BetaMixture", [1, 2], [2, 5], [3, 2], 1.5)}
    built = {name: getattr(srgp, f"make_{name}")(example) for name in SINGLE_STOCK}
    return built | {
        "mixture": srgp.make_depensatory_beverton_holt(example, mixture),
        "hartmann": quietly(srgp.make_hartmann, stocks),
        "hierarchical": quietly(srgp.make_hierarchical_gp, stocks),
        "liermann": quietly(srgp.make_liermann, stocks),
        "plain": srgp.make_conditional_gp(example, noise="ar1", collapsed=False),
        "plain hartmann": quietly(srgp.make_hartmann, stocks, "M2+df", collapsed=False),
    }


def test_a_dask_worker_which_is_a_new_process(models):
    from distributed import Client, LocalCluster

    # These travel by value, so the worker imports only what unpickling a model does.
    def derive(pickled):
        """PyMC can give neither the density nor a start without its entries for every variable."""
        model = cloudpickle.loads(pickled)
        return model.logp().ndim, model.initial_point(random_seed=0)

    def use(model):
        import pymc as pm

        y = pm.draw(model["y"], random_seed=0, mode="FAST_COMPILE")
        return model.compile_logp(mode="FAST_COMPILE")(model.initial_point()), *y

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(
        n_workers=1, threads_per_worker=1, silence_logs=logging.CRITICAL, **local
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        for model in models.values():
            ndim, start = client.submit(derive, cloudpickle.dumps(model), pure=False).result()
            assert ndim == 0
            assert np.isfinite(np.hstack([start[v.name].ravel() for v in model.value_vars])).all()
        for model in (models["conditional_gp"], models["plain"]):
            np.testing.assert_allclose(client.submit(use, model, pure=False).result(), use(model))
