"""Checkpoints that earlier code wrote of saved/checkpoints/simulated.csv. Never regenerate them.

The "released" ones are version 0.1.0's. The "resolved" ones are keyed on the resolved priors.
"""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import xarray as xr
from pandas.testing import assert_frame_equal

import srgp_pymc as srgp
from srgp_pymc.inference.hartmann import variants
from srgp_pymc.inference.survey import run
from srgp_pymc.models.hartmann.plan import HartmannPlan
from srgp_pymc.models.noise import NoiseKind
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import coded
from tests.core.fits import quietly

SAVED = Path(__file__).with_name("saved") / "checkpoints"
SAMPLER = {"draws": 70, "chains": 2}
pytestmark = pytest.mark.parametrize("kind", ["released", "resolved"])


@pytest.fixture
def stocks():
    """As read today, with notes and a fishery that they did not have then."""
    read = quietly(srgp.read_stocks, SAVED / "simulated.csv", spr0="spr")
    added = {"notes": ["A later note."], "fishery": srgp.Fishery([2000, 2001], catch=[5, 6])}
    return {name: stock.replace(**added) for name, stock in read.items()}


@pytest.fixture
def rows(kind, tmp_path):
    return shutil.copy(SAVED / f"{kind}-survey.jsonl", tmp_path)


@pytest.fixture
def folder(kind, tmp_path, monkeypatch):
    """Any variant that is not found in it fails."""

    def refuse(*args, **options):
        raise srgp.SrgpError("fitted again")

    monkeypatch.setattr(variants, "fit", refuse)
    return shutil.copytree(SAVED / f"{kind}-hartmann", tmp_path / "fits")


def survey(stocks, rows, **options):
    return quietly(srgp.survey, stocks, **{"draws": 50, "checkpoint": rows} | options)


def test_a_survey_resumes_whole_under_any_version_and_notes(stocks, rows, monkeypatch):
    fresh = survey(stocks, None)
    settings = run.checked_settings
    with monkeypatch.context() as later:
        later.setattr(run, "survey_row", lambda *given: pytest.fail("fitted again"))
        later.setattr(
            run, "checked_settings", lambda *given: replace(settings(*given), version="9")
        )
        table = survey(stocks, rows)
    assert table.attrs["resumed"] == 2
    held = [json.loads(line)["result"] for line in Path(rows).read_bytes().splitlines()[1:]]
    assert table["b_msy"].tolist() == [row["b_msy"] for row in held]
    assert_frame_equal(table.drop(columns="notes"), fresh.drop(columns="notes"), rtol=1e-4)
    for cell, expected in zip(table["notes"], fresh["notes"], strict=True):
        assert cell.startswith("A later note.\n") and len(cell.each) == len(expected.each)
    assert coded(table.loc["south", "notes"].each, "no_spr0")


def test_other_data_settings_or_default_priors_are_not_taken(stocks, rows, monkeypatch):
    north = {"north": stocks["north"]}
    assert not survey(north, rows, seed=1).attrs["resumed"]
    assert not survey({"north": stocks["north"].replace(spr0=2)}, rows).attrs["resumed"]
    monkeypatch.setattr(
        NoiseKind, "priors", lambda *_: {"sigma2": srgp.Prior("LogUniform", 1e-3, 9)}
    )
    assert not survey(north, rows).attrs["resumed"]


def test_hartmanns_fits_resume_whole_with_todays_notes(stocks, folder):
    fits = quietly(srgp.fit_multispecies, stocks, "M0", checkpoint=folder, **SAMPLER)
    saved = srgp.load(next(folder.glob("*.nc")))
    assert fits.seed == 7 and set(fits.traces["M0"].children) == set(saved.children)
    xr.testing.assert_identical(fits.traces["M0"]["posterior"], saved["posterior"])
    assert plan_of(fits.traces["M0"]).stocks["north"].notes == stocks["north"].notes


def test_hartmanns_fits_of_anything_else_are_not_taken(stocks, folder, monkeypatch):
    def refused(stocks, **changes):
        with pytest.raises(srgp.SrgpError, match="fitted again"):
            srgp.fit_multispecies(stocks, "M0", checkpoint=folder, **SAMPLER | changes)

    refused(stocks, draws=71)
    refused(stocks, priors={"sigma2": 1})
    refused(stocks | {"north": stocks["north"].without(2003)})
    monkeypatch.setattr(HartmannPlan, "tune", 601)
    refused(stocks)
