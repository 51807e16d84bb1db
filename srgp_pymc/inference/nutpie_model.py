"""A plan's density as a model that nutpie samples.

nutpie's public way in, `from_pyfunc`, holds the GIL and triples the time of a small fit. So the
density goes in as machine code (`nutpie_native`), and the public way is the fallback.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import numpy as np

from srgp_pymc.errors import warn
from srgp_pymc.models.plan import Plan
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.failures import failed_calls, require_room, stopping_on_failure
from srgp_pymc.numerics.native import Array, each

type Draws = tuple[Array, dict[str, np.ndarray]]
"""Points of shape (chains, draws, size), and the sampler's statistics of shape (chains, draws)."""

LEAST_SIZE = 5
"""Independent normals fill a point up to this size. In fewer dimensions NUTS turns too soon."""
_POINT = "point"
_STARTS = 16
_WATCH_SECONDS = 0.1
_IMPORT_BYTES = 500_000_000  # Room for nutpie's package, and the libraries that it loads.
# What nutpie needs for itself, for each chain, and for a draw's statistics.
_OWN_BYTES, _CHAIN_BYTES, _DRAW_BYTES = 100_000_000, 100_000, 1_000
_STATS = ["diverging", "logp", "energy", "energy_error", "depth", "maxdepth_reached", "n_steps"]
_STATS += ["step_size", "mean_tree_accept"]


@cache
def nutpie_version() -> str:
    """Found without importing nutpie."""
    return version("nutpie")


class NutpieModel:
    """The plan's `log_density`, with chains that start around `Plan.start`."""

    def __init__(self, plan: Plan) -> None:
        own = len(centre := plan.start())
        self.size = size = max(own, LEAST_SIZE)

        def padded(point: Any) -> Any:
            value = plan.log_density(point[None, :own])[0]
            return value - (point[own:] ** 2).sum(axis=0) / 2 if size > own else value

        self.recorded = tape.record(padded, size)
        centre = np.r_[centre, np.zeros(size - own)]
        self.start = starts(centre, lambda points: self._evaluate(points)[:, 0])
        each(tape.replay, [centre], self.recorded, 1 + size)  # compiled before any thread needs it

    def sample(self, **settings: Any) -> Draws:
        """Run `nutpie.sample` with these settings. Either way in gives the same draws."""
        steps = settings["draws"] + settings["tune"]
        by_chain = _CHAIN_BYTES + steps * (_DRAW_BYTES + 2 * 8 * self.size)  # its arrays double
        require_room(_OWN_BYTES + settings["chains"] * by_chain)
        try:
            return self._by_machine_code(settings)
        except MemoryError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
        draws = self._by_python(settings)  # which raises if the fault was not the interface's
        fact = (
            f"The quick way into the sampler, nutpie {nutpie_version()}, failed ({cause}), so "
            "a slower one was taken. The results are the same."
        )
        mend = Remedy("Installing srgp-pymc again brings a version of nutpie that it knows.")
        warn(Note("sampler_fell_back", fact, mend, version=nutpie_version(), cause=cause))
        return draws

    def _evaluate(self, points: Array) -> Array:
        """Each point's value and gradient, for nutpie's threads. It fails as `callbacks` does."""
        try:
            return each(tape.replay, points, self.recorded, 1 + self.size)
        except MemoryError:
            failed_calls.value += 1
            return np.column_stack([-np.sum(points**2, axis=1) / 2, -points])

    def _by_machine_code(self, settings: dict[str, Any]) -> Draws:
        from srgp_pymc.inference.nutpie_native import Run, columns

        raw_trace = _finished(
            partial(Run, self.recorded, _POINT, self.size, self.start, **settings)
        )
        return columns(raw_trace, _POINT, _STATS, settings["draws"])

    def _by_python(self, settings: dict[str, Any]) -> Draws:
        require_room(_IMPORT_BYTES)
        import nutpie
        from nutpie.compiled_pyfunc import from_pyfunc

        def density(point: Array) -> tuple[float, Array]:
            out = self._evaluate(point[None])[0]
            return out[0], out[1:]

        model = from_pyfunc(
            self.size,
            lambda: density,
            lambda *_: lambda point: {_POINT: point},
            [np.dtype(float)],
            [(self.size,)],
            [_POINT],
            make_initial_point_fn=self.start,
        )
        quietly = {"save_warmup": False, "progress_bar": False, "blocking": False}
        trace = _finished(partial(nutpie.sample, model, **quietly, **settings))
        stats = {name: trace["sample_stats"][name].values for name in _STATS}
        return trace["posterior"][_POINT].values, stats


def _finished(begin: Callable[[], Any]) -> Any:
    """The trace of the run that `begin` starts. A kernel's failure stops it, and is raised."""
    with stopping_on_failure() as failed:
        run = begin()
        try:
            while not failed():
                with suppress(TimeoutError):
                    return run.wait(timeout=_WATCH_SECONDS)
        except BaseException:  # left to itself, nutpie answers Ctrl-C with a cut-short trace
            run.cancel()
            raise
        run.cancel()


def starts(centre: Array, log_density: Callable[[Array], Array]) -> Callable[[int], Array]:
    """A chain's start for each seed: the best of a few points around `centre`.

    From a poor one a chain can leap to where a bounded parameter saturates, and stick there.
    """

    def start(seed: int) -> Array:
        points = centre + np.random.default_rng(seed).uniform(-1, 1, (_STARTS, len(centre)))
        return points[np.nan_to_num(log_density(points), nan=-np.inf).argmax()]

    return start
