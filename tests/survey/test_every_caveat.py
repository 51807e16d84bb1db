"""Each command on many stocks puts all the caveats of its run on its page."""

import html
from pathlib import Path
from types import SimpleNamespace

import pytest

from srgp_pymc import errors
from srgp_pymc.cli.main import main
from srgp_pymc.notes import coded
from srgp_pymc.report.drawing import Picture

FILE = Path(__file__).parents[1] / "package" / "saved" / "checkpoints" / "simulated.csv"
QUICK = "--draws 100 --tune 100 --chains 2 --cores 1 --seed 1"
COMMANDS = {
    "survey": "--draws 50 --workers 1",
    "pool": QUICK,
    "multispecies": f"--variant M0 {QUICK}",
    "depensation": f"--min-years 5 {QUICK}",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_note_that_is_raised_reaches_the_page(command, tmp_path, monkeypatch):
    raised = set()

    lists = errors._collected

    def overhear(notes):
        raised.update(notes)
        lists.get().extend(notes)

    listener = SimpleNamespace(extend=overhear)
    tapped = SimpleNamespace(set=lists.set, reset=lists.reset, get=lambda: listener)
    monkeypatch.setattr(errors, "_collected", tapped)
    monkeypatch.setattr("srgp_pymc.report.files.drawn", lambda figure, png: Picture(b""))
    flags = f"--spr0 1 --exclude-years 1800 {COMMANDS[command]}".split()
    assert main([command, str(FILE), *flags, "--out", str(tmp_path / "out")]) == 0
    page = html.unescape((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    assert len(raised) > 3
    merged = coded(raised, "high_pareto_k")  # One note stands for those of all the models.
    assert all(point in page for note in merged for point in note.values["points"])
    assert not [note for note in raised.difference(merged) if note.fact not in page]
    assert "--recruits" not in page
