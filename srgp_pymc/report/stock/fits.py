"""One stock's fits, and the choices that hold throughout their report."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.averaging import AVERAGE, covariates_by_model
from srgp_pymc.analysis.comparison import WEIGHTS, compare
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.errors import warn
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.report.sections.points import BEYOND_BELIEF, interval
from srgp_pymc.report.text import amount, number, series

PROB = 0.95


@dataclass(frozen=True)
class Fits:
    """Traces by name. The first is the one to show where there is room for only one."""

    traces: Mapping[str, xr.DataTree]
    bias_correct: bool = False
    covariates: Mapping[str, float] = field(default_factory=dict)
    """The values at which curves hold, where not the means."""
    weighting: str = "pseudo_bma"
    evidence: str | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    """What to call any of the fits, in place of its title."""

    @cached_property
    def plans(self) -> dict[str, SingleStockPlan]:
        return {name: CurveDraws(idata).plan for name, idata in self.traces.items()}

    @property
    def data(self) -> StockData:
        return next(iter(self.plans.values())).data

    @property
    def several(self) -> bool:
        return len(self.traces) > 1

    @cached_property
    def labels(self) -> dict[str, str]:
        """What a sentence calls each fit: its title, or its name if another has that title."""
        titles = {
            name: f"{plan.title} with {series(plan.effects)}" if plan.effects else plan.title
            for name, plan in self.plans.items()
        }
        uses = Counter(titles.values())
        labels = {name: name if uses[title] > 1 else title for name, title in titles.items()}
        return labels | dict(self.names) | {AVERAGE: AVERAGE}

    @cached_property
    def stated(self) -> dict[str, CovariateValues]:
        """Each fit's share of `covariates`."""
        return covariates_by_model(self.traces, self.covariates)

    def flag(self, curve: str) -> str:
        """The flag that adds this curve to these fits."""
        first = next(iter(self.plans.values()))
        return f"--model {curve if first.name == first.curve else f'{first.name}:curve={curve}'}"

    @property
    def unranked(self) -> str | None:
        """Why the fits cannot be compared, if they cannot."""
        return next(filter(None, (plan.no_scores for plan in self.plans.values())), None)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return compare(self.traces, evidence=self.evidence)

    @cached_property
    def weights(self) -> tuple[str, pd.Series]:
        """How the models are averaged, and each one's weight."""
        if self.unranked:
            return "equal", pd.Series(1 / len(self.traces), list(self.traces))
        method = self.weighting
        if self.comparison[WEIGHTS[method]].isna().any():
            warn("A model has no evidence, so the average is weighted by pseudo-BMA+ instead.")
            method = "pseudo_bma"
        return method, self.comparison[WEIGHTS[method]]

    @property
    def weighted_by(self) -> str:
        """The way of averaging, as a sentence names it."""
        return self.weights[0].replace("pseudo_bma", "pseudo-BMA+")

    @property
    def source(self) -> str:
        """What the findings rest on, as a sentence names it."""
        if self.several:
            return f"the models' average by {self.weighted_by}"
        return f"the {self.labels[next(iter(self.traces))]} model"

    @property
    def basis(self) -> str:
        """`source`, with the curve and the productivity at which a result holds."""
        return f"{self.source}, with {self.curve} recruitment{self.level}"

    @property
    def curve(self) -> str:
        """Which recruitment the curves stand for."""
        return "mean" if self.bias_correct else "median"

    @cached_property
    def productivity(self) -> str | None:
        """The years whose productivity the results hold at, or "long-run"; None without drift."""
        stated = (CurveDraws(idata).attrs.get("productivity") for idata in self.traces.values())
        return next(filter(None, stated), None)

    @property
    def level(self) -> str:
        """`productivity` as a clause, to follow the source of a result."""
        if self.productivity in (None, "long-run"):
            return ", at long-run productivity" * bool(self.productivity)
        return f", at the productivity of {self.productivity}"

    def in_words(self, row: pd.Series, *, recruits: bool = False) -> str:
        """An amount's `median`, with its units, and its interval from `lower` to `upper`."""
        median = self.amount(number(row["median"]), recruits=recruits)
        return f"about {median} (95% interval {number(row['lower'])} to {number(row['upper'])})"

    def point(self, row: pd.Series, period: str = "", *, units: bool = True) -> str:
        """`in_words` for a reference point, which the data may only bound."""
        word = {1: "at least", 0: "about", -1: "at most"}[row["median_censored"]]
        most = 0.95 * BEYOND_BELIEF * self.data.spawners.max() if units else math.inf
        median = self.amount(number(row["median"])) if units else number(row["median"])
        return f"{word} {median}{period} (95% interval {interval(row, most=most)})"

    def amount(self, text: str, *, recruits: bool = False) -> str:
        """Numbers of spawners, or of recruits, followed by their units where those are known."""
        units = self.data.recruit_units if recruits else self.data.spawner_units
        return amount(text, units)
