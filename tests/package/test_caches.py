"""Compiled code on disk: never stale, and never a reason for a run to fail."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.caching import _CacheLocator

from srgp_pymc.caches import drop_cut_files, say_uncached, usable
from srgp_pymc.numerics import caching
from srgp_pymc.numerics.caching import cached

NUMERICS = Path(caching.__file__).parent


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


def was_loaded():
    """Whether a new copy of the function came from the disk. It is right either way."""
    function = cached(numba.njit(twice))
    assert function(2) == 4
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    ],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_file_costs_one_compile(tmp_path, damage):
    was_loaded()
    (path,) = (path for path in tmp_path.rglob("*") if path.is_file())
    path.write_bytes(damage(path.read_bytes()))
    assert [was_loaded(), was_loaded()] == [False, True]


def test_a_cut_file_of_pytensors_is_dropped_and_a_whole_one_kept(tmp_path):
    def compile_with_numbas_own_cache():
        assert numba.njit(cache=True)(twice)(2) == 4
        return sorted(tmp_path.rglob("*.nb[ci]"))

    for cut in (0, 1):
        files = compile_with_numbas_own_cache()
        files[cut].write_bytes(files[cut].read_bytes()[:5])
        drop_cut_files(files[cut].parent)
        assert [path.exists() for path in files] == [cut != 0, cut != 1]
    assert compile_with_numbas_own_cache() == files


def test_an_edit_to_any_file_of_the_numerics_changes_the_hash(tmp_path, monkeypatch):
    copy = shutil.copytree(NUMERICS, tmp_path / "copy", ignore=shutil.ignore_patterns("__pyc*"))
    monkeypatch.setattr(caching, "_LAYER", copy)
    seen = {caching.sources_hash.__wrapped__()}
    for count, path in enumerate(copy.rglob("*.py"), start=2):
        path.write_bytes(path.read_bytes() + b"#")
        seen.add(caching.sources_hash.__wrapped__())
        assert len(seen) == count, path
    assert len(seen) > 30


def test_code_kept_under_another_hash_is_not_run(monkeypatch):
    was_loaded()
    monkeypatch.setattr(caching, "sources_hash", lambda: "edited")
    assert not was_loaded()


def test_no_code_is_compiled_outside_the_files_that_are_hashed():
    compilers = {"numba", "kernel", "routine", "fragment", "cached"}
    for path in set(NUMERICS.parent.rglob("*.py")) - set(NUMERICS.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                source = getattr(node, "module", None) or "numerics"
                names = {alias.name for alias in node.names if "numerics" in source}
                assert not compilers & {*names, source.partition(".")[0]}, path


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
