"""No flag of any command is dropped without a word, and none may ask for more than memory holds."""

import argparse

import pytest

import srgp_pymc as srgp
from srgp_pymc.cli import console, liermann
from srgp_pymc.cli.main import COMMANDS, _parser, main
from srgp_pymc.errors import collecting
from srgp_pymc.inference import memory
from srgp_pymc.models.registry import plan_for
from srgp_pymc.notes import worded


def parse(*words):
    """Every command but `app` takes a file, here "f"."""
    return _parser(words[0]).parse_args([w for w in words if (words[0], w) != ("app", "f")])


def two_values(action):
    """Two words that the flag accepts, and reads as different values."""
    found = {}
    for word in action.choices or (
        "20",
        "30",
        "0.2",
        "0.3",
        "1990:2000",
        "1991:2000",
        "a=1",
        "b=2",
    ):
        try:
            found[repr((action.type or str)(word))] = word
        except (ValueError, argparse.ArgumentTypeError):
            continue
    return list(found.values())[:2]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_second_value_is_either_kept_or_refused_by_name(command, capsys):
    flags = _parser(command)._subparsers._group_actions[0].choices[command]._actions
    for action in (a for a in flags if a.option_strings and a.nargs != 0):
        flag, (first, second) = action.option_strings[0], two_values(action)
        alone = getattr(parse(command, "f", flag, second), action.dest)
        try:
            both = getattr(parse(command, "f", flag, first, flag, second), action.dest)
        except SystemExit:
            assert f"{flag}: is given twice" in capsys.readouterr().err
            assert getattr(parse(command, "f", flag, second, flag, second), action.dest) == alone
        else:
            assert both != alone, flag


@pytest.mark.parametrize("flag", ["--out", "--group", "--prior-from"])
def test_an_empty_value_is_refused(flag, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse("depensation", "f", flag, "")
    assert f"{flag}: is empty" in capsys.readouterr().err


def test_depensation_names_the_flags_that_change_nothing():
    with collecting() as caveats:
        words = ("--pooled", "--group", "g", "--recruit-units", "fish")
        liermann._check_flags(parse("depensation", "f", *words))
    assert [note.values["options"] for note in caveats] == [["recruit_units"], ["group"]]


@pytest.mark.parametrize(
    ("flags", "why"),
    [([], "yearly results need spr0"), (["--spr0", "1", "--semelparous"], "the fish spawn once")],
)
def test_a_mortality_that_changes_nothing_is_said(flags, why, example, tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr(console, "show_report", shown.append)
    example.to_frame().to_csv(tmp_path / "s.csv", index=False)
    quick = ["--model", "ricker", "--method", "quadrature", "--draws", "50"]
    assert main(["fit", str(tmp_path / "s.csv"), *quick, "--natural-mortality", "0.2", *flags]) == 0
    said = f"The choice of natural mortality had no effect: {why}. Leave out --natural-mortality."
    assert said in [worded(caveat, "terminal") for caveat in shown[0].caveats]


@pytest.mark.parametrize("flag", ["--draws", "--tune", "--chains"])
@pytest.mark.parametrize("command", ["fit", "survey", "pool", "multispecies", "depensation"])
def test_a_billion_of_anything_is_refused_before_any_work(command, flag, capsys):
    more = {"survey": ["--method", "nuts"], "multispecies": ["--variant", "M0"]}.get(command, [])
    data = "example" if command == "fit" else "example:sim-salmon-1,sim-salmon-2"
    assert main([command, data, flag, "1000000000", *more]) == 2
    assert "Lower --draws, --tune or --chains" in capsys.readouterr().err


def test_a_cap_on_the_process_counts_as_its_memory(example, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (10**9, -1))
    memory.check_draws(plan_for("ricker", example, None), draws=10_000, chains=4)
    with pytest.raises(srgp.SrgpError, match=r"1\.0 GB.*Lower draws= or chains="):
        srgp.fit(example, "ricker", "quadrature", draws=1_000_000)


def test_memory_that_runs_out_all_the_same_is_no_fault_in_srgp(monkeypatch, capsys):
    def exhausted(args):
        raise MemoryError

    monkeypatch.setattr(liermann, "run", exhausted)
    assert main(["depensation", "example"]) == 2
    assert "Memory ran out" in capsys.readouterr().err
