"""Fixtures for the tests of assessments' files."""

import pytest

from srgp_pymc.errors import collecting
from tests.assessments.simulated import write_taf
from tests.data.conftest import write  # noqa: F401


@pytest.fixture(autouse=True)
def notes():
    """Every caveat that the test raises."""
    with collecting() as raised:
        yield raised


@pytest.fixture
def taf(tmp_path):
    return write_taf(tmp_path / "cod")
