import pytest

import srgp_pymc as srgp
from srgp_pymc.errors import collecting


@pytest.fixture(scope="session")
def simulated():
    return srgp.simulate_run(years=30, seed=3)


@pytest.fixture(scope="session")
def frame(simulated):
    return simulated[0].to_frame()


@pytest.fixture(scope="session")
def quick():
    """Short chains, whose warnings of too few draws are expected."""

    def fit(data, model="state_space", **options):
        with collecting():
            settings = {"draws": 250, "tune": 200, "chains": 2, "cores": 1, "seed": 1}
            return srgp.fit(data, model, **settings | options)

    return fit


@pytest.fixture(scope="session")
def ricker(simulated, quick):
    return quick(simulated[0])
