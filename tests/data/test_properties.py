"""Seeded checks over random layouts and damaged files."""

import io
import re
from pathlib import Path

import numpy as np
import pytest

from srgp_pymc.data import read_stocks
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import coded
from tests.data.layouts import mutated, random_case

CASES = 100
FIELD = sorted(path for path in Path(__file__).with_name("field").rglob("*") if path.is_file())


def read_back(case):
    """Check a case against its truth. Gives the refusal, if there is one."""
    try:
        with collecting():
            stocks = read_stocks(io.BytesIO(case.content), **case.options)
    except SrgpError as error:
        return f"{error} {case.recipe}"
    assert len(stocks) == len(case.truth), case.recipe
    for name, pairs in zip(sorted(stocks), case.truth, strict=True):
        np.testing.assert_allclose(stocks[name].to_frame(), pairs, 1e-9, err_msg=str(case.recipe))
        notes = stocks[name].notes
        named = [c for note in coded(notes, "other_columns") for c in note.values["columns"]]
        assert set(case.unused) <= set(named), case.recipe
        unread = [row for note in coded(notes, "unread_rows") for row in note.values["rows"]]
        # `where` leaves out the rows of a table below too, and the stock's source says so.
        filtered = "where" in case.options and "'below'" in case.recipe and not unread
        assert len(unread) == case.unread or filtered, case.recipe
        assert not [note for note in notes if re.search(r"--\w|\w= ", note.worded("page"))]
    return None


def test_a_known_table_reads_back_with_nothing_left_out_unsaid():
    refusals = list(filter(None, (read_back(random_case(seed)) for seed in range(CASES))))
    # Only a number such as 1.234, with nothing else in the file to settle it, may be refused.
    assert [refusal for refusal in refusals if "decimal=" not in refusal] == []
    assert len(refusals) < CASES / 10


@pytest.mark.parametrize("path", FIELD, ids=lambda path: path.name)
def test_a_damaged_file_gives_usable_pairs_or_our_own_error(path):
    rng = np.random.default_rng(0)
    for _ in range(12):
        try:
            with collecting():
                stocks = read_stocks(io.BytesIO(mutated(path.read_bytes(), rng)))
        except SrgpError as error:
            assert "the table" in str(error)
        else:
            assert all(np.isfinite(stock.y).all() for stock in stocks.values())
