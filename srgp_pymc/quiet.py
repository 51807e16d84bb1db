"""Other libraries' warnings, held back in one thread alone.

`warnings.catch_warnings` would not do: it swaps the filters of the whole process, so it hides other
threads' warnings, and two threads that overlap can leave them hidden for good.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _Listener:
    """Stands in a filter for both its message and its category, and matches in one thread only.

    A filter asks first whether the text matches, and then whether the category does.
    """

    def __init__(self, pattern: str, categories: tuple[type[Warning], ...]) -> None:
        self.pattern, self.categories = pattern, categories
        self.thread: int | None = threading.get_ident()
        self.text: str | None = None
        self.heard: list[str] = []

    def match(self, text: str) -> bool:
        if threading.get_ident() != self.thread:
            return False
        self.text = text if re.match(self.pattern, text) else None
        return self.text is not None

    def __subclasscheck__(self, category: type) -> bool:
        if threading.get_ident() != self.thread or self.text is None:
            return False
        if wanted := issubclass(category, self.categories):
            self.heard.append(self.text)
        return wanted


@contextmanager
def held_back(pattern: str = "", *categories: type[Warning]) -> Iterator[list[str]]:
    """List, and do not show, this thread's warnings that start with the regular expression.

    They are those of the `categories`, or of any if none is given.
    """
    listener = _Listener(pattern, categories or (Warning,))
    module: Any = warnings  # whose stubs make the filters read-only
    filters = module.filters
    entry = ("ignore", listener, listener, None, 0)
    filters.insert(0, entry)
    module._filters_mutated()  # or a warning that was once shown would pass the filters by
    try:
        yield listener.heard
    finally:
        listener.thread = None
        # Another thread's catch_warnings may have put a copy of the list in its place.
        for holder in (filters, module.filters):
            with suppress(ValueError):
                holder.remove(entry)
