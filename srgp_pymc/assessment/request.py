"""What is asked about a stock, checked before anything is fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from srgp_pymc.analysis.advice.basis import count, share
from srgp_pymc.analysis.advice.rules import Rule
from srgp_pymc.assessment.rules import projection_options, rules_of
from srgp_pymc.data import StockData
from srgp_pymc.data.amounts import percentage, spawner_amount, spawner_range
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

GIVE_SPR0 = Remedy(
    "Add {} {} for salmon counted alike in both columns, or else {} or {}.",
    Setting("spr0", 1),
    Setting("semelparous", True),
    Setting("biology", flag="--biology FILE"),
    Setting("spr0", flag="--spr0 VALUE"),
)
USUAL_GOAL = {"fraction": 0.9, "probability": 0.8}
_FOR_ICES_TOO = ("rule_error", "resample")
"""The settings of a projection that ICES's points use too, and so need no rule."""


@dataclass(frozen=True)
class Broods:
    """The coming broods, as `forecast` takes them."""

    spawners: Sequence[float]
    years: Sequence[int] | None = None
    covariates: Mapping[str, Sequence[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """Each mapping holds keywords for the analysis of its name. None leaves that question out."""

    goal: Mapping[str, Any] | None = None
    target: bool = False
    current_goal: tuple[float, float] | None = None
    curve: str | None = None
    """The one curve to lead the advice, in place of the recommended ones."""
    status: Mapping[str, Any] | None = None
    biology: Biology | None = None
    yearly: Biology | None = None
    """The biology to give points for year by year, which may have more years than the other."""
    limit: Mapping[str, Any] = field(default_factory=dict)
    """`limit` or `limit_share`, for status and projections alike."""
    ices: Mapping[str, Any] | None = None
    rules: Sequence[Rule] = ()
    """A rule with several levels is summed up by `long_run`, and any other year by year."""
    projection: Mapping[str, Any] = field(default_factory=dict)
    broods: Broods | None = None
    leave_future_out: Mapping[str, Any] | None = None
    sensitivity: Mapping[str, Any] | None = None
    retrospective: Mapping[str, Any] | None = None
    seed: int | None = None

    @property
    def fished_biology(self) -> Biology | None:
        """The biology, if it says how each age is fished and so can give points by age."""
        return self.biology if self.biology and self.biology.fished else None

    @classmethod
    def of(
        cls,
        data: StockData,
        biology: Biology | None = None,
        *,
        fraction: float | None = None,
        probability: float | None = None,
        current_goal: Any = None,
        status: bool = False,
        recent: int | None = None,
        limit: float | str | None = None,
        limit_share: float | None = None,
        b0_share: float | None = None,
        ices: bool = False,
        project: Any = None,
        seed: int | None = None,
        **projection: Any,
    ) -> Self:
        """From a user's settings, as numbers or as typed, if this stock can meet them.

        With `ices`, a fished biology is also asked for ICES's points.
        """
        goal = None
        if fraction is not None or probability is not None:
            given = {"fraction": fraction, "probability": probability}
            goal = USUAL_GOAL | {k: share(k, v) for k, v in given.items() if v is not None}
        if current_goal is not None:
            current_goal = spawner_range(current_goal, data.spawners, Setting("current_goal"))
            goal = goal or USUAL_GOAL
        if goal and biology:
            fact = "An escapement goal is not for a stock with a biology."
            mend = Remedy("Use {}.", Setting("project", "f=range"))
            raise SrgpError(Note("goal_with_biology", fact, mend))
        if data.spr0 is None and (goal or project):
            what = "A projection" if project else "An escapement goal"
            fact = f"{what} needs spr0, which sets the replacement line."
            raise SrgpError(Note("no_spr0", fact, GIVE_SPR0))
        if biology and not biology.fished and project:
            raise SrgpError("A projection needs selectivity, or F by age, in the biology. Add it.")
        rules = rules_of(project, data, biology)
        ices = ices and biology is not None and biology.fished
        stated = {k: v for k, v in projection.items() if v is not None and v is not False}
        idle = [name for name in stated if not (ices and name in _FOR_ICES_TOO)]
        if idle and not rules:
            mend = Remedy("{} needs {}. Add it.", idle[0], "project")
            raise SrgpError(Note("no_rule", "There is no rule to project.", mend))
        judged: dict[str, Any] = {} if recent is None else {"recent": count("recent", recent)}
        if b0_share is not None:
            if data.spr0 is None:
                fact = "A share of B0 needs spr0, which sets the replacement line."
                raise SrgpError(Note("no_spr0", fact, GIVE_SPR0))
            judged["b0_share"] = share("b0_share", b0_share)
        options = projection_options(data, biology, **projection)
        noise = {k: v for k, v in options.items() if k in ("error", "error_rho", "resample")}
        return cls(
            goal=goal,
            current_goal=current_goal,
            status=judged if status or judged else None,
            biology=biology,
            limit=_limit(data, limit, limit_share),
            rules=rules,
            projection=options,
            ices=noise if ices else None,
            seed=seed,
        )


def _limit(data: StockData, limit: float | str | None, limit_share: float | None) -> dict[str, Any]:
    if limit is not None and limit_share is not None:
        raise SrgpError("Give limit or limit_share, not both.")
    if limit is not None and (limit_share := percentage(limit, Setting("limit"))) is None:
        return {
            "limit": spawner_amount(limit, data.spawners, Setting("limit"), share="limit_share")
        }
    return {} if limit_share is None else {"limit_share": share("limit_share", limit_share)}
