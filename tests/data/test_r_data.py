"""R's own formats. The files are written by rdata."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

from srgp_pymc.data import limits, read_stock, read_stocks
from srgp_pymc.errors import SrgpError
from tests.data.sample import HEADER, ROWS, SPAWNERS, YEARS, assert_sample, read

FRAME = pd.DataFrame(ROWS, columns=HEADER, index=range(1, 9)).astype({"year": "int32"})
VECTORS = {name: FRAME[name].to_numpy() for name in HEADER}


@pytest.fixture
def rds(tmp_path):
    def save(value, **options):
        rdata.write_rds(tmp_path / "table.rds", value, **options)
        return tmp_path / "table.rds"

    return save


@pytest.fixture
def rda(tmp_path):
    def save(**objects):
        rdata.write_rda(tmp_path / "table.RData", objects)
        return tmp_path / "table.RData"

    return save


def with_attributes(values, **attributes):
    """An R vector with a class or dimensions, which rdata cannot make from a Python type."""
    vector = rdata.conversion.convert_python_to_r_object(values)
    pairs = rdata.conversion.convert_python_to_r_data(attributes, file_type="rda")
    vector.attributes, vector.info.attributes = pairs.object, True
    vector.info.object = "class" in attributes
    return vector


def save_object(path, value):
    data = rdata.conversion.convert_python_to_r_data(None)
    data.object = value
    rdata.unparser.unparse_file(path, data)
    return path


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
@pytest.mark.parametrize("file_format", ["xdr", "ascii"])
def test_a_data_frame(rds, compression, file_format):
    assert_sample(read_stock(rds(FRAME, compression=compression, file_format=file_format)))


def test_factors_and_missing_values(rds):
    both = pd.concat([FRAME, FRAME], ignore_index=True)
    both["stock"] = pd.Categorical(["Rivière"] * 8 + ["B"] * 8)
    both["count"] = pd.array([1, None] * 8, dtype="Int32")
    stocks = read_stocks(rds(both), covariates="count")
    assert list(stocks) == ["Rivière", "B"]
    np.testing.assert_array_equal(stocks["B"].covariates["count"], [1, np.nan] * 4)
    assert_sample(read(rds(FRAME.replace(2400, np.nan)))[0], without=[2000])


def test_years_as_row_names(rds):
    named = FRAME.drop(columns="year").set_axis(pd.Index(map(str, YEARS), dtype=object))
    assert_sample(read_stock(rds(named)))


def test_a_matrix(tmp_path):
    names = [np.array(YEARS, dtype=str), np.array(["R(age 0)", "SSB"])]
    values = FRAME[["recruits", "spawners"]].to_numpy().ravel(order="F")
    matrix = with_attributes(values, dim=np.array([8, 2], dtype="int32"), dimnames=names)
    assert_sample(read_stock(save_object(tmp_path / "matrix.rds", matrix), lag=0))


def test_dates(tmp_path):
    frame = rdata.conversion.convert_python_to_r_object(FRAME)
    days = np.array([f"{year}-06-30" for year in YEARS], dtype="datetime64[D]").astype(float)
    frame.value[0] = with_attributes(days, **{"class": np.array(["Date"])})
    assert_sample(read_stock(save_object(tmp_path / "dates.rds", frame)))


def test_vectors_in_a_list_or_a_workspace(rds, rda):
    assert_sample(read_stock(rds(VECTORS | {"n": 8, "prior": np.array([0.0, 1.0])})))
    assert_sample(read_stock(rda(**VECTORS, note="loose")))


def test_several_objects_are_the_users_choice(rda):
    other = pd.DataFrame({"length": SPAWNERS, "weight": SPAWNERS})
    assert_sample(read_stock(rda(sizes=other, fit={"table": FRAME})))
    path = rda(alder=FRAME[:6], fit={"table": FRAME}, sizes=other)
    with pytest.raises(SrgpError, match=r"'alder', 'fit\$table'\. Choose with sheet="):
        read_stock(path)
    assert_sample(read_stock(path, sheet="fit$table"))
    assert list(read_stocks(path, sheet="*")) == ["alder", "fit$table"]


def test_refusals(rds, write, monkeypatch):
    with pytest.raises(SrgpError, match="no data frame in it"):
        read_stock(rds("words"))
    with pytest.raises(SrgpError, match="R data, so header="):
        read_stock(rds(FRAME), header=2)
    with pytest.raises(SrgpError, match="damaged"):
        read_stock(write(rds(FRAME).read_bytes()[:-30]))
    with pytest.raises(SrgpError, match="R data that cannot be read"):
        read_stock(write(rds(FRAME, compression=None).read_bytes()[:-30]))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(SrgpError, match="too large when unpacked"):
        read_stock(rds(np.zeros(10_000)))


def test_a_huge_sequence_is_refused_before_it_is_expanded(write):
    content = gzip.decompress((Path(__file__).parent / "field" / "workspace.rdata").read_bytes())
    start = content.index(struct.pack(">d", 12), content.index(b"compact_intseq"))
    with pytest.raises(SrgpError, match="2,000,000,000 cells"):
        read_stock(write(content[:start] + struct.pack(">d", 2e9) + content[start + 8 :]))
