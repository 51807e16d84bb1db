"""Python's `assess` reads whatever the command does."""

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.assessment.inputs import inputs_of
from srgp_pymc.data.run import RunData
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import coded
from tests.data.sample import load
from tests.data.test_joins import AGED, CAUGHT, SPAWNED

BIOLOGY = pd.DataFrame(
    {"year": year, "age": age, "M": m, "maturity": 1, "stock_wt": 1, "selectivity": 1}
    for year, m in ((2000, 0.2), (2001, 0.5))
    for age in (1, 2, 3)
)


def given(data, biology=None, **reading):
    with collecting():
        return inputs_of(data, biology, reading, None)


def test_joined_tables_are_a_run_once_their_error_is_stated():
    tables = [SPAWNED.drop(columns="CV"), CAUGHT, AGED]
    assert coded(given(tables)[0].notes, "counts_exact")
    assert isinstance(given(tables, escapement_cv=0.2)[0], RunData)


def test_a_data_set_is_named_as_on_the_command_line(example):
    assert given("example", years=(2000, 2009))[0] == example.between(2000, 2009)
    with pytest.raises(SrgpError, match="holds pairs"):
        given("example", escapement_cv=0.2)


def test_a_biology_takes_its_options(example):
    stock, _ = given(example, BIOLOGY, biology_years=(2001, 2001), biology_scale=0.5)
    assert stock.spr0 == pytest.approx(0.5 / (1 - np.exp(-0.5)))
    with pytest.raises(SrgpError, match="fbar is for reading a biology"):
        given(example, fbar=(1, 2))


def test_an_assessment_brings_its_own_biology(real_data):
    folder = real_data / "ices" / "cod_taf"
    stock, biology = given(folder)
    assert biology is not None
    assert stock.spr0 == pytest.approx(3.85841, rel=1e-5)
    with collecting():
        assert stock == load(folder)
