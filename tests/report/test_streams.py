"""Commands whose output goes to a Windows code page, or to a reader that has gone."""

import errno
import io
import os
import subprocess
import sys

import pytest

from srgp_pymc.cli.main import COMMANDS, main
from srgp_pymc.cli.streams import readable

SURVEY = ["survey", "example:sim-salmon-1", "--draws", "20"]


def code_page(monkeypatch, name="stdout"):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, name, stream)
    return lambda: stream.buffer.getvalue().decode("cp1252")


def failing(number):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    return Failing()


def test_only_what_the_encoding_lacks_is_spelled():
    text = "π ≥ −1, ln α, σ², S₀, Δ, Tromsø, Łeba, Žďár, 鮭"
    assert readable(text, "utf-8") == text
    assert (
        readable(text, "cp1252")
        == "pi >= -1, ln alpha, sigma², S0, Delta, Tromsø, Leba, Ždár, \\u9bad"
    )
    assert readable("σ² in Ždár", "ascii") == "sigma^2 in Zdar"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_readable_in_a_code_page(command, monkeypatch):
    printed = code_page(monkeypatch)
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert ("--port" if command == "app" else "--spr0") in printed()
    assert not {"?", "\\"} & set(printed())


def test_results_and_errors_are_readable_in_a_code_page(monkeypatch):
    printed, errors = code_page(monkeypatch), code_page(monkeypatch, "stderr")
    assert main(SURVEY) == 0
    assert all(word in printed() for word in (" pi ", "ln alpha", "gamma"))
    assert "?" not in printed()
    assert main(["check", "π.csv"]) == 2
    assert "pi.csv" in errors()


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
def test_a_reader_that_has_gone_costs_no_report(number, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", failing(number))
    monkeypatch.setattr(sys, "stderr", failing(number))
    assert main([*SURVEY, "--out", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").exists()


def test_a_real_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "srgp_pymc", "check", "example"]
    run = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")


def test_results_sent_to_a_full_disk_are_an_error(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdout", failing(errno.ENOSPC))
    with pytest.raises(SystemExit, match="2"):
        main(["check", "example"])
    assert "Cannot print the results" in capsys.readouterr().err
