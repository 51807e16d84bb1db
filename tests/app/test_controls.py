"""The controls are the command's flags, and a remedy's button sets them."""

import argparse
import io
import shlex
from pathlib import Path

import pytest

import srgp_pymc as srgp
from srgp_pymc.app import remedies, tasks
from srgp_pymc.app.controls import FLAGS
from srgp_pymc.app.files import EXAMPLES, Files
from srgp_pymc.app.job import Job
from srgp_pymc.assessment.request import GIVE_SPR0
from srgp_pymc.cli import assess
from srgp_pymc.cli.biology import load_biology
from srgp_pymc.cli.inputs import load_stock
from srgp_pymc.cli.state_space import run_or_pairs
from srgp_pymc.data.validate import years_until
from srgp_pymc.errors import collecting
from srgp_pymc.notes import Remedy, Setting
from tests.advice.stocks import LIFE

FIELD = Path(__file__).parents[1] / "data" / "field"


def parsed(words):
    assess.configure(parser := argparse.ArgumentParser(allow_abbrev=False))
    return parser.parse_args(words)


def read(files, **form):
    return tasks.read(print, files.folder, Job.of(form, files.sources, files.biology))


@pytest.mark.parametrize("control", FLAGS.values(), ids=FLAGS)
def test_every_control_reaches_assess(control):
    typed = {"where": "a=b", "biology-column": "M=b", "decimal": ",", "b0-share": "0.4"}
    base = {"kind": (*control.kinds, "other")[0], "seed": "0"}
    job = Job.of(base | {control.flag: typed.get(control.flag, "3")}, ("t.csv",), ())
    assert job.call() != Job.of(base, ("t.csv",), ()).call()


def test_the_command_shown_reads_what_the_app_read(tmp_path, monkeypatch):
    table = srgp.datasets.example().to_frame().assign(river="Big Creek")
    files = Files.uploaded(tmp_path, [("my cod.csv", io.BytesIO(table.to_csv().encode()))])
    life = LIFE.rename(columns={"M": "deaths"}).to_csv(index=False)
    files = files.with_biology([("life.csv", io.BytesIO(life.encode()))])
    form = {"kind": "by-age", "lag": "2", "where": "river=Big Creek", "missing": "-9\n-99"}
    form |= {"exclude-years": "1990:1991", "biology-column": "M=deaths", "no-plus-group": "on"}
    found = read(files, **form, **{"current-goal": "not for this kind"})
    assert found.error is None and len(found.every_year) == len(found.stock) + 2

    monkeypatch.chdir(files.folder)
    args = parsed(shlex.split(found.job.command())[2:])
    with collecting():
        assert run_or_pairs(args, lambda: load_stock(args, quiet=True)) == found.stock
        assert not load_biology(args).plus_group


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_each_example_is_read_as_its_kind(example, tmp_path):
    found = read(Files.example(tmp_path, example), kind=example.kind)
    assert (found.error, found.kind) == (None, example.kind)
    assert found.stock.spr0 == pytest.approx(2.9 if example.biology else 1, rel=1e-4)


@pytest.mark.parametrize("file", sorted(FIELD.rglob("*.*")), ids=lambda file: file.name)
def test_each_awkward_file_is_shown_and_its_buttons_give_valid_settings(file, tmp_path):
    files = Files.uploaded(tmp_path, [(file.name, io.BytesIO(file.read_bytes()))])
    found = read(files, seed="0")
    assert found.stock is not None or (found.error and found.top.rows)
    for note in filter(None, [found.error, *found.notes]):
        assert str(tmp_path) not in note
        advice = [
            p for remedy in getattr(note, "remedies", ()) for p in remedies.pieces(remedy, {})
        ]
        for button in (p for p in advice if isinstance(p, remedies.Button) and not p.focus):
            assert (
                Job.of(button.values | {"seed": "0"}, files.sources, ()).call() != found.job.call()
            )


@pytest.mark.parametrize(
    ("setting", "values"),
    [
        (Setting("where", {"kind !=": ["a", "b"]}), {"where": "x=1\nkind !=a\nkind !=b"}),
        (Setting("recruits", ["A, old", "B"]), {"recruits": "A, old\nB"}),
        (years_until(2001), {"years": ":2001"}),
        (Setting("partial_sums", True), {"partial-sums": "on"}),
        (Setting("fbar", (2, 4), "--fbar 2:4"), {"kind": "by-age", "fbar": "2:4"}),
    ],
)
def test_a_remedy_with_a_value_sets_it(setting, values):
    _, button, _ = remedies.pieces(Remedy("Set {}.", setting), {"where": "x=1"})
    assert (button.values, button.focus) == (values, "")


def test_nobody_is_asked_for_spr0_who_has_salmon_or_a_biology():
    salmon, biology, _ = (p for p in remedies.pieces(GIVE_SPR0, {}) if not isinstance(p, str))
    assert salmon.values == {"kind": "salmon"}
    assert (biology.values, biology.focus) == ({"kind": "by-age"}, "biology")
    assert remedies.pieces(Remedy("Fit again with {}.", Setting("noise", "iid")), {}) == []
