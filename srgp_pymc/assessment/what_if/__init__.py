"""What if the goal, the fishing, the limit or productivity were other than as assessed?

The draws behind an assessment are laid out once, and each option is then arithmetic on them. A
`recipe` says how to lay them out. It is saved in results.json, so a reopened result answers too.
"""

from collections.abc import Callable, Mapping
from typing import Any

import xarray as xr

from srgp_pymc.analysis.advice.ices.simulation import Simulation
from srgp_pymc.analysis.memory import remembering
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.study import Study
from srgp_pymc.assessment.what_if.escapement import EscapementDraws
from srgp_pymc.assessment.what_if.fishing import FishingDraws
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import Note, Remedy, Setting

type Draws = EscapementDraws | FishingDraws

FORMAT = 1
"""The version of the recipe, and of the file of futures."""
NO_OPTIONS = Note(
    "no_what_if",
    "Options can be tried for fish that spawn once, and for a stock with a biology by age that "
    "says how each age is fished. This result has neither.",
    Remedy("Run it again with {} or {}.", Setting("semelparous", True), "biology"),
)


def recipe_of(study: Study) -> dict[str, Any]:
    """What the options need beside the traces and ICES's futures, as values that JSON holds."""
    request, own = study.request, dict[str, Any]()
    if ices := study.finding(ICES):
        own = {"job": "fishing", "points": ices.points}
    elif target := study.finding(TARGET):
        own = {
            "job": "escapement",
            "models": list(target.fits.traces),
            "limit": dict(request.limit),
            "current_goal": request.current_goal,
            "convention": (target.lower, target.upper) if target.by_convention else None,
            "recent": (request.status or {}).get("recent"),
            "ages": list(request.projection.get("ages", {}).items()),
        }
    return {"format": FORMAT, "job": None} | own


def futures_of(study: Study) -> Simulation:
    """The futures behind the study's ICES points."""
    ices = study.finding(ICES)
    assert ices is not None
    return ices.behind.points.run


def draws_of(
    recipe: Mapping[str, Any], traces: Mapping[str, xr.DataTree], futures: Callable[[], Simulation]
) -> Draws:
    """The draws that a recipe describes. Nothing is fitted."""
    with collecting(), remembering({}):  # The assessment has given these doubts.
        if recipe["job"] == "escapement":
            return EscapementDraws.of({name: traces[name] for name in recipe["models"]}, recipe)
        if recipe["job"] == "fishing":
            return FishingDraws.of(futures(), next(iter(traces.values())), recipe["points"])
    raise SrgpError(NO_OPTIONS)
