"""Every model, in each form, is the same in a process that did not build it."""

import logging
import subprocess
import sys
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.models.registry import SINGLE_STOCK
from tests.core.fits import quietly


def probe():
    """A function that travels by value, so that its process imports only what a model needs."""

    def priors_at_the_start(pickled):
        """Their log density, which PyMC derives only once it has that of every variable."""
        import pytensor

        model = cloudpickle.loads(pickled)
        priors = [variable for variable in model.free_RVs if variable.name != "solver_z"]
        density = model.compile_logp(priors, mode=pytensor.compile.Mode("py", None))
        return float(density(model.initial_point(random_seed=0)))

    return priors_at_the_start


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


def test_a_new_process(models):
    pickles = [cloudpickle.dumps(model) for model in models.values()]
    code = "import pickle, sys; f, all = pickle.load(sys.stdin.buffer); print(*map(f, all))"
    run = subprocess.run(
        [sys.executable, "-c", code],
        input=cloudpickle.dumps((probe(), pickles)),
        cwd=Path(srgp.__file__).parents[1],
        capture_output=True,
    )
    assert not run.returncode, run.stderr.decode()
    there = np.array(run.stdout.split(), float)
    assert np.isfinite(there).all()
    np.testing.assert_allclose(there, [*map(probe(), pickles)])


def test_a_dask_worker(models):
    from distributed import Client, LocalCluster

    def use(model):
        import pymc as pm

        y = pm.draw(model["y"], random_seed=0, mode="FAST_COMPILE")
        return model.compile_logp(mode="FAST_COMPILE")(model.initial_point()), *y

    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        for name in ("conditional_gp", "plain"):
            there = client.submit(use, models[name], pure=False).result()
            np.testing.assert_allclose(there, use(models[name]))
