"""Damaged assessments give a result or an `SrgpError`, and nothing else."""

import random
import re

from srgp_pymc.data import read_stock
from srgp_pymc.data.biology import own_biology, read_biology
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.errors import SrgpError
from tests.assessments.simulated import fl_stock, long_table, rda, write_lowestoft, write_taf

WORDS = [b"", b"NA", b"0", b"-1", b"1e308", b"1e-320", b"9999", b"2", b"x", b"\n", b"inf", b'"']


def damaged(content, rng):
    """With some words replaced, lines lost or doubled, bytes changed, or the end cut off."""
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = int(len(content) * rng.random() ** rng.choice([1, 4]))
        before, after = content[:at], content[at:]
        line = after.partition(b"\n")[0]
        changes = [
            re.sub(rb"[\w.]+", rng.choice(WORDS), after, count=rng.choice([1, 1, 6])),
            after[len(line) :],
            line + b"\n" + after,
            bytes([rng.choice([0, 1, 127, 255, rng.randrange(256)])]) + after[1:],
            b"",
        ]
        content = before + rng.choices(changes, [6, 2, 2, 6, 1])[0]
    return content


def samples(folder):
    """Each source, with the files in it that may be damaged."""
    (folder / "vpa").mkdir()
    index, taf = write_lowestoft(folder / "vpa"), write_taf(folder / "taf")
    (folder / "stock.rda").write_bytes(rda(cod=fl_stock()))
    long_table().query("year > 2003").to_csv(folder / "long.csv", index=False)
    single = {folder / name: [folder / name] for name in ("stock.rda", "long.csv")}
    return single | {index: sorted(index.parent.iterdir()), taf: sorted(taf.rglob("*.csv"))}


def survives(source, files, rng):
    """Whether a source still gives a stock with a biology, after one of its files is damaged."""
    file = rng.choice(files)
    content = file.read_bytes()
    file.write_bytes(damaged(content, rng))
    try:
        stock = read_stock(source)
        stock = with_biology(stock, own_biology(source, stock) or read_biology(source))
    except SrgpError:
        stock = None
    file.write_bytes(content)
    return stock is not None


def test_damaged_files(tmp_path):
    rng, sources = random.Random(0), samples(tmp_path)
    outcomes = {survives(source, files, rng) for source, files in sources.items() for _ in range(8)}
    assert outcomes == {True, False}
