"""Several models to be tried side by side, each as the arguments of `fit`."""

from collections.abc import Mapping, Sequence
from typing import Any

from srgp_pymc.errors import SrgpError

type Models = Sequence[str] | Mapping[str, str | Mapping[str, Any]]


def calls_of(models: Models, settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each model's arguments by label: its own over the shared `settings`."""
    named = [models] if isinstance(models, str) else models
    named = named if isinstance(named, Mapping) else {name: name for name in named}
    if not named:
        raise SrgpError("Name at least one model.")
    return {
        label: {"model": label, **settings} | ({"model": own} if isinstance(own, str) else {**own})
        for label, own in named.items()
    }
