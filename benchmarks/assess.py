"""`srgp assess` on a brood table, in a new process, against the bare imports.

Run as ``python -m benchmarks.assess [FILE]`` on a quiet machine. FILE is a salmon brood table; by
default it is British Columbia's Skeena sockeye.
"""

import sys
import tempfile

import srgp_pymc as srgp
from benchmarks.first_answer import in_turns
from benchmarks.harness import Row, report
from srgp_pymc.errors import collecting

STOCK = "Area 04 sockeye"


def main(file: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if file is None:
            file = f"{folder}/broods.csv"
            srgp.datasets.bc_salmon()[STOCK].to_frame().to_csv(file, index=False)
        assess = ["-m", "srgp_pymc", "assess", file, "--spr0", "1", "--semelparous", "--seed", "1"]
        saved = [*assess, "--out", f"{folder}/out", "--overwrite"]
        imports, time = in_turns(["-c", "import pymc, nutpie, arviz"], saved, repeats=3)
    detail = f"{time:.1f} s against {imports:.1f} s"
    report([Row("`srgp assess` with `--out`, over the imports", time / imports, 6, False, detail)])


if __name__ == "__main__":
    with collecting():
        main(*sys.argv[1:2])
