import pytest

from srgp_pymc import simulate, survey

DRAWS = 100


@pytest.fixture(scope="session")
def stocks():
    generators = ["sugeno_ricker", "sugeno_strong", "munch_ricker", "sugeno_mild"] * 2
    return {
        f"stock {i}": simulate(generator, n=15 + i, seed=i).replace(
            group="ab"[i % 2], natural_mortality=0.2
        )
        for i, generator in enumerate(generators)
    }


@pytest.fixture(scope="session")
def table(stocks):
    return survey(stocks, workers=1, draws=DRAWS)
