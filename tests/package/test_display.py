"""A result reads well in a terminal and in Jupyter, and is still the type that was released."""

import dataclasses
import inspect
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import srgp_pymc as srgp
from srgp_pymc.display import Shown, cell
from srgp_pymc.errors import collecting
from srgp_pymc.notes import coded, in_attrs
from tests.package.public import public

RAW = re.compile(r"\bnan\b|<NA>|\bNone\b|np\.float|\d{5}(?<![.\d]\d{5})|e\+0\d", re.IGNORECASE)
"""A missing value by its name in code, or a large number without its separators."""
RATES = np.linspace(0, 0.05, 4)
RESULTS = {
    "reference_points": srgp.reference_points,
    "summarize": lambda idata: srgp.summarize(srgp.reference_points(idata)),
    "predict": lambda idata: srgp.predict(idata, [0, 1e4, 1e5]),
    "yield_profile": srgp.yield_profile,
    "loo_predictive": srgp.loo_predictive,
    "equation": srgp.equation,
    "allee_index": srgp.allee_index,
    "log_evidence": lambda idata: srgp.log_evidence(idata, "laplace_metropolis"),
    "diagnose one chain": srgp.diagnose,
    "stock_status": srgp.stock_status,
    "goal": srgp.escapement_goal,
    "no goal": lambda idata: srgp.escapement_goal(idata, 0.999, 0.99),
    "goal beyond the data": lambda idata: srgp.review_goal(srgp.escapement_target(idata), 1e6, 2e6),
    "project": lambda idata: srgp.project(idata, 0.6, ages=3, start=100),
    "no peak in the long run": lambda idata: srgp.long_run(srgp.project(idata, RATES, ages=3)),
    "productivity_change": srgp.productivity_change,
    "retrospective": lambda idata: srgp.retrospective(idata, peels=1, draws=100),
    "sensitivity": lambda idata: srgp.sensitivity(idata, influential=0, draws=100),
}


@pytest.fixture(scope="module")
def idata(example):
    return srgp.fit(example, "ricker", "quadrature", seed=1, draws=200, chains=1)


def quietly(analyse, *given, **options):
    with collecting():
        return analyse(*given, **options)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_no_nan_and_no_bare_thousands(idata, name):
    result = quietly(RESULTS[name], idata)
    for text in (repr(result), re.sub("<[^>]*>", " ", result._repr_html_())):
        assert text.strip()
        assert not RAW.search(text.replace("none in", "")), text


def test_every_public_result_is_shown_the_shared_way():
    for name, item in public().items():
        returned = inspect.isfunction(item) and inspect.signature(item).return_annotation
        if returned in (xr.Dataset, pd.DataFrame) and name != "summarize":
            layers = []
            inspect.unwrap(item, stop=lambda layer, seen=layers: seen.append(layer.__code__))
            assert "showing" in [code.co_name for code in layers], name
        elif dataclasses.is_dataclass(returned) and ".data." not in returned.__module__:
            assert returned.__repr__ is Shown.__repr__ or name in ("assess", "priors_of"), name


@pytest.mark.parametrize(
    ("value", "name", "text"),
    [
        (1234567.8, "msy", "1,234,568"),
        (np.int64(4000), "draws", "4,000"),
        (1985, "last_year", "1985"),
        (0.123456, "", "0.1235"),
        (-0.0, "", "0"),
        (2.5e-7, "", "2.5e-07"),
        (np.inf, "", "inf"),
        (np.True_, "", "True"),
        *((missing, "year", "–") for missing in (np.nan, None, pd.NA)),
    ],
)
def test_a_cell(value, name, text):
    assert cell(value, name) == text


def test_draws_are_shown_by_their_median_and_interval(idata):
    futures = srgp.project(idata, 0.2, ages=3)
    last = np.quantile(futures["spawners"].sel(year=2070), [0.5, 0.025, 0.975]).round(-2)
    assert "2070  {:,.0f} ({:,.0f} to {:,.0f})".format(*last) in repr(futures)
    assert "Part of an xarray Dataset" in repr(futures)
    assert len(repr(futures).splitlines()) < 40


def test_a_bound_is_shown_as_one(example):
    richer = example.replace(recruits=example.recruits * 2)
    idata = srgp.fit(richer, "ricker", "quadrature", seed=1, draws=200, chains=1)
    points = quietly(srgp.reference_points, idata)
    assert re.search(r"b0 +≥ 66,000", repr(points))
    assert "B_0 lies beyond the most spawners" in repr(points)
    assert "a ratio, not an instantaneous" in repr(points)


def test_whatever_is_made_from_a_result_can_be_shown(idata):
    points = srgp.reference_points(idata)
    made = [points.mean(), points / 1000, points.isel(draw=0), points[[]], points.isel(draw=[])]
    made += [points.stack(sample=["chain", "draw"]), points.quantile([0.1, 0.9]), points > 1]
    made += [points.assign(label="<b>"), points.expand_dims(case=["<b>", "c"])]
    for result in made:
        assert "xarray" in repr(result)
        assert "<b>" not in result._repr_html_()


def test_a_dataset_is_still_one(idata, tmp_path):
    futures = quietly(srgp.project, idata, 0.6, ages=3, start=100)
    assert isinstance(futures, xr.Dataset)
    assert pickle.loads(pickle.dumps(futures)).identical(futures)
    futures.to_netcdf(tmp_path / "futures.nc", engine="h5netcdf")
    again = xr.load_dataset(tmp_path / "futures.nc", engine="h5netcdf")
    assert again.equals(futures)
    assert coded(in_attrs(again.attrs), "outside_data") == [futures.attrs["notes"]]


def test_a_table_is_still_a_dataframe(idata, tmp_path):
    table = srgp.stock_status(idata)
    assert type(table.round(2)) is pd.DataFrame
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(table)), table)
    table.to_parquet(tmp_path / "status.parquet")
    pd.testing.assert_frame_equal(table, pd.read_parquet(tmp_path / "status.parquet"))
    pd.testing.assert_frame_equal(pd.DataFrame(table), table)


def test_advice_keeps_the_codes_of_its_notes(idata):
    goal = quietly(srgp.escapement_goal, idata, 0.999, 0.99)
    assert [note.code for note in goal.notes] == ["no_goal"]
    futures = quietly(srgp.project, idata, RATES, ages=3)
    futures.attrs["notes"] = "A user's own."
    codes = [note.code for note in quietly(srgp.long_run, futures).notes]
    assert codes == ["text", "peak_not_bracketed", "risk_not_bracketed"]
