import pytest

import srgp_pymc as srgp
from tests.advice.stocks import LIFE
from tests.core.fits import quietly


@pytest.fixture(scope="session")
def biology():
    return srgp.read_biology(LIFE)


@pytest.fixture(scope="session")
def saithe(real_data):
    folder = real_data / "assessment"
    data = quietly(srgp.read_stock, folder / "saithe_sr.csv", lag=0)
    return data, srgp.read_biology(folder / "saithe_at_age.csv")
