"""A recorded density given to nutpie as machine code, the way it is given a compiled PyMC model.

None of this is public in nutpie: pyproject.toml bounds its version, and if any step fails, the
import of this module too, `nutpie_model` falls back on the public way.
"""

import os
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np
import pyarrow

from srgp_pymc.numerics import tape
from srgp_pymc.numerics.callbacks import callbacks
from srgp_pymc.numerics.native import Array

_CORE = "nutpie._lib"
_PROGRESS_MILLISECONDS = 100


def _core() -> Any:
    """nutpie's compiled sampler alone. Its package imports ArviZ, which takes longer than a fit."""
    if _CORE not in sys.modules:
        package: Any = find_spec("nutpie")
        spec: Any = PathFinder.find_spec(_CORE, package.submodule_search_locations)
        core = module_from_spec(spec)
        spec.loader.exec_module(core)
        sys.modules[_CORE] = core  # where a later `import nutpie` finds it
    return sys.modules[_CORE]


_lib = _core()


class Run:
    """Chains under way on the tape of a density of one vector, as `nutpie.sample` starts them."""

    def __init__(
        self,
        recorded: Array,
        name: str,
        size: int,
        start: Callable[[int], Array],
        *,
        draws: int,
        tune: int,
        chains: int,
        cores: int | None,
        seed: int,
        target_accept: float,
        progress_callback: Callable[[list[Any]], None] | None,
    ) -> None:
        settings = _lib.PyNutsSettings.Diag(seed)
        counts = {"num_tune": tune, "num_draws": draws, "num_chains": chains}
        settings.update({"target_accept": target_accept} | counts)
        self._sampler = _lib.PySampler.from_pymc(
            settings,
            cores or min(chains, os.cpu_count() or 1),
            _model(recorded, name, size, start),
            _lib.ProgressType.none(),
            progress_callback,
            _PROGRESS_MILLISECONDS,
            _lib.PyStorage.arrow(),
        )

    def wait(self, *, timeout: float) -> Any:
        """The raw trace; or a TimeoutError, with the chains still running."""
        self._sampler.wait(timeout)
        return self._sampler.take_results()

    def cancel(self) -> None:
        self._sampler.abort()


def _model(recorded: Array, name: str, size: int, start: Callable[[int], Array]) -> Any:
    density, keep, given = callbacks(tape.replay, recorded)
    sizes: dict[str, int] = {}
    return _lib.PyMcModel(
        _lib.LogpFunc(density, given.ctypes.data, given),
        _lib.ExpandFunc(size, size, keep, given.ctypes.data, given),
        _lib.PyVariable.new_variables([name], ["float64"], [(size,)], sizes, {}),
        size,
        sizes,
        {},
        start,
        None,
    )


def columns(
    raw_trace: Any, name: str, statistics: Sequence[str], draws: int
) -> tuple[Array, dict[str, np.ndarray]]:
    """The vector's draws and the sampler's statistics after tuning, by chain.

    nutpie's own conversion also labels the tuning draws, and takes a fifth of a small fit's time.
    """
    values, stats = raw_trace.get_arrow_trace()
    points = _kept(values, name, draws).reshape(len(values), draws, -1)
    return points, {key: _kept(stats, key, draws) for key in statistics}


def _kept(chains: list[Any], name: str, draws: int) -> np.ndarray:
    kept = [pyarrow.array(chain.column(name))[-draws:] for chain in chains]
    flat = [column.flatten() if hasattr(column, "flatten") else column for column in kept]
    return np.array([column.to_numpy(zero_copy_only=False) for column in flat])
