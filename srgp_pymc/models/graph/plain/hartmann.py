"""Any of Hartmann's variants, from its priors to its likelihood."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from srgp_pymc.models.changes import LIMIT
from srgp_pymc.models.graph.plain.process import WIDEST, Waves, upper_end
from srgp_pymc.models.graph.plain.variables import parameter, seal
from srgp_pymc.models.graph.variables import described_model, record
from srgp_pymc.models.hartmann import HartmannPlan
from srgp_pymc.models.hartmann.priors import default_priors


def declare(plan: HartmannPlan) -> pm.Model:
    """y_j(t) = a_j(t) − Σ_k B_jk s_k(t) + g_j(s_j(t)) + ε_j(t)."""
    panel, variant, point = plan.panel, plan.variant, plan.observed_dim
    j, size = panel.stock, len(plan.stocks)
    times, when = np.unique(panel.year, return_inverse=True)
    with described_model(plan, plan.coords(collapsed=False) | {"time": times}) as model:
        record("stock_index", j, point)
        record("year", panel.year, point)
        s = pm.Data("spawners", panel.spawners, dims=point) / panel.mean_spawners[j]
        p = {name: parameter(plan, name, plan.dimension(name)) for name in plan.priors}

        level = p["ln_alpha"][j]
        if variant.varying:
            drift = _loadings("", p, size, variant.correlated) @ _drift(p["inverse_length"], times)
            a = pm.Deterministic("a", p["ln_alpha"][:, None] + drift, dims=("stock", "time"))
            level = a[j, when]
        f = level - p["beta"][j] * s

        if "interaction" in p:
            counts = panel.competitors(panel.year) * panel.mean_spawners
            counts = pm.Data("competitors", counts, dims=(point, "stock"))
            off_diagonal = pt.zeros((size, size))[np.nonzero(1 - np.eye(size))].set(
                p["interaction"]
            )
            f = f - (off_diagonal[j] * counts / panel.mean_spawners).sum(axis=1)

        if variant.discrepancy:
            loadings = _loadings("_g", p, size, variant.correlated_discrepancy)
            g = _discrepancy(plan, loadings, p["inverse_length_g"], s)
            f = f + pm.Deterministic("g", g, dims=point)

        f = pm.Deterministic("f", f, dims=point)
        y = pm.Data("y_observed", panel.y, dims=point)
        pm.Normal("y", f, pt.sqrt(p["sigma2"])[j], observed=y, dims=point)
        seal(plan)
    return model


def _drift(rate: TensorVariable, times: np.ndarray) -> TensorVariable:
    """An Ornstein-Uhlenbeck process with unit variance for each stock: (stocks, times)."""
    innovations = pm.Normal("a_innovations", dims=("stock", "time"))
    lags, rate = times[:, None] - times, rate[..., None]
    fresh = pt.sqrt(-pt.expm1(-2 * rate * np.diff(times)))
    steps = pt.concatenate([innovations[:, :1], fresh * innovations[:, 1:]], axis=1)
    decay = pt.exp(-rate[..., None] * np.abs(lags)) * (lags >= 0)
    return (decay * steps[:, None, :]).sum(axis=-1)


def _discrepancy(plan: HartmannPlan, loadings: Any, rate: Any, s: Any) -> TensorVariable:
    """g_j(s) at each point: the loadings times a smooth process for each stock."""
    name, panel = "inverse_length_g", plan.panel
    fastest = upper_end(plan.priors[name], default_priors(panel)[name])
    waves = Waves.resolving(fastest, 0.0, WIDEST * panel.s.max(), centre=1.0)
    record(f"{name}{LIMIT}", waves.greatest_rate)
    weights = loadings @ pm.Normal("g_weights", shape=(len(plan.stocks), waves.size))
    basis = waves.at(waves.within(s), rate[panel.stock] if rate.ndim else rate)
    return (basis * weights[panel.stock]).sum(axis=1)


def _loadings(process: str, p: dict[str, Any], size: int, correlated: bool) -> TensorVariable:
    """The Cholesky factor of a process's covariance between stocks."""
    sticks = p.get(f"rho{process}_sticks")
    root = pt.eye(size) if sticks is None else _correlation_root(sticks, size)
    if correlated:
        unit_diagonal = pt.switch(np.eye(size, dtype=bool), 1.0, root @ root.T)
        pm.Deterministic(f"rho{process}", unit_diagonal, dims=("stock", "other_stock"))
    return pt.sqrt(p[f"tau2{process}"])[:, None] * root


def _correlation_root(sticks: TensorVariable, size: int) -> TensorVariable:
    """The sticks' Bartlett factor, inverted and with unit rows: see `numerics.hartmann`."""
    column, row = np.triu_indices(size, 1)
    c = pt.zeros((size, size))[row, column].set(2 * sticks - 1)
    shrink = pt.log1p(-(c**2)) / 2
    left = pt.exp(np.tri(size, k=-1) @ shrink)
    bartlett = c * left + np.eye(size) * pt.exp(shrink.sum(axis=0))
    inverse = pt.linalg.solve_triangular(bartlett, np.eye(size), lower=True)
    return inverse / pt.sqrt((inverse**2).sum(axis=1, keepdims=True))
