import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from srgp_pymc import Prior, SrgpWarning, datasets, survey
from srgp_pymc.inference.checkpoint import open_checkpoint
from tests.survey.conftest import DRAWS

# A user's script, with no __main__ guard, that is killed outright after three stocks.
SCRIPT = f"""
import os, pickle, signal, sys
import srgp_pymc as srgp

def progress(stage, done, total):
    if done == 3:
        print("pymc" in sys.modules, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

stocks = pickle.load(open("stocks.pickle", "rb"))
srgp.survey(stocks, workers=2, draws={DRAWS}, checkpoint="rows", progress=progress)
"""


def test_a_killed_script_resumes_with_nothing_lost_or_done_twice(stocks, table, tmp_path):
    (tmp_path / "stocks.pickle").write_bytes(pickle.dumps(stocks))
    (tmp_path / "script.py").write_text(SCRIPT)
    # The pipes close only when the workers have gone too.
    killed = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (killed.returncode, killed.stdout) == (-9, b"False\n"), killed.stderr.decode()

    done = []
    resumed = survey(
        stocks,
        draws=DRAWS,
        checkpoint=tmp_path / "rows",
        progress=lambda stage, count, total: done.append(count),
    )
    assert done == [3, 4, 5, 6, 7, 8]
    assert len((tmp_path / "rows").read_text().splitlines()) == 1 + len(stocks)
    assert_frame_equal(resumed, table, check_exact=True)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"draws": 50},
        {"bias_correct": True},
        {"mean": "constant"},
        {"priors": {"phi": Prior("Gamma", 2, 0.25000001)}},
        {"priors": {"phi": Prior("Gamma", 2, 0.25), "preset": "sugeno2012_tables"}},
    ],
)
def test_changed_options_are_not_finished_work(stocks, tmp_path, change):
    one = stocks["stock 0"]
    options = {"checkpoint": tmp_path / "rows", "draws": 20, "priors": {"phi": "Gamma(2, 0.25)"}}
    runs = [survey(one, **given) for given in (options, options | change, options)]
    assert [run.attrs["resumed"] for run in runs] == [0, 0, 1]


def test_a_released_checkpoint_opens_whole_and_takes_more(tmp_path):
    saved = Path(__file__).parents[1] / "package" / "saved" / "format1-survey.jsonl"
    lines = saved.read_bytes().splitlines()[1:]
    rows = {entry["key"]: entry["result"] for entry in map(json.loads, lines)}
    path = shutil.copy(saved, tmp_path / "rows")
    with open_checkpoint(path) as checkpoint:
        assert list(checkpoint.entries) == list(rows)

    three = dict(list(datasets.example_stocks().items())[:3])  # It holds the first two.
    with pytest.warns(SrgpWarning, match="held 2 of the stocks with reference points that"):
        table = survey(three, draws=50, checkpoint=path)
    assert table.attrs["resumed"] == 2
    fresh = survey(three, draws=50)
    assert_frame_equal(table.drop(columns="notes"), fresh.drop(columns="notes"), rtol=1e-6)
    assert survey(three, draws=50, checkpoint=path).attrs["resumed"] == 3
    assert path.read_bytes().startswith(saved.read_bytes())
    assert table["ok"].all()
    for column in ("pi", "ln_alpha", "ricker_alpha"):
        assert table[column].tolist()[:2] == pytest.approx([row[column] for row in rows.values()])


def test_only_changed_stocks_are_fitted_again(stocks, tmp_path):
    three = dict(list(stocks.items())[:3])
    before = survey(three, checkpoint=tmp_path / "rows", draws=20)
    recruits = three["stock 0"].recruits.copy()
    recruits[4] *= 1.0001
    three["stock 0"] = three["stock 0"].replace(recruits=recruits)
    three["stock 1"] = three["stock 1"].replace(spr0=2)
    after = survey(three, checkpoint=tmp_path / "rows", draws=20)
    assert after.attrs["resumed"] == 1
    assert (after["ln_alpha"] != before["ln_alpha"]).tolist() == [True, True, False]
