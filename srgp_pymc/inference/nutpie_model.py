"""A plan's density as a model that `nutpie.sample` takes. Its one variable is `POINT`.

nutpie's public way in, `from_pyfunc`, holds the GIL and triples the time of a small fit. So the
density goes in as machine code, the way nutpie passes a compiled PyMC model. That interface is not
public: pyproject.toml bounds nutpie's version, and the public way is the fall back.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from nutpie.compiled_pyfunc import from_pyfunc
from nutpie.sample import CompiledModel

from srgp_pymc.models.plan import Plan
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.callbacks import callbacks
from srgp_pymc.numerics.native import Array, each

POINT = "point"
LEAST_SIZE = 5
"""Independent normals fill `POINT` up to this size. In fewer dimensions NUTS turns too soon."""
_STARTS = 16


def nutpie_model(plan: Plan) -> Any:
    """The plan's `log_density`, with chains that start around `Plan.start`."""
    own = len(centre := plan.start())
    size = max(own, LEAST_SIZE)
    centre = np.r_[centre, np.zeros(size - own)]

    def padded(point: Any) -> Any:
        value = plan.log_density(point[None, :own])[0]
        return value - (point[own:] ** 2).sum(axis=0) / 2 if size > own else value

    notes = tape.record(padded, size)

    start = starts(centre, lambda points: each(tape.replay, points, notes, 1 + size)[:, 0])

    def density(point: Array) -> tuple[float, Array]:
        out = each(tape.replay, [point], notes, 1 + size)[0]
        return out[0], out[1:]

    try:
        return _Native.of(notes, size, start)
    except (ImportError, AttributeError, TypeError):
        return from_pyfunc(
            size,
            lambda: density,
            lambda *_: lambda point: {POINT: point},
            [np.dtype(float)],
            [(size,)],
            [POINT],
            make_initial_point_fn=start,
        )


def starts(centre: Array, log_density: Callable[[Array], Array]) -> Callable[[int], Array]:
    """A chain's start for each seed: the best of a few points around `centre`.

    From a poor one a chain can leap to where a bounded parameter saturates, and stick there.
    """

    def start(seed: int) -> Array:
        points = centre + np.random.default_rng(seed).uniform(-1, 1, (_STARTS, len(centre)))
        return points[np.nan_to_num(log_density(points), nan=-np.inf).argmax()]

    return start


@dataclass(frozen=True)
class _Native(CompiledModel):
    n_dim: int = 0
    model: Any = None

    @classmethod
    def of(cls, notes: Array, size: int, start: Any) -> "_Native":
        from nutpie import _lib

        density, keep, given = callbacks(tape.replay, notes)
        sizes: dict[str, int] = {}
        model = _lib.PyMcModel(
            _lib.LogpFunc(density, given.ctypes.data, given),
            _lib.ExpandFunc(size, size, keep, given.ctypes.data, given),
            _lib.PyVariable.new_variables([POINT], ["float64"], [(size,)], sizes, {}),
            size,
            sizes,
            {},
            start,
            None,
        )
        return cls(None, size, model)  # type: ignore[call-arg, arg-type]

    def _make_sampler(self, settings: Any, _mean: Any, cores: int, *reporting: Any) -> Any:
        from nutpie import _lib

        return _lib.PySampler.from_pymc(settings, cores, self.model, *reporting)
