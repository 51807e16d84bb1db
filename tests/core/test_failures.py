"""A kernel that fails, or a lack of memory, ends in an error: never in a number, nor in a crash."""

import pickle
import subprocess
import sys
from contextlib import suppress

import numba
import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.inference import nutpie_native
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.failures import NO_MEMORY, OutOfMemoryError, stops_on_failure
from srgp_pymc.numerics.native import each


@numba.njit
def fragile(theta, data, out):
    """A flat density that asks for too much memory where theta is below data[0], or on the call
    that data[1] counts down to."""
    data[1] -= 1
    if theta[0] < data[0] or data[1] == 0:
        out[0] = np.empty(2**58)[int(theta[0])]
    for i in range(len(out)):
        out[i] = 0.0


def fails(call, *args, **options):
    with pytest.raises(srgp.SrgpError) as raised:
        call(*args, **options)
    return raised.value.note.code


def test_each_raises():
    assert each(fragile, [[1.0]], [0, -1], 1) == 0
    assert fails(each, fragile, [[1.0], [-1.0], [1.0]], [0, -1], 1) == "kernel_failed"


def test_a_tape_raises():
    recorded = tape.record(lambda u: each(fragile, u[None], [0, -1], 1)[0, 0] + 3 * u[0], 1)
    assert each(tape.replay, [[2.0]], recorded, 2).tolist() == [[6, 3]]
    assert fails(each, tape.replay, [[-2.0]], recorded, 2) == "kernel_failed"


@pytest.mark.parametrize("mode", ["FAST_COMPILE", "NUMBA"])
def test_a_pymc_graph_raises(mode):
    from srgp_pymc.models.graph.ops import log_density

    # isort: split
    import pytensor
    import pytensor.tensor as pt

    x, data = pt.dscalar(), pt.dvector()
    function = pytensor.function([x, data], log_density(fragile, [x], data), mode=mode)
    assert function(1.0, [0, -1]) == 0
    with pytest.raises(srgp.SrgpError, match="memory ran out"):
        function(-1.0, [0, -1])


@pytest.mark.parametrize("call", [5, 500], ids=["choosing a start", "sampling"])
@pytest.mark.parametrize("public", [False, True])
def test_one_failure_stops_a_fit_quietly(example, monkeypatch, capfd, public, call):
    joint = SingleStockPlan.joint

    def with_fragile(plan, params):
        return joint(plan, params) + each(fragile, params["sigma2"][:, None], [0, call], 1)[:, 0]

    monkeypatch.setattr(SingleStockPlan, "joint", with_fragile)
    if public:
        monkeypatch.setitem(sys.modules, nutpie_native.__name__, None)
    assert fails(srgp.fit, example, "ricker", seed=1, chains=2, cores=1) == "kernel_failed"
    assert not capfd.readouterr().err


def test_a_failure_that_a_sampler_takes_for_a_divergence_still_stops_it():
    @stops_on_failure
    def sampler():
        with suppress(Exception):
            each(fragile, [[-1.0]], [0, -1], 1)

    assert fails(sampler) == "kernel_failed"


def test_numpys_lack_of_memory_in_a_fit_is_our_error_too(example, monkeypatch):
    monkeypatch.setattr(SingleStockPlan, "restore", lambda *_: np.empty(2**58))
    assert fails(srgp.fit, example, "ricker", draws=10, tune=10) == "out_of_memory"


def test_the_error_is_a_memory_error_and_crosses_processes():
    error = pickle.loads(pickle.dumps(OutOfMemoryError(NO_MEMORY)))
    assert isinstance(error, MemoryError)
    assert error.note.code == "out_of_memory"


CAPPED = """
import resource, psutil, srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.registry import plan_for

data = srgp.simulate("sugeno_mild", n=10_000, seed=1)
plan = plan_for("conditional_gp", data)
wiggly = plan_for("conditional_gp", data, {"phi": 1e6})  # whose rank is in the thousands

def fit():
    idata = srgp.fit(data, seed=1, draws=3, tune=3, chains=1)
    return float(idata.posterior["ln_alpha"].sum())

def report(call, room=None):
    _, hard = before = resource.getrlimit(resource.RLIMIT_AS)
    if room is not None:
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + room, hard))
    try:
        with collecting():
            print(call())
    except srgp.SrgpError as error:
        print(error.note.code)
    resource.setrlimit(resource.RLIMIT_AS, before)

report(fit)
report(fit, 200_000_000)
report(fit, 0)
report(lambda: wiggly.log_density(wiggly.start()[None])[0], 10_000_000)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_ten_thousand_pairs_under_a_cap_on_memory_are_right_or_an_error():
    """A matrix of all pairs would take 800 MB."""
    run = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    free, *capped = run.stdout.split()
    assert np.isfinite(float(free))
    assert capped == [free, "out_of_memory", "kernel_failed"]
