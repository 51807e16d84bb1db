"""The public names, and their signatures as plain data.

``python tests/package/public.py > tests/package/saved/signatures/COMMIT.json`` records a release.
"""

import inspect
import json

import srgp_pymc as srgp


def public():
    """Every public function and class, by the name that follows ``srgp.``."""
    found = {}
    for name in srgp.__all__:
        if inspect.ismodule(item := getattr(srgp, name)):
            found |= {f"{name}.{own}": getattr(item, own) for own in item.__all__}
        else:
            found[name] = item
    return found


def members(kind):
    """The public methods, properties and fields that the package gives a class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("srgp_pymc")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def arguments(item):
    """Each argument as ``name`` or ``name=default``, with ``*`` before those that need a name."""
    if not callable(item) or (inspect.isclass(item) and issubclass(item, Exception)):
        return []
    signature = inspect.signature(item)
    bare = [
        own.replace(annotation=own.empty, default=... if _is_function(own) else own.default)
        for own in signature.parameters.values()
    ]
    texts = [str(own) for own in bare]
    named = [i for i, own in enumerate(bare) if own.kind in (own.KEYWORD_ONLY, own.VAR_KEYWORD)]
    return [*texts[: named[0]], "*", *texts[named[0] :]] if named else texts


def _is_function(argument):
    return inspect.isfunction(argument.default)


def signatures():
    found = {}
    for name, item in public().items():
        found[name] = arguments(item)
        for own in members(item) if inspect.isclass(item) else ():
            found[f"{name}.{own}"] = arguments(getattr(item, own, None))
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(own)}" for name, own in signatures().items())
    print("{\n" + ",\n".join(lines) + "\n}")
