"""Files as their authors saved them, against their model-labelled readings."""

import pandas as pd
import pytest

from srgp_pymc.data import read_stocks
from srgp_pymc.errors import SrgpError, collecting
from tests.data.sample import read


@pytest.mark.parametrize("named", [False, True], ids=["found", "named"])
def test_every_expected_reading(real_data, named):
    expected = pd.read_csv(real_data / "tables" / "EXPECTED.csv")
    assert len(expected) >= 9
    for row in expected.astype(object).where(expected.notna(), None).itertuples():
        path = real_data / "tables" / row.file
        options = {"where": dict([row.filter.split("==")])} if row.filter else {}
        if named:
            options |= {"year": row.year_col, "spawners": row.spawner_col, "lag": row.lag}
            options |= {"recruits": row.recruit_col, "sheet": row.sheet, "header": row.header_row}
        if row.recruit_col is None:
            with pytest.raises(SrgpError, match="columns to sum"):
                read(path, **options)
            continue
        stock, warned = read(path, **options)
        if row.lag and not (named or row.filter):
            assert "No lag was given" in warned
            stock, warned = read(path, lag=row.lag)
            assert "last 3 recruitments" in warned
        zeros = sum(lost.recruits == 0 for lost in stock.left_out)
        found = (len(stock), stock.year[0], stock.year[-1], zeros)
        assert found == (row.n_pairs, row.first_year, row.last_year, row.n_zero_recruits), row.file
        sums = (stock.spawners.sum(), stock.recruits.sum())
        assert sums == pytest.approx((row.sum_S, row.sum_R), abs=1e-3), row.file


def test_a_whole_ices_export(real_data):
    with collecting() as warned:
        stocks = read_stocks(real_data / "tables" / "StockAssessmentGraphs.csv")
    assert len(stocks["cod.27.5a"]) == 65
    assert len(stocks["cod.27.47d20 (17652)"]) == 60
    assert any("cod.27.47d20 is counted 2" in w and "AssessmentKey!=16999" in w for w in warned)
    assert stocks["pok.27.5a"].spawner_units == "tonnes"


def test_skeena(real_data, bc_salmon):
    path = real_data / "skeena_three_species.csv"
    with pytest.raises(SrgpError, match="'species'"):
        read_stocks(path)
    lengths = {name: len(stock) for name, stock in read_stocks(path, stock="species").items()}
    assert lengths == {"chum": 51, "pink": 55, "sockeye": 47}
    chum = read_stocks(path, stock=["stock", "species"])["Area 04 chum"]
    assert chum.recruits == pytest.approx(bc_salmon["Area 04 chum"].recruits)
