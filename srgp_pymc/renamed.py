"""Released names of arguments, which go on working after a change of name."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast


def formerly[F: Callable[..., Any]](old: str) -> Callable[[F], F]:
    """Accept the keyword `old` for a function's first argument, which is now `source`."""

    def decorate(function: F) -> F:
        @wraps(function)
        def accepting(*args: Any, **options: Any) -> Any:
            if old in options:
                if args or "source" in options:
                    raise TypeError(
                        f"{function.__name__}() got source twice: {old} is its other name."
                    )
                args = (options.pop(old),)
            return function(*args, **options)

        return cast(F, accepting)

    return decorate
