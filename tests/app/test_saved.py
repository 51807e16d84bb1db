"""Saved results open, whoever saved them, and a hostile one reads and writes nothing.

The files in saved/ are real results on simulated stocks, cut to a few draws and tables. Never
make them again: they show that what was once saved still opens.
"""

import io
import json
import zipfile

import h5py
import numpy as np
import pytest

from srgp_pymc.data import limits
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.report.saved import load_assessment
from tests.app.driving import SAVED


def code_of(work):
    with pytest.raises(SrgpError) as refused:
        work()
    return refused.value.note.code


def unpacked(name, folder):
    with zipfile.ZipFile(SAVED / f"{name}.zip") as saved:
        saved.extractall(folder)
    return folder / "results"


def edit(folder, change):
    results = json.loads((folder / "results.json").read_text())
    change(results)
    (folder / "results.json").write_text(json.dumps(results))


def test_format_1_gives_the_figures_that_it_gave():
    salmon, aged = (load_assessment(SAVED / f"format1-{k}.zip") for k in ("salmon", "by-age"))
    assert list(salmon.traces) == ["schnute_gp", "ricker"] and len(salmon.tables["data"]) == 40
    assert salmon.answers.loc["Goal", "text"].startswith("Aim for an escapement of 14,100 fish")
    with collecting():
        goal, f = salmon.what_if(goal=(8000, 12_000)).numbers["goal"], aged.what_if(f=0.3).numbers
    # The curves are drawn anew from 60 draws of their parameters. The futures are saved whole.
    assert goal["expected_yield"] == pytest.approx(12_740, rel=0.1)
    assert f["catch"] == pytest.approx(7249, rel=0.001)


def test_the_releases_results_open_without_options():
    saved = load_assessment(SAVED / "release.zip")
    assert "Status" in saved.answers.index and list(saved.traces) == ["schnute_gp"]
    assert code_of(saved.what_if) == "saved_without_options"


def test_a_newer_or_a_damaged_result_says_so(tmp_path):
    folder = unpacked("format1-salmon", tmp_path)
    edit(folder, lambda results: results["what_if"].pop("models"))
    assert code_of(load_assessment(folder).what_if) == "damaged_result"
    edit(folder, lambda results: results["what_if"].update(format=2))
    assert code_of(load_assessment(folder).what_if) == "saved_by_newer"
    (folder / "ricker.nc").write_bytes(b"cut short")
    assert code_of(lambda: load_assessment(folder)) == "damaged_result"
    (folder / "ricker.nc").unlink()
    assert code_of(lambda: load_assessment(folder)) == "damaged_result"
    edit(folder, lambda results: results.pop("answers"))
    assert code_of(lambda: load_assessment(folder)) == "not_an_assessment"
    assert code_of(lambda: load_assessment(tmp_path / "nowhere")) == "no_result"
    assert code_of(lambda: load_assessment(folder / "data.csv")) == "bad_zip"


@pytest.mark.parametrize("name", ["../out.csv", "/out.csv", "a\\..\\..\\out.csv", "C:out.csv"])
def test_no_name_leads_out_of_the_result(name, tmp_path):
    with zipfile.ZipFile(archive := tmp_path / "results.zip", "w") as packed:
        packed.writestr(name, "1")
    assert code_of(lambda: load_assessment(archive)) == "bad_file_name"
    folder = unpacked("release", tmp_path)
    edit(folder, lambda results: results["files"].append(name))
    assert code_of(lambda: load_assessment(folder)) == "bad_file_name"


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_FILES"])
def test_a_zip_past_the_limits_is_not_unpacked(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(SrgpError, match=r"release\.zip .*limit"):
        load_assessment(SAVED / "release.zip")


@pytest.mark.parametrize("trick", ["link", "storage", "size"])
def test_a_trace_that_points_elsewhere_or_swells_is_refused(trick, tmp_path):
    folder = unpacked("release", tmp_path)
    (other := tmp_path / "other").write_bytes(bytes(8))
    with h5py.File(folder / "schnute_gp.nc", "a") as trace:
        if trick == "link":
            trace["more"] = h5py.ExternalLink(str(other), "/")
        elif trick == "storage":
            trace.create_dataset("more", (1,), float, external=[(str(other), 0, 8)])
        else:
            trace.create_dataset("more", (10**10,), float, chunks=(10,))
    with pytest.raises(SrgpError, match="too large" if trick == "size" else "another file"):
        load_assessment(folder)


@pytest.mark.parametrize(
    "change",
    [
        lambda arrays: {"biology_year": arrays["biology_year"] + 5},
        lambda arrays: {"log_recruits": arrays["log_recruits"][:3]},
        lambda arrays: {"ages": np.array([print, print])},
    ],
    ids=["index", "shape", "pickle"],
)
def test_futures_that_the_kernel_would_misread_are_refused(change, tmp_path):
    file = unpacked("format1-by-age", tmp_path) / "ices_futures.npz"
    arrays = dict(np.load(io.BytesIO(file.read_bytes())))
    np.savez(file, **arrays | change(arrays))
    assert code_of(load_assessment(tmp_path).what_if) == "damaged_result"
