"""One variant stated for given stocks."""

import hashlib
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import Any

import numpy as np

from srgp_pymc.data import StockData, as_stocks
from srgp_pymc.data.limits import check_points
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.normal import HeldOut, normal_held_out, normal_logpdf
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.plan import Params, Plan
from srgp_pymc.models.priors import Prior
from srgp_pymc.notes import Note
from srgp_pymc.numerics.hartmann import correlation
from srgp_pymc.numerics.native import Array, each

from .likelihood import Likelihood, parameter_shapes
from .panel import Absent, Panel, spans
from .priors import hartmann_priors
from .variants import Variant

# With J stocks in one block, a gradient costs J² for each point, and J⁴ under competition.
MOST_TIED_STOCKS, MOST_COMPETITORS = 100, 30
_FEW_POINTS_A_COEFFICIENT = 3
_FAR_FROM_PRIOR = 4.0


class HartmannPlan(Plan):
    """y = a(t) − B s + g(s) + ε for several stocks, with all that is Gaussian integrated out."""

    name = "hartmann"
    observed_dim = "stock_year"
    target_accept = 0.9
    tune = 600

    def __init__(
        self, stocks: dict[str, StockData], variant: Variant, priors: PriorsLike, absent: Absent
    ) -> None:
        self.stocks, self.variant, self.title = stocks, variant, f"Hartmann {variant}"
        _check_size(stocks, variant)
        self.panel = panel = Panel.of(stocks, absent)
        if variant.competition:
            panel.require_competitors()
        self.options = {"variant": str(variant), "absent": dict(panel.absent)}
        self.priors = hartmann_priors(panel, variant, priors)
        sizes = {"ln_alpha": len(stocks), "interaction": len(stocks) * (len(stocks) - 1)}
        integrated = {
            name: (np.full(sizes[name], p.params["mu"]), np.full(sizes[name], p.params["sigma"]))
            for name, p in self.priors.free.items()
            if name in sizes and p.family == "Normal"
        }
        self.likelihood = Likelihood(panel, variant, integrated)
        self.notes = (*self._notes_on_years(), *self._notes_on_model())

    def _notes_on_years(self) -> Iterator[Note]:
        panel, variant = self.panel, self.variant
        if dropped := panel.dropped():
            years = "; ".join(f"{name} {spans(years)}" for name, years in dropped.items())
            yield Note(
                "competitors_unknown",
                f"Left out, because another stock's spawners are unknown in those years: {years}.",
            )
        if variant.competition:
            for name, zeros in panel.doubtful_zeros().items():
                yield (
                    Note(
                        "doubtful_zeros",
                        f"{name} is taken to have had no spawners in {spans(zeros)}, which look "
                        "merely unrecorded. If so, remove those years from all stocks, or declare "
                        "its absent years 'unknown'.",
                        stock=name,
                        years=zeros,
                    )
                )
        if variant.correlated and (strangers := panel.strangers()):
            pairs = "; ".join(f"{a} and {b}" for a, b in strangers)
            yield (
                Note(
                    "no_shared_years",
                    f"These stocks share no years: {pairs}. Their correlation is only the prior, "
                    "apart from what nearby years and other stocks imply.",
                    pairs=strangers,
                )
            )
        if variant.varying and not all(stock.has_years for stock in self.stocks.values()):
            yield Note(
                "rows_as_years",
                "The data have no years, so the rows are taken as consecutive years in order.",
            )

    def _notes_on_model(self) -> Iterator[Note]:
        panel, variant, size = self.panel, self.variant, len(self.stocks)
        if size == 1 and variant.alone() != variant:
            yield Note(
                "same_variant", f"With one stock, {variant} is the same model as {variant.alone()}."
            )
        counts = dict(zip(panel.names, np.bincount(panel.stock), strict=True))
        short = [name for name, n in counts.items() if n < _FEW_POINTS_A_COEFFICIENT * size]
        if variant.competition and size > 1 and short:
            yield (
                Note(
                    "few_years_for_competition",
                    f"Under +dd each stock has {size} coefficients of density dependence. With so "
                    f"few years, those of {listing(short)} rest largely on the prior.",
                    stocks=short,
                )
            )
        if "ln_alpha" in self.likelihood.integrated:
            mean, sd = self.likelihood.integrated["ln_alpha"]
            # ln α exceeds the mean y by about β, whose prior has a scale near one.
            far = np.abs(mean - panel.by_stock(panel.y)) > _FAR_FROM_PRIOR * np.hypot(sd, 1)
            if far.any():
                yield (
                    Note(
                        "far_from_prior",
                        f"The data of {listing(np.array(panel.names)[far])} lie far from the prior "
                        "of ln α, which will distort the fit. The preset hartmann2017 is for "
                        "recruits counted in millions of fry and spawners in females.",
                    )
                )

    def dimension(self, name: str) -> str | None:
        """The dimension along which a parameter lies."""
        if name == "interaction":
            return "interaction_pair"
        if name.endswith("_sticks"):
            return "stick"
        return "stock" if parameter_shapes(self.variant, len(self.stocks))[name] else None

    def dims(self, name: str) -> tuple[str, ...]:
        if name in ("rho", "rho_g"):
            return "stock", "other_stock"
        return (dim,) if (dim := self.dimension(name)) else ()

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        size, draws, matrices = len(self.stocks), len(params["sigma2"]), {}
        present = {"rho": self.variant.correlated, "rho_g": self.variant.correlated_discrepancy}
        for name in filter(present.get, present):
            sticks = params.get(f"{name}_sticks", np.zeros((draws, 1)))
            both = each(correlation.matrices, sticks, [size], 2 * size**2)
            matrices[name] = both[:, : size**2].reshape(draws, size, size)
        return super().restore(params, rng) | matrices

    def sampled(self) -> dict[str, Prior]:
        return {k: prior for k, prior in self.priors.free.items() if k in self.likelihood.shapes}

    def joint(self, params: Params) -> Array:
        return self.likelihood.joint(params)[0]

    def pointwise(self, params: Params) -> Array:
        return self.likelihood.pointwise(params)

    def plain_joint(self, params: Params) -> Array:
        sd = np.sqrt(params["sigma2"])[:, self.panel.stock]
        total = normal_logpdf(self.panel.y - params["f"], sd)
        for name, (mean, sd) in self.likelihood.integrated.items():
            total += normal_logpdf(params[name] - mean, sd)
        if self.variant.varying:
            total += normal_logpdf(params["a_innovations"])
        return total + (normal_logpdf(params["g_weights"]) if self.variant.discrepancy else 0)

    def held_out(self, params: Params, rng: np.random.Generator) -> HeldOut:
        shift = np.zeros((len(params["sigma2"]), len(self.panel.y)))
        solved = self.likelihood.solve(params, shift)
        return normal_held_out(self.panel.y, self.pointwise(params), solved)

    def inputs(self) -> dict[str, Array]:
        return {"solver_data": self.likelihood.packed}

    def coords(self, collapsed: bool = True) -> dict[str, Sequence[Any] | np.ndarray]:
        names, shapes = self.panel.names, self.likelihood.shapes if collapsed else self.priors
        coords: dict[str, Any] = {self.observed_dim: self.panel.labels, "stock": names}
        if "interaction" in shapes:
            coords["interaction_pair"] = [f"{k} on {j}" for j, k in permutations(names, 2)]
        if self.variant.correlated or self.variant.correlated_discrepancy:
            coords["other_stock"] = names
            if len(names) > 1:
                coords["stick"] = [f"{a}, {b}" for a, b in combinations(names, 2)]
        return coords

    def observed(self) -> Array:
        return self.panel.y

    def shown(self) -> dict[str, Array]:
        panel = self.panel
        return {"stock_index": panel.stock, "year": panel.year, "spawners": panel.spawners}

    def fingerprint(self) -> str:
        """As for any plan, but of the years that are used."""
        series = []
        for j, stock in enumerate(self.stocks.values()):
            used = np.isin(stock.year, self.panel.year[self.panel.stock == j])
            columns = [stock.year[used], stock.spawners[used], stock.recruits[used]]
            series.append(np.concatenate(columns).tobytes())
        return hashlib.sha256(b"|".join(sorted(series))).hexdigest()


def plan_hartmann(
    stocks: Any, priors: PriorsLike = None, *, variant: str = "M2", absent: Absent = None
) -> HartmannPlan:
    """The plan of `make_hartmann`."""
    return HartmannPlan(as_stocks(stocks), Variant.named(variant), priors, absent)


def _check_size(stocks: dict[str, StockData], variant: Variant) -> None:
    check_points("hartmann", sum(map(len, stocks.values())), dense=variant.discrepancy)
    most = MOST_COMPETITORS if variant.competition else MOST_TIED_STOCKS
    if (variant.competition or variant.correlated) and len(stocks) > most:
        raise SrgpError(
            f"{len(stocks)} stocks are too many for {variant}, which ties each to every other: "
            f"the limit is {most}. Fit fewer at a time, or use M0 or M1 without +dd."
        )
