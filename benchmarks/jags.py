"""Running a model in JAGS, through its own command line."""

import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

ABSENT = None if shutil.which("jags") else "JAGS is not installed (on Debian: apt install jags)."


class Run(NamedTuple):
    """Draws by name, of shape (chains, draws), and what the whole run took."""

    draws: dict[str, np.ndarray]
    seconds: float
    cpu_seconds: float


def _dump(values: Mapping[str, ArrayLike]) -> str:
    """Values in R's dump format."""
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        items = ", ".join("NA" if np.isnan(v) else repr(v) for v in array.ravel("F").tolist())
        shape = ", ".join(map(str, array.shape))
        text = f"structure(c({items}), .Dim = c({shape}))" if array.ndim > 1 else f"c({items})"
        lines.append(f'"{name}" <- {text}')
    return "\n".join(lines) + "\n"


def run(
    model: str,
    data: Mapping[str, ArrayLike],
    names: Sequence[str],
    *,
    draws: int,
    burn: int,
    chains: int = 4,
    start: Mapping[str, ArrayLike] | None = None,
) -> Run:
    """Compile, burn in and sample, one chain after another as JAGS does."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(model)
        (folder / "data.R").write_text(_dump(data))
        script = ["model in model.bug", "data in data.R", f"compile, nchains({chains})"]
        for chain in range(1, chains + 1):
            seeded = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
            (folder / f"start{chain}.R").write_text(seeded + _dump(start or {}))
            script.append(f"parameters in start{chain}.R, chain({chain})")
        script += ["initialize", f"update {burn}", *(f"monitor {name}" for name in names)]
        (folder / "script").write_text("\n".join([*script, f"update {draws}", "coda *", "exit\n"]))
        before, begun = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
        after, seconds = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - begun
        files = (folder / f"CODAchain{i + 1}.txt" for i in range(chains))
        values = np.array([np.loadtxt(file)[:, 1] for file in files])
        index = map(str.split, (folder / "CODAindex.txt").read_text().splitlines())
        found = {key: values[:, int(first) - 1 : int(last)] for key, first, last in index}
    return Run(found, seconds, sum(after[:2]) - sum(before[:2]))
