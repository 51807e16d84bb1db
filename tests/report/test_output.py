import errno
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.errors import SrgpError
from srgp_pymc.report.document import Figure, Report, Section, Table
from srgp_pymc.report.output import claim
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label
from tests.report.office import assessment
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
    with pytest.raises(SrgpError, match="overwrite=True"):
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


def lock(monkeypatch, path, error):
    """Refuse to move or replace a file, as Windows does while Excel has it open."""
    replace = Path.replace

    def guarded(source, target):
        if path in (source, target):
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)


@pytest.mark.parametrize("name", ["report.html", "a.csv", "b.csv", "c.csv", "results.json"])
def test_a_locked_file_costs_neither_the_old_results_nor_the_new(tmp_path, monkeypatch, name):
    out, new = tmp_path / "out", Report("second", [], tables={"b": FRAME + 1, "c": FRAME})
    write(out, Report("first", [], tables={"a": FRAME, "b": FRAME}))
    before, expected = contents(out), contents(write(tmp_path / "free", new).parent)
    lock(monkeypatch, out / name, PermissionError(errno.EACCES, "Access is denied"))
    for spare in ("new-results", "new-results-2"):
        with pytest.raises(SrgpError, match=f"{name}.*Excel.*{spare}"):
            write(out, new, overwrite=True)
    for spare in ("new-results", "new-results-2"):
        assert contents((out / spare).rename(tmp_path / spare)) == expected
    assert contents(out) == before


def test_ctrl_c_among_the_moves_puts_the_earlier_results_back(tmp_path, monkeypatch):
    write(tmp_path, Report("first", [], tables={"a": FRAME}))
    before = contents(tmp_path)
    lock(monkeypatch, tmp_path / "b.csv", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, Report("T", [], tables={"a": FRAME + 1, "b": FRAME}), overwrite=True)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_earlier_results_whole(tmp_path, traces, full_disk, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    write(tmp_path / "out", Report("first", [], tables={"t": FRAME}))
    before = contents(tmp_path / "out")
    with pytest.raises(SrgpError, match="directory= another folder"), full_disk(20_000):
        write(tmp_path / "out", Report("second", [], traces=traces), overwrite=True)
    assert contents(tmp_path / "out") == before
    assert os.listdir(tmp_path) == ["out"]


def test_results_that_their_disk_refuses_are_kept_on_another(tmp_path, monkeypatch):
    def full_once(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        raise OSError(errno.ENOSPC, "No space left on device")

    fsync = os.fsync
    monkeypatch.setattr(os, "fsync", full_once)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(SrgpError, match="No space left") as error:
        write(tmp_path / "out", Report("T", [], tables={"t": FRAME}))
    (kept,) = tmp_path.iterdir()
    assert str(kept) in str(error.value)
    assert set(contents(kept)) == {"report.html", "results.json", "t.csv"}


def test_one_run_holds_a_folder_at_a_time(tmp_path):
    folder = tmp_path / "new"
    with claim(folder), pytest.raises(SrgpError, match="Another run"):
        write(folder, Report("T", []))
    assert not folder.exists()


@pytest.mark.parametrize("where", ["file", "file/below"])
def test_a_place_that_is_no_folder_is_refused(tmp_path, where):
    (tmp_path / "file").touch()
    with pytest.raises(SrgpError, match="directory="):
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


@pytest.mark.parametrize("name", ["report.html", "results.json", "t.csv"])
def test_a_read_only_file_is_refused_before_any_work(tmp_path, name):
    write(tmp_path, Report("first", [], tables={"t": FRAME}))
    (tmp_path / name).chmod(0o444)
    with pytest.raises(SrgpError) as refusal, claim(tmp_path, overwrite=True):
        pytest.fail("The folder was claimed.")
    note = refusal.value.note
    assert (note.code, note.values["files"]) == ("read_only", [name])
    assert "--out" in note.worded("terminal")


def test_a_file_made_read_only_during_the_run_is_kept_and_so_are_the_new_results(tmp_path):
    write(tmp_path, Report("first", [], tables={"t": FRAME}))
    with claim(tmp_path, overwrite=True) as out:
        (tmp_path / "t.csv").chmod(0o444)
        with pytest.raises(SrgpError, match="read-only"):
            out.write(Report("second", [], tables={"t": FRAME + 1}))
    assert "first" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "second" in (tmp_path / "new-results" / "report.html").read_text(encoding="utf-8")


def test_an_assessment_is_written_for_word_and_excel_beside_the_users_own(tmp_path):
    drawn = []
    report = assessment(Section("S", figures=[Figure("f", drawn.append, size=(1, 1))]))
    (tmp_path / "report.docx").write_text("mine")
    for _ in range(2):
        write(tmp_path, report, overwrite=True)
    assert len(drawn) == 2
    assert (tmp_path / "report.docx").read_text() == "mine"
    listed = json.loads((tmp_path / "results.json").read_bytes())["files"]
    assert listed == ["figure-01.svg", "report-2.docx", "tables.xlsx"]
    assert set(contents(tmp_path)) == {"report.html", "results.json", "report.docx", *listed}


@pytest.mark.parametrize("name", ["report.docx", "tables.xlsx"])
def test_a_file_open_in_word_or_excel_costs_no_results(tmp_path, monkeypatch, name):
    write(tmp_path, assessment(title="first"))
    before = contents(tmp_path)
    lock(monkeypatch, tmp_path / name, PermissionError(errno.EACCES, "Access is denied"))
    with pytest.raises(SrgpError, match=f"{name}.*Word"):
        write(tmp_path, assessment(title="second"), overwrite=True)
    assert set(contents(tmp_path / "new-results")) == set(before)
    assert {name: (tmp_path / name).read_bytes() for name in before} == before


def test_an_attachment_is_written_as_it_is_and_replaced_with_the_rest(tmp_path):
    write(tmp_path, Report("T", [], attachments={"../kept.json": b"{}"}))
    assert contents(tmp_path)["kept.json"] == b"{}"
    write(tmp_path, Report("T", []), overwrite=True)
    assert set(contents(tmp_path)) == {"report.html", "results.json"}
