"""A recorded density given to nutpie as machine code, the way it is given a compiled PyMC model.

None of this is public in nutpie: pyproject.toml bounds its version, and if any step fails, the
import of this module too, `nutpie_model` falls back on the public way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow
from nutpie import _lib
from nutpie.sample import CompiledModel

from srgp_pymc.numerics import tape
from srgp_pymc.numerics.callbacks import callbacks
from srgp_pymc.numerics.native import Array


@dataclass(frozen=True)
class _Model(CompiledModel):
    n_dim: int = 0
    model: Any = None

    def _make_sampler(self, settings: Any, _mean: Any, cores: int, *reporting: Any) -> Any:
        return _lib.PySampler.from_pymc(settings, cores, self.model, *reporting)


def model(recorded: Array, name: str, size: int, start: Callable[[int], Array]) -> Any:
    """What `nutpie.sample` takes, for the tape of a density of one vector."""
    density, keep, given = callbacks(tape.replay, recorded)
    sizes: dict[str, int] = {}
    native = _lib.PyMcModel(
        _lib.LogpFunc(density, given.ctypes.data, given),
        _lib.ExpandFunc(size, size, keep, given.ctypes.data, given),
        _lib.PyVariable.new_variables([name], ["float64"], [(size,)], sizes, {}),
        size,
        sizes,
        {},
        start,
        None,
    )
    return _Model(None, size, native)  # type: ignore[call-arg, arg-type]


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
