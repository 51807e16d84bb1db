"""`srgp assess --out` in a new process, against the bare imports.

Run as ``python -m benchmarks.assess [FOLDER]`` on a quiet machine. The brood table is British
Columbia's Skeena sockeye. FOLDER holds the tests' real data, for Chilkat and saithe; by default it
is SRGP_TEST_DATA.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import srgp_pymc as srgp
from benchmarks.first_answer import AS_INSTALLED
from benchmarks.harness import Row, report
from srgp_pymc.errors import collecting

STOCK = "Area 04 sockeye"
IMPORTS = ["-c", "import pymc, nutpie, arviz"]
CHILKAT = ["--escapement", "sonar", "--index", "weir", "--index", "mark_recapture"]
REPEATS = 3
_WATCH_SECONDS = 0.25


class Run(NamedTuple):
    seconds: float
    headline: float
    """The seconds until the first answer was printed, under the title."""
    gigabytes: float
    """The most memory in use at once, by the process and any that it started."""


def in_use(process: psutil.Process) -> int:
    """Its bytes, with each library that processes share counted once if the system can tell."""
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.rss)


def run(words: list[str], **environment: str) -> Run:
    start, printed, peak = time.perf_counter(), [], 0
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with psutil.Popen([sys.executable, *words], env=AS_INSTALLED | environment, **pipes) as process:

        def read() -> None:
            printed.extend(time.perf_counter() - start for _ in process.stdout)

        (reader := threading.Thread(target=read)).start()
        while reader.is_alive():
            with suppress(psutil.Error):
                every = [process, *process.children(recursive=True)]
                peak = max(peak, sum(map(in_use, every)))
            reader.join(_WATCH_SECONDS)
        if process.wait():
            raise RuntimeError(f"Failed: {words}")
    return Run(time.perf_counter() - start, printed[1] if printed else np.nan, peak / 1e9)


def main(real_data: str | None = os.environ.get("SRGP_TEST_DATA")) -> None:
    with tempfile.TemporaryDirectory() as folder:
        srgp.datasets.bc_salmon()[STOCK].to_frame().to_csv(file := f"{folder}/s.csv", index=False)
        assess = ["-m", "srgp_pymc", "assess", "--seed", "1", "--out", folder, "--overwrite"]
        broods = [*assess, file, "--spr0", "1", "--semelparous"]
        cases = {
            "a brood table": (broods, 3),
            "the same, in one process": ([*broods, "--workers", "1"], 6),
        }
        if real_data:
            chilkat = Path(real_data, "assessment", "chilkat_sockeye.csv")
            stocks = Path(real_data, "ices", "icesStocks.rda")
            cases["Chilkat's run table"] = [*assess, str(chilkat), *CHILKAT], 8
            cases["saithe, with ICES's points"] = [*assess, str(stocks), "--name", "saiNS"], 8
        commands = [IMPORTS, *(words for words, _ in cases.values())]
        turns = [[run(words) for words in commands] for _ in range(1 + REPEATS)]
        imports, *runs = (Run(*row) for row in np.median(turns[1:], axis=0))
        cold = [[run(IMPORTS), run(broods, NUMBA_CACHE_DIR=f"{folder}/{i}")] for i in range(2)]
        beside, first = np.mean(cold, axis=0)[:, 0]

    def row(what: str, seconds: float, target: float, more: str = "") -> Row:
        detail = f"{seconds:.1f} s against {imports.seconds:.1f} s{more}"
        return Row(f"{what}, over the imports", seconds / imports.seconds, target, False, detail)

    rows = [
        row(f"`assess` on {name}", own.seconds, target, f", in {own.gigabytes:.2f} GB")
        for (name, (_, target)), own in zip(cases.items(), runs, strict=True)
    ]
    detail = f"{first:.1f} s against {beside:.1f} s"
    rows += [Row("The first on a machine, over the imports", first / beside, 6, False, detail)]
    report([*rows, row("The brood table's headline", runs[0].headline, 1)])


if __name__ == "__main__":
    with collecting():
        main(*sys.argv[1:2])
