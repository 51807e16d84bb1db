"""Saving and loading, and the promise that a saved file opens in every later release."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import srgp_pymc as srgp
from srgp_pymc.models.plan import FORMAT
from srgp_pymc.models.registry import plan_of
from tests.core.fits import quietly

SAVED = Path(__file__).with_name("saved")
# What each file gave when it was written: the model's name, and an analysis with its value.
EXPECTED = json.loads((SAVED / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def idata():
    return srgp.load(SAVED / "format1-conditional_gp.nc")


def test_every_format_has_a_saved_file():
    assert {path.name for path in SAVED.glob("*.nc")} == set(EXPECTED)
    assert {name.split("-")[0] for name in EXPECTED} == {f"format{v + 1}" for v in range(FORMAT)}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_released_file_opens_whole_and_means_the_same(name):
    idata = srgp.load(SAVED / name)
    assert {"posterior", "sample_stats", "observed_data", "log_likelihood"} < set(idata.children)
    plan = plan_of(idata)
    stored = idata["log_likelihood"][plan.observed_name].values
    params = plan.params(idata["posterior"])
    np.testing.assert_allclose(plan.pointwise(params).reshape(stored.shape), stored, atol=1e-5)
    # The evidence is given only while the sampled density can be rebuilt.
    density = plan.log_density(plan.unconstrain(params))
    if "solver_z" in params:
        density -= np.sum(params["solver_z"] ** 2, axis=1) / 2
    assert np.ptp(density - idata["sample_stats"]["logp"].values.ravel()) < 1e-3
    analysis, variable, median, tolerance = EXPECTED[name]
    result = quietly(getattr(srgp, analysis), idata)
    assert float(result[variable].median()) == pytest.approx(median, abs=tolerance)


def test_a_round_trip_changes_nothing(idata, tmp_path):
    again = srgp.load(srgp.save(idata, tmp_path / "new folder" / "stock é.nc"))
    xr.testing.assert_identical(again, idata)
    assert srgp.priors_of(again) == srgp.priors_of(idata)
    assert plan_of(again).data == plan_of(idata).data


def test_a_failed_save_keeps_the_earlier_file(idata, tmp_path, full_disk):
    path = srgp.save(idata, tmp_path / "trace.nc")
    before = path.read_bytes()
    for room in (0, 3000, len(before) // 2, len(before) - 1):
        with pytest.raises(srgp.SrgpError, match=r"Cannot write .*trace\.nc"), full_disk(room):
            srgp.save(idata, path)
        assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_unreadable_files_get_a_reason(idata, tmp_path):
    whole = (SAVED / "format1-conditional_gp.nc").read_bytes()
    (tmp_path / "cut.nc").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "text.nc").write_text("year,spawners")
    idata.drop_nodes("constant_data").to_netcdf(tmp_path / "other.nc", engine="h5netcdf")
    idata["constant_data"]["srgp_format"].values[:] = FORMAT + 1
    idata.to_netcdf(tmp_path / "newer.nc", engine="h5netcdf")
    reasons = {"cut": "damaged", "text": "not a saved trace", "absent": "no file"}
    for name, reason in (reasons | {"other": "which model", "newer": "newer srgp-pymc"}).items():
        with pytest.raises(srgp.SrgpError, match=reason):
            srgp.load(tmp_path / f"{name}.nc")
