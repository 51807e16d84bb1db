"""Numba's disk cache, without its failures: where it cannot be used, code is compiled afresh."""

from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache

from srgp_pymc.caches import say_uncached


class _OptionalCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _say_uncached()


def cached(dispatcher: Any) -> Any:
    """What ``cache=True`` does for an `njit` function, if there is a folder with room for it."""
    try:
        dispatcher._cache = _OptionalCache(getattr(dispatcher, "py_func", dispatcher))
    except RuntimeError:  # Numba found no folder that it can write to.
        _say_uncached()
    return dispatcher


def _say_uncached() -> None:
    say_uncached("the compiled kernels", "NUMBA_CACHE_DIR")
