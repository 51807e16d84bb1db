"""The parts of other libraries that we use and they do not promise. Run these to raise a bound.

Each test's name says what has changed if it fails, and its docstring where to mend it.
"""

import ast
import inspect
import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

import srgp_pymc as srgp

PACKAGE = Path(srgp.__file__).parent
LIBRARIES = {"numba", "nutpie", "pymc", "pytensor"}


def twice(x):
    return 2 * x


def parameters(function):
    return list(inspect.signature(function).parameters)


def test_each_library_has_an_upper_bound():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text(encoding="utf-8"))
    needs = map(Requirement, project["project"]["dependencies"])
    assert {n.name for n in needs if any(s.operator == "<" for s in n.specifier)} >= LIBRARIES


def test_private_imports_stay_in_their_few_files():
    inner = ("numba.core", "pytensor.link")
    found = {
        path.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] in LIBRARIES
        if node.module.startswith(inner) or any(a.name.startswith("_") for a in node.names)
    }
    assert found == {"caching.py", "ops.py"}


def test_numba_keeps_a_functions_cache_in_cache_and_its_files_in_cache_file(tmp_path, monkeypatch):
    """numerics/caching.py replaces both."""
    from numba.core.caching import FunctionCache

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    cache = numba.njit(cache=True)(twice)._cache
    assert type(cache) is FunctionCache
    assert parameters(cache._cache_file.load) == ["key"]
    assert parameters(cache._cache_file.save) == ["key", "data"]


def test_numba_names_both_entries_to_a_compiled_function():
    """numerics/addresses.py looks them up."""
    (result,) = numba.njit("int64(int64)")(twice).overloads.values()
    names = result.fndesc.llvm_func_name, result.fndesc.llvm_cfunc_wrapper_name
    assert len({0, *map(result.library.get_pointer_to_function, names)}) == 3


@pytest.mark.parametrize(
    ("method", "leading"),
    [
        ("get_function_type", ["restype", "argtypes"]),
        ("call_function", ["builder", "callee", "resty", "argtys", "args"]),
        ("return_user_exc", ["builder", "exc", "exc_args"]),
    ],
)
def test_numbas_calling_convention_has_the_method(method, leading):
    """numerics/addresses.py writes calls with it."""
    convention = numba.njit(twice).targetctx.call_conv
    assert parameters(getattr(convention, method))[: len(leading)] == leading


def test_nutpies_sampler_is_the_module_lib_and_loads_before_its_package():
    """inference/nutpie_native.py loads it alone, and calls these."""
    code = """
import sys
from srgp_pymc.inference.nutpie_native import _lib
assert not {"nutpie", "arviz"} & set(sys.modules)
_lib.PyMcModel, _lib.LogpFunc, _lib.ExpandFunc, _lib.PyVariable.new_variables, _lib.PyStorage.arrow
_lib.PySampler.from_pymc, _lib.PyNutsSettings.Diag, _lib.ProgressType.none
import nutpie
assert nutpie._lib is _lib and nutpie.zarr_store
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=PACKAGE.parent)


def test_pytensor_keeps_its_folders_in_config_var_dict():
    """caches.py sets them there when they are of no use."""
    from pytensor import config

    for name in ("base_compiledir", "compiledir"):
        assert getattr(config, name) == config._config_var_dict[name].val


def test_pytensors_numba_backend_takes_source_and_keeps_its_code_in_a_folder_named_numba():
    """models/graph/ops.py gives it source, and caches.py checks that folder."""
    from pytensor import config
    from pytensor.link.numba import cache

    leading = parameters(cache.compile_numba_function_src)[:3]
    assert leading == ["src", "function_name", "global_env"]
    assert config.base_compiledir / "numba" == cache.NUMBA_CACHE_PATH
