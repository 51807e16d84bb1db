"""Our writer against xarray's."""

import io

import numpy as np
import pytest
import xarray as xr

from srgp_pymc.netcdf import to_netcdf

PLAIN = xr.Dataset(
    {
        "x": (("draw", "stock"), [[1.5, np.nan], [np.inf, 0], [1, 2]], {"units": "t"}),
        "same_length": (("stock", "unlabelled"), np.eye(2, dtype=np.float32)),
        "diverging": ("draw", [True, False, True]),
        "steps": ("draw", np.array([1, 2, 2**63], np.uint64)),
        "scalar": 3,
        "word": "鮭",
    },
    {"draw": [0, 1, 2], "stock": ["Å", ""], "censored": ("draw", [False, True, False])},
    {"seed": 1, "k": 0.5, "method": "π", "none": "", "dims": ["chain", "draw"], "one": ["a"]},
)
UNUSUAL = {
    "dates": PLAIN.assign(day=np.datetime64("2020-01-01", "ns")),
    "empty": PLAIN.assign(nothing=("zero", [])),
    "empty attribute": PLAIN.assign_attrs(notes=[]),
    "spaces": PLAIN.rename(x="sea temperature"),
}


def read(content):
    return xr.load_datatree(io.BytesIO(content), engine="h5netcdf")


@pytest.mark.parametrize("name", ["plain", *UNUSUAL])
def test_a_file_reads_back_as_xarrays_own_does(name, monkeypatch):
    tree = xr.DataTree.from_dict({"a": UNUSUAL.get(name, PLAIN), "b": PLAIN[["x"]].isel(draw=[0])})
    expected = read(tree.to_netcdf(engine="h5netcdf"))
    if name == "plain":
        monkeypatch.setattr(xr.DataTree, "to_netcdf", None)
    found = read(to_netcdf(tree))
    xr.testing.assert_identical(found, expected)
    assert found["a"].to_dataset().dtypes == expected["a"].to_dataset().dtypes
