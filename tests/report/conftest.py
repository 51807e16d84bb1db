import pytest

import srgp_pymc as srgp


@pytest.fixture(scope="session")
def traces(example):
    names = ("conditional_gp", "ricker")
    return {name: srgp.fit(example, name, "quadrature", seed=1, draws=500) for name in names}
