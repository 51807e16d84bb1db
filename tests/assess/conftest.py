import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from tests.assess.quick import LN_ALPHA, B, fewer_refits


@pytest.fixture(scope="session")
def file(tmp_path_factory):
    """A Ricker stock with little noise, whose last four escapements were far too small."""
    rng = np.random.default_rng(0)
    spawners = np.r_[rng.permutation(np.linspace(3000, 90_000, 24)), [2000] * 4]
    recruits = spawners * np.exp(LN_ALPHA - B * spawners + 0.15 * rng.standard_normal(28))
    recruits[-4:] = np.nan
    path = tmp_path_factory.mktemp("assess") / "broods.csv"
    table = {"year": range(1990, 2018), "spawners": spawners, "Recruits": recruits}
    pd.DataFrame(table | {"Return": 1.1 * recruits}).to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def result(file):
    with collecting() as warned, pytest.MonkeyPatch.context() as patch:
        fewer_refits(patch)
        found = srgp.assess(file, spr0=1, semelparous=True, spawner_units="fish", seed=1)
    assert tuple(warned) == found.caveats
    return found
