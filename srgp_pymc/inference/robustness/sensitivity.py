"""How the headline numbers move with the priors, with spr0, and without influential years."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from srgp_pymc.analysis.influence import influence
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.validate import MIN_PAIRS
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.inference.fit import whole
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.inference.robustness.refits import Case, Refits
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.registry import plan_for
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.notes import Note

BASE = ("base", "as fitted")
_VAGUE = 2.0  # a standard deviation of ln α
_AT_THE_ORIGIN = ("ln_alpha", "pi")


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Shown):
    """A fit's headline numbers beside those of refits that each change one thing.

    Attributes
    ----------
    table
        The columns of `summarize` by ``kind`` (base, prior, spr0 or year), ``case`` and
        ``quantity``.
    influence
        By year, how far the curve moves without it, in posterior standard deviations.
    notes
        The caveats.
    """

    table: pd.DataFrame
    influence: pd.Series
    notes: tuple[str, ...]

    @property
    def medians(self) -> pd.DataFrame:
        """A row for each case, and a column for each quantity."""
        wide = self.table["median"].unstack("quantity")
        cases = self.table.index.droplevel("quantity").unique()
        return wide.loc[cases, self.table.index.unique("quantity")]

    def range(self, quantity: str, *kinds: str) -> tuple[float, float]:
        """The least and greatest median, over the fit and the cases of these `kinds` (or all)."""
        medians = self.medians[quantity]
        if kinds:
            medians = medians[medians.index.isin([BASE[0], *kinds], level="kind")]
        return float(medians.min()), float(medians.max())

    def _blocks(self) -> list[Block]:
        return [
            f"Medians under {self.table.attrs['model']}",
            self.medians.droplevel("kind"),
            *self.notes,
        ]


def sensitivity(
    source: Any,
    *,
    model: str | None = None,
    quantities: str | Sequence[str] | None = None,
    alternatives: Mapping[str, PriorsLike] | None = None,
    spr0_change: float = 0.3,
    influential: int = 3,
    biology: Biology | None = None,
    bias_correct: bool = False,
    draws: int = 1000,
    seed: int | None = None,
    progress: bool | Progress | None = None,
    **options: Any,
) -> Sensitivity:
    """Fit the model again with one thing changed at a time, and read its headline numbers.

    Parameters
    ----------
    source
        A single-stock trace, or data to fit.
    model
        The model to fit to data; by default ``"schnute_gp"``.
    quantities
        Any of `b_msy`, `msy`, `u_msy` (with a `biology`, the instantaneous rate `f_msy`), `s_half`
        (the spawners that give half the greatest recruitment), `ln_alpha` and `pi`. By default all
        that the fit has.
    alternatives
        Other priors by label, each laid over the fit's own. By default: the model's presets, a GP
        twice and half as flexible, a vague prior on ln α five times as tight or any other twice as
        wide, and a Schnute curve with no lean.
    spr0_change
        The share by which `spr0` is lowered and raised; 0 for none. A `biology` fixes `spr0` for
        the points by age, so there it moves only `ln_alpha` and `pi`.
    influential
        How many of the years that pull hardest on the curve to leave out, one at a time.
    biology
        Take the points from `age_reference_points`.
    bias_correct
        As for `predict`.
    draws
        The draws in all of each refit.
    seed, progress
        As for `fit`. A trace's own seed is the default.
    **options
        Further arguments of `fit` for data, such as `priors` and `noise`.

    Returns
    -------
    Sensitivity
        The numbers of the fit and of each refit.
    """
    if not (isinstance(spr0_change, Real) and 0 <= float(spr0_change) < 1):
        raise SrgpError(f"spr0_change is a share from 0 to under 1, not {spr0_change!r}.")
    influential = whole("influential", influential, 0)
    if not (alternatives is None or isinstance(alternatives, Mapping)):
        raise SrgpError('alternatives maps labels to priors, as in {"stiff": {"tau2": 0.01}}.')
    fitting = {"model": model, **options}
    refits = Refits.of(source, fitting, quantities, biology, bias_correct, draws, seed)
    plan, data, own = refits.plan, refits.plan.data, refits.priors
    cases: dict[tuple[str, str], Case] = {}
    for label, priors in _other_priors(plan) if alternatives is None else alternatives.items():
        changed = own | ({"preset": priors} if isinstance(priors, str) else dict(priors or {}))
        stated = plan_for(plan.name, data, changed, **plan.options).priors
        if alternatives is not None or stated.to_dict() != plan.priors.to_dict():
            cases["prior", str(label)] = Case(str(label), data, changed)
    by_spr0 = [q for q in refits.quantities if biology is None or q in _AT_THE_ORIGIN]
    pulls = influence(refits.idata)
    with collecting():  # The changed series' caveats are not the stock's.
        if data.spr0 and spr0_change and by_spr0:
            for way, change in (("lower", -spr0_change), ("higher", spr0_change)):
                label = f"spr0 {spr0_change:.0%} {way}"
                cases["spr0", label] = Case(label, data.replace(spr0=data.spr0 * (1 + change)), own)
        if len(data) > MIN_PAIRS:
            for year in pulls.nlargest(influential).index:
                label = f"without {year}" if data.has_years else f"without row {year}"
                cases["year", label] = Case(label, data.without(year), own)

    traces, notes = refits.again(cases, "Sensitivity", progress)
    if influential and len(data) <= MIN_PAIRS:
        fact = f"With only {len(data)} pairs, no year can be left out."
        notes.insert(0, Note("no_year_to_spare", fact, pairs=len(data)))
    rows = {BASE: refits.read(refits.idata)}
    for (kind, label), idata in traces.items():
        rows[kind, label] = refits.read(idata, by_spr0 if kind == "spr0" else None)
    table = pd.concat(rows, names=["kind", "case"])
    table.attrs = refits.attrs
    warn(*notes)
    return Sensitivity(table, pulls, tuple(notes))


def _other_priors(plan: SingleStockPlan) -> Iterator[tuple[str, PriorsLike]]:
    """The choices of prior that an analyst could as well have made."""
    free = plan.priors.free
    yield from ((f"priors '{preset}'", preset) for preset in plan.form.presets)
    if (tau2 := free.get("tau2")) and tau2.family in ("Gamma", "InverseGamma"):
        shape, beta = tau2.params.values()
        for label, factor in (("twice", 4.0), ("half", 0.25)):
            scaled = beta / factor if tau2.family == "Gamma" else beta * factor
            yield f"a GP {label} as flexible", {"tau2": Prior(tau2.family, shape, scaled)}
    if (level := free.get("ln_alpha")) and level.family == "Normal":
        mean, sd = level.params.values()
        word, other = ("tighter", sd / 5) if sd > _VAGUE else ("wider", sd * 2)
        yield f"a {word} prior on ln α", {"ln_alpha": Prior("Normal", mean, other)}
    if "c" in free and plan.name in ("schnute", "schnute_gp"):
        yield "no lean to Beverton-Holt", {"c": Prior("Beta", 1, 1)}
