"""A run with nowhere to keep compiled code."""

import os
import subprocess
import sys

import numba
import pytest
from numba.core.caching import _CacheLocator

from srgp_pymc.caches import say_uncached, usable
from srgp_pymc.numerics.caching import cached


def twice(x):
    return 2 * x


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    say_uncached.cache_clear()


def test_code_is_kept_where_there_is_a_folder(caplog):
    first, second = (cached(numba.njit(twice)) for _ in range(2))
    assert first(2) == second(2) == 4
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1)
    assert "NUMBA_CACHE_DIR" not in caplog.text


def test_code_runs_where_no_folder_can_be_written(monkeypatch, caplog):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", refuse)
    assert [cached(numba.njit(twice))(2) for _ in range(2)] == [4, 4]
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1


def test_code_runs_where_the_folder_is_full(full_disk, caplog):
    function = cached(numba.njit(twice))
    with full_disk(0):
        assert function(2) == 4
    assert "NUMBA_CACHE_DIR" in caplog.text


def test_a_usable_folder_is_made_and_left_empty(tmp_path):
    assert usable(tmp_path / "new")
    assert not os.listdir(tmp_path / "new")


def test_pytensor_compiles_without_its_folder_and_leaves_nothing(tmp_path):
    (tmp_path / "file").touch()
    code = (
        "import pytensor.tensor as pt, srgp_pymc.models.graph\n"
        "x = pt.dscalar(); print((2 * x).eval({x: 2}, mode='NUMBA'))"
    )
    flags = f"base_compiledir={(tmp_path / 'file' / 'below').as_posix()}"
    env = os.environ | {"PYTENSOR_FLAGS": flags, "TMPDIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert run.stdout == "4.0\n", run.stderr
    assert "base_compiledir" in run.stderr
    assert not list(tmp_path.glob("srgp-*"))
