import subprocess
import sys

import pytest

from srgp_pymc.cli.main import main
from srgp_pymc.errors import SrgpError
from tests.data.sample import RECRUITS, ROWS, load, text


def test_flags_reach_the_reader(write, capsys):
    rows = [(river, y, s, r - 1, 1, y - 2000) for river in "AB" for y, s, r in ROWS]
    path = write(
        text(("river", "t", "adults", "young (wild, fish)", "more", "sst"), rows, sep="\t")
    )
    flags = "--year t --spawners adults --lag 1 --where river=B --spr0 2.5 --covariate sst"
    stock = load(path, *flags.split(), "--years", "1998:", "--recruits", "young (wild, fish),more")
    assert (stock.name, stock.spr0, stock.recruits.tolist()) == ("B", 2.5, RECRUITS[2:])
    assert stock.covariates["sst"].tolist() == [-2, -1, 0, 1, 2, 3]
    assert "spawners = 'adults'" in capsys.readouterr().err


def test_built_in_data(example):
    assert load("example") == example
    changed = load("example", "--spr0", "1", "--years", "2000:2009", "--name", "mine")
    assert (changed.spr0, len(changed), changed.name) == (1, 10, "mine")
    assert len(load("example", "--where", "group=salmon", many=True)) == 6
    picked = load("example:SIM-SALMON-2,sim-groundfish-1", many=True)
    assert list(picked) == ["sim-salmon-2", "sim-groundfish-1"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("example --lag 2", "--lag. applies to files"),
        ("example --covariate flow", "no covariate 'flow'"),
        ("example --spr0 high", "must be one positive number"),
        ("example --years 2019:", "too little"),
        ("example:salmon", "sim-salmon-1"),
        ("example:sim-salmon-1,sim-salmon-2", "takes one"),
    ],
)
def test_built_in_data_refuse_what_they_cannot_use(words, message):
    with pytest.raises(SrgpError, match=message):
        load(*words.split())


def test_real_data_by_name(real_data, monkeypatch):
    monkeypatch.setenv("SRGP_DATA_DIR", str(real_data / "sources"))
    assert len(load("myers:HERRIspr")) == 23
    assert len(load("bc_salmon:fraser_sockeye", many=True)) == 17
    cod = load("myers", "--where", "species=gadus morhua", "--group", "species", many=True)
    assert {stock.group for stock in cod.values()} == {"Gadus morhua"}


def test_check_says_what_was_read_and_left_out(write, capsys):
    path = write(text(("BY", "Escapement", "Return")).replace(",999", ",0") + "Mean,1,2\n")
    assert main(["check", str(path)]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    for part in ("7 pairs", "spawners = 'Escapement'", "2000 (zero recruits)", "line 10 (Mean)"):
        assert part in shown
    assert f"fewest): {1234567 / 760.25:,.1f}" in shown
    assert "--spr0" in shown


def test_check_fails_with_one_message(write, capsys):
    assert main(["check", str(write(text().replace("2400", "-4")))]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "negative in year 2000" in line


def test_check_imports_no_heavy_library(write):
    script = (
        "import sys; from srgp_pymc.cli.main import main;"
        "assert main(['check', sys.argv[1]]) == main(['check', 'example']) == 0;"
        "assert not {'pymc', 'pytensor', 'numba', 'matplotlib', 'arviz'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, write(text())], check=True, capture_output=True)
