"""The kinds of noise that a model of one curve takes: all that other code may know of them.

The command line reads this for its help, so it imports nothing heavy until priors are asked for.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note, Remedy, Setting

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.models.plan import Plan
    from srgp_pymc.models.priors import Prior


@dataclass(frozen=True)
class NoiseKind:
    """One value of the option `noise`."""

    name: str
    title: str
    """What it adds to a model's title."""
    described: str
    """For a paragraph of methods, after "Errors were"."""
    effect: str
    """For the command line's help, after its name."""
    has_runs: bool = False
    """Whether good and poor years come in runs. It then has `rho`, and needs the brood years."""
    drifts: bool = False
    """Whether a part of it, `drift_share`, is a productivity that wanders."""
    domains: Mapping[str, tuple[float, float]] = field(default_factory=dict, compare=False)
    """Where a user's priors on its parameters must stay."""

    @property
    def setting(self) -> Setting:
        """What to type for it, in a remedy."""
        return Setting("noise", self.name)

    def priors(self, data: StockData, step: int) -> dict[str, Prior]:
        """The defaults. ln σ² is uniform from 10⁻⁴ to 10² times the sample variance of y."""
        from srgp_pymc.models.priors import Prior

        variance = data.y.var(ddof=1)
        priors = {"sigma2": Prior("LogUniform", 1e-4 * variance, 1e2 * variance)}
        if self.drifts:
            priors |= {"rho": Prior("Beta", 4, 1.5), "drift_share": Prior("Beta", 2, 1)}
        elif self.has_runs:
            # With an even `step` between broods (pink salmon), the data cannot tell ρ from −ρ.
            priors["rho"] = Prior("Uniform", -1.0 if step % 2 else 0.0, 1.0)
        return priors


INDEPENDENT = NoiseKind(
    "iid",
    title="",
    described="independent from year to year",
    effect="takes the years as independent",
)
AUTOCORRELATED = NoiseKind(
    "ar1",
    title=", AR(1) noise",
    described="autocorrelated (AR(1))",
    effect="lets good and poor years come in runs",
    has_runs=True,
    domains={"rho": (-1.0, 1.0)},
)
DRIFTING = NoiseKind(
    "drift",
    title=", drifting productivity",
    described="the sum of a drifting productivity (AR(1)) and independent yearly noise",
    effect="lets productivity wander",
    has_runs=True,
    drifts=True,
    domains={"rho": (0.0, 1.0), "drift_share": (0.0, 1.0)},
)
NOISES = {kind.name: kind for kind in (INDEPENDENT, AUTOCORRELATED, DRIFTING)}
"""From the plainest to the richest."""


def noise_named(name: str) -> NoiseKind:
    """The kind that a user names."""
    if not isinstance(name, str) or name not in NOISES:
        raise SrgpError(f"Unknown noise {name!r}. Choose one of: {listing(NOISES)}.")
    return NOISES[name]


def noise_of(plan: Plan) -> NoiseKind:
    """A plan's kind. A model without the option has independent noise."""
    return NOISES[plan.options.get("noise", INDEPENDENT.name)]


def check_noise(kind: NoiseKind, data: StockData) -> None:
    """Refuse a noise that these data cannot have."""
    if kind.has_runs and not data.has_years:
        fact = f"Noise that {kind.effect} needs the brood years."
        mend = Remedy("Give the data a year column, or use {}.", INDEPENDENT.setting)
        raise SrgpError(Note("noise_needs_years", fact, mend, noise=kind.name))


def richer_noise(kind: NoiseKind, *, can_drift: bool = True) -> tuple[Remedy, ...]:
    """What to try when runs of good and poor years remain under `kind`; empty if nothing."""
    if not kind.has_runs:
        others = [AUTOCORRELATED, DRIFTING] if can_drift else [AUTOCORRELATED]
        advice = f"Fit again with {' or '.join('{}' for _ in others)}."
        return (Remedy(advice, *(other.setting for other in others)),)
    if can_drift and not kind.drifts:
        return (Remedy("Productivity may be drifting: try {}.", DRIFTING.setting),)
    return ()
