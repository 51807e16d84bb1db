import io

import pandas as pd
import pytest

from srgp_pymc.cli import console
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.report.document import Report, Section, Table


def test_names_print_as_they_are(capsys):
    frame = pd.DataFrame({"stock": ["[red]Cod[/red] :fish:\x1b[2J"]})
    tables = [Table("Shown", frame, console=True), Table("Hidden", frame)]
    console.finish(Report("T", ["[/b] found"], sections=[Section("S", tables=tables)]), None)
    printed = capsys.readouterr().out
    assert "[red]Cod[/red] :fish:" in printed
    assert "[/b] found" in printed
    assert "\x1b" not in printed
    assert "Hidden" not in printed


def test_a_caveat_is_printed_once_and_names_flags(capsys):
    again = Note(
        "runs", "The years run together.", Remedy("Fit again with {}.", Setting("noise", "ar1"))
    )
    caveats = [Note("few_years", "few years", subject="ricker"), again] * 2
    console.finish(Report("T", [], [Note("few_years", "few years")]), None, caveats)
    printed = capsys.readouterr().out
    assert printed.count("few years") == printed.count("Fit again with --noise ar1.") == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_table_without_greek_spells_it_and_stays_aligned(encoding, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr("sys.stdout", stream)
    console.show_table("Index", pd.DataFrame({"γ γ γ": [0.71], "ρ": [0.25]}))
    heading, _, row = stream.buffer.getvalue().decode(encoding).splitlines()[-3:]
    assert heading.index("gamma gamma gamma") + 17 == row.index("0.710") + 5
    assert heading.index("rho") + 3 == row.index("0.250") + 5


def test_progress_in_a_log_is_a_line_for_each_step(capsys):
    with console.progress("Compiling") as update:
        for done in range(100):
            update("Sampling", completed=done, total=100)
    assert capsys.readouterr() == ("", "Compiling\nSampling (0 of 100)\n")


def test_headings_break_before_names_do(capsys):
    frame = pd.DataFrame({"model": ["m" * 40]} | {f"wide heading {i}": [0.5] for i in range(5)})
    console.show_table("T", frame)
    assert "m" * 40 in capsys.readouterr().out
