"""What the manual lists by hand is what the package has. `make docs` checks its links."""

import re
from contextlib import suppress
from pathlib import Path

from srgp_pymc.assessment.lists import ASSESS
from srgp_pymc.cli.main import COMMANDS, main

ROOT = Path(__file__).parents[2]
FLAG = r"(?<![\w-])--[a-z][a-z0-9-]*"


def text(*patterns):
    return "\n".join(p.read_text("utf-8") for pattern in patterns for p in ROOT.glob(pattern))


def test_each_check_of_trust_has_one_row():
    rows = re.findall(r"^\| `(\w+)` \|", text("docs/trust.md"), re.MULTILINE)
    assert sorted(rows) == sorted({check.name for q in ASSESS for check in q.checks})


def test_the_manual_has_every_command_and_flag_and_no_other(capsys):
    for name in COMMANDS:
        assert f"[`srgp {name}`]" in text("docs/cli.md")
        with suppress(SystemExit):
            main([name, "--help"])
    flags = set(re.findall(rf"(?:^  |, )({FLAG})", capsys.readouterr().out, re.MULTILINE))
    assert flags - set(re.findall(FLAG, text("docs/*.md"))) == set()
    named = set(re.findall(FLAG, text("docs/cli.md", "docs/assess.md", "docs/data.md")))
    assert named - flags == set()
