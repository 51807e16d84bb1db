"""The phrases that every finding about some fits is made of."""

import math
from dataclasses import dataclass

import pandas as pd

from srgp_pymc.analysis.curves import LONG_RUN
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import EQUAL, Fits
from srgp_pymc.assessment.points import most_quoted
from srgp_pymc.assessment.study import Study
from srgp_pymc.notes import Setting
from srgp_pymc.report.sections.points import interval
from srgp_pymc.report.text import amount, number, series

_MEDIAN = {1: "probably over", 0: "about", -1: "probably under"}


@dataclass(frozen=True)
class Phrases:
    fits: Fits

    @property
    def weighted_by(self) -> str:
        """The way of averaging."""
        return {"pseudo_bma": "pseudo-BMA+"}.get(self.fits.weights[0], self.fits.weights[0])

    @property
    def source(self) -> str:
        """What the findings rest on."""
        names = [self.fits.labels[name] for name in self.fits.traces]
        if not self.fits.several:
            return f"the {names[0]} model"
        if self.fits.weights[0] == EQUAL:
            return f"the {series(names)} models in equal shares"
        return f"the models' average by {self.weighted_by}"

    @property
    def level(self) -> str:
        """The productivity at which a result holds, as a clause to follow its source."""
        if self.fits.productivity is None:
            return ""
        if self.fits.productivity == LONG_RUN:
            return ", at long-run productivity"
        stepped = {bool(plan.regimes) for plan in self.fits.plans.values()}
        some = " where a model has regimes" if len(stepped) > 1 else ""
        return f", at the productivity of {self.fits.productivity}{some}"

    @property
    def basis(self) -> str:
        """`source`, with the curve and the productivity at which a result holds."""
        return f"{self.source}, with {self.fits.curve} recruitment{self.level}"

    def sourced(self, sentences: list[str], study: Study) -> str:
        """A finding with its `basis`, unless the report gives that once for all its answers."""
        return " ".join(sentences if study.checked else [*sentences, f"That is from {self.basis}."])

    def adding(self, curve: str) -> Setting:
        """What adds this curve to these fits."""
        first = self.fits.plans[self.fits.first]
        return Setting(
            "model", curve if first.name == first.curve else f"{first.name}:curve={curve}"
        )

    def amount(self, value: str | float, *, recruits: bool = False) -> str:
        """Spawners, or recruits, followed by their units where those are known."""
        units = self.fits.data.recruit_units if recruits else self.fits.data.spawner_units
        return amount(value if isinstance(value, str) else number(value), units)

    def estimate(self, found: Estimate, *, recruits: bool = False) -> str:
        """An amount with its interval."""
        ends = f"{number(found.lower)} to {number(found.upper)}"
        return f"about {self.amount(found.median, recruits=recruits)} (95% interval {ends})"

    def median(self, row: pd.Series, *, units: bool = True) -> str:
        """A reference point's median, which the data may only bound."""
        value = self.amount(row["median"]) if units else number(row["median"])
        return f"{_MEDIAN[row['median_censored']]} {value}"

    def point(self, row: pd.Series, period: str = "", *, units: bool = True) -> str:
        """`median`, with the interval."""
        most = most_quoted(self.fits.data) if units else math.inf
        return f"{self.median(row, units=units)}{period} (95% interval {interval(row, most=most)})"
