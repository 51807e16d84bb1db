"""Numba's disk cache, without its failures: where it cannot be used, code is compiled afresh.

Numba offers no public way to change its cache. pyproject.toml bounds its version, and
tests/package/test_private_parts.py names what is used.
"""

import hashlib
import inspect
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from srgp_pymc.caches import say_uncached
from srgp_pymc.numerics.failures import require_room

_LAYER = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_COMPILER_BYTES, _LOADER_BYTES = 300_000_000, 50_000_000


@cache
def sources_hash() -> str:
    """A hash of all that compiled code can reach, which is every file of this layer.

    Numba looks only at a function's own file, and so misses a change to a callee or a constant.
    """
    paths = sorted(_LAYER.rglob("*.py"))
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in paths)).hexdigest()


class _CheckedFiles:
    """A function's machine code: a file for each signature, which starts with its checksum.

    Numba's own files have none, and damaged machine code may crash or give a wrong number.
    """

    def __init__(self, folder: Path, function: Any) -> None:
        source = Path(inspect.getfile(function))
        self.folder, self.name = folder, f"{source.stem}.{function.__name__}"
        self.made_from = sources_hash(), source.read_bytes(), numba.__version__, sys.version

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr((self.made_from, key)).encode()).hexdigest()
        return self.folder / f"{self.name}.{digest[:16]}.nbc"

    def load(self, key: Any) -> Any:
        """What was saved under `key`, or None if it is missing or damaged and must be compiled."""
        require_room(_LOADER_BYTES)
        with suppress(OSError):
            content = self._path(key).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(code).digest() == checksum:
                return pickle.loads(code)
        require_room(_COMPILER_BYTES)
        return None

    def save(self, key: Any, data: Any) -> None:
        """Write the file whole, or not at all: other processes may be reading it."""
        code, partial = dumps(data), self.folder / f"{uuid.uuid4().hex}.tmp"
        try:
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(self._path(key))
        finally:
            with suppress(OSError):
                partial.unlink()


class _OptionalCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(Path(self.cache_path), function)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _say_uncached()


def cached(dispatcher: Any) -> Any:
    """What ``cache=True`` does for an `njit` function, if there is a folder with room for it."""
    try:
        dispatcher._cache = _OptionalCache(getattr(dispatcher, "py_func", dispatcher))
    except (RuntimeError, OSError):  # Numba found no folder that it can write to, or no source.
        _say_uncached()
    return dispatcher


def _say_uncached() -> None:
    say_uncached("the compiled kernels", "NUMBA_CACHE_DIR")
