"""The one way from a shared analysis to a family's own version of it.

A family offers its versions as functions of the same names in ``analysis.<family>``, with
``READ_WITH``, a sentence on what reads its traces. No shared analysis names a family.
"""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any, cast

import xarray as xr

from srgp_pymc.models.registry import family_of, plan_of


def own(model: str, name: str) -> Any:
    """What the family of this model offers under `name`, or None."""
    family = family_of(model)
    return family and getattr(import_module(f"srgp_pymc.analysis.{family}"), name, None)


def by_family[F: Callable[..., Any]](shared: F) -> F:
    """Let a trace's family answer in place of this analysis, whose first argument is the trace."""

    @wraps(shared)
    def analysis(source: xr.DataTree, *args: Any, **options: Any) -> Any:
        return (own(plan_of(source).name, shared.__name__) or shared)(source, *args, **options)

    return cast(F, analysis)
