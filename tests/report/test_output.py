import json

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.errors import SrgpError
from srgp_pymc.report.document import Figure, Report, Section, Table
from srgp_pymc.report.output import claim
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label
from tests.report.page import Page

FRAME = pd.DataFrame({"a": [1.0, np.nan]})


def write(folder, report, **options):
    with claim(folder, **options) as out:
        return out.write(report)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_results_are_strict_json(tmp_path):
    results = {"pi": np.float32(0.5), "table": FRAME, "k": np.array([np.inf, 1])}
    write(tmp_path, Report("T", ["found"], ["doubt", "doubt"], results=results))
    stored = json.loads((tmp_path / "results.json").read_text())
    assert stored["caveats"] == ["doubt"]
    assert (stored["pi"], stored["k"]) == (0.5, [None, 1])
    assert stored["table"] == [{"a": 1}, {"a": None}]


def test_earlier_results_are_kept_unless_asked(tmp_path):
    write(tmp_path, Report("first", [], tables={"old": FRAME}))
    before = contents(tmp_path)
    with pytest.raises(SrgpError, match="--overwrite"):
        write(tmp_path, Report("second", []))
    assert contents(tmp_path) == before
    write(tmp_path, Report("second", [], tables={"new": FRAME}), overwrite=True)
    assert set(contents(tmp_path)) == {"report.html", "results.json", "new.csv"}


def test_the_users_own_files_are_never_replaced(tmp_path):
    (tmp_path / "data.csv").write_text("mine")
    for _ in range(2):
        write(tmp_path, Report("T", [], tables={"data": FRAME}), overwrite=True)
    assert (tmp_path / "data.csv").read_text() == "mine"
    assert set(contents(tmp_path)) == {"report.html", "results.json", "data.csv", "data-2.csv"}


def test_names_that_share_a_stem_get_a_file_each(tmp_path):
    write(tmp_path, Report("T", [], tables={"a/b": FRAME, "A b": FRAME}))
    assert {path.name for path in tmp_path.glob("*.csv")} == {"a_b.csv", "A_b-2.csv"}


def test_an_interrupted_write_leaves_the_earlier_results_whole(tmp_path):
    def interrupt(ax):
        raise KeyboardInterrupt

    write(tmp_path, Report("first", [], tables={"t": FRAME}))
    before = contents(tmp_path)
    sections = [Section("S", figures=[Figure("f", interrupt)])]
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, Report("second", [], [], sections, tables={"t": FRAME + 1}), overwrite=True)
    assert contents(tmp_path) == before


def test_one_run_holds_a_folder_at_a_time(tmp_path):
    folder = tmp_path / "new"
    with claim(folder), pytest.raises(SrgpError, match="Another run"):
        write(folder, Report("T", []))
    assert not folder.exists()


@pytest.mark.parametrize("where", ["file", "file/below"])
def test_a_place_that_is_no_folder_is_refused(tmp_path, where):
    (tmp_path / "file").touch()
    with pytest.raises(SrgpError, match="--out"):
        write(tmp_path / where, Report("T", []))


@pytest.mark.parametrize("name", ["<b>Cod</b> & 'co'", r"_$\oops$ 50%", "鮭川"])
def test_a_name_is_text_all_over_the_page(tmp_path, name):
    def draw(ax):
        ax.plot([0, 1], label=plot_label(name))
        style.legend(ax)

    table = Table(name, pd.DataFrame({name: [name]}))
    section = Section(name, name, [Figure(name, draw)], [table])
    page = Page(write(tmp_path, Report(name, [name], [name], [section])))
    assert "b" not in page.tags
    assert page.text.count(name) == 11
    assert name in page.figure_texts()[0]
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
