import warnings

import pandas as pd
import pytest

from srgp_pymc.cli import console
from srgp_pymc.errors import warn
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


def test_a_caveat_is_printed_once_and_other_warnings_pass(capsys):
    with pytest.warns(RuntimeWarning) as passed, console.collect_caveats() as caveats:
        warn("few years", "few years", "far from the origin")
        warnings.warn("overflow", RuntimeWarning, stacklevel=1)
    console.finish(Report("T", [], ["ricker: few years"]), None, caveats)
    printed = capsys.readouterr().out
    assert len(passed) == 1
    assert printed.count("few years") == printed.count("far from the origin") == 1


def test_progress_in_a_log_is_a_line_for_each_step(capsys):
    with console.progress("Compiling") as update:
        for done in range(100):
            update("Sampling", completed=done, total=100)
    assert capsys.readouterr() == ("", "Compiling\nSampling (0 of 100)\n")
