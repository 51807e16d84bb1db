"""NUTS through nutpie, compiling each kind of model once in a process."""

import dataclasses
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.models.plan import SAMPLE_DIMS, Plan

type Progress = Callable[[str, int | None, int | None], None]
"""Told the stage ("compiling" or "sampling"), and the steps done and in all, if known."""

_STATS = ["diverging", "logp", "energy", "energy_error", "depth", "maxdepth_reached", "n_steps"]
_STATS += ["step_size", "mean_tree_accept"]
_compiled: dict[Hashable, tuple[Any, Any]] = {}
_lock = threading.RLock()


def sampler_for(plan: Plan, progress: Progress | None = None) -> Any:
    """nutpie's compiled model for this plan's structure, holding this plan's data."""
    key = plan.structure()
    with _lock:
        entry = _compiled.get(key)
        if entry is None:
            if progress:
                progress("compiling", None, None)
            import nutpie

            from srgp_pymc.models.graph.build import model_of

            model = model_of(plan)
            entry = model, nutpie.compile_pymc_model(model)
            if key is not None:
                _compiled[key] = entry
    model, compiled = entry
    inputs = plan.all_inputs()

    def initial_point(seed: int | None) -> np.ndarray:
        # with_data does not reach the starting point, which would remember the first stock.
        with _lock:
            for name, values in inputs.items():
                model[name].set_value(np.array(values))
            return compiled.initial_point_func(seed)

    read = {variable.name for variable in compiled.shared_var_keys}
    swapped = compiled.with_data(**{k: v for k, v in inputs.items() if k in read})
    return dataclasses.replace(swapped, initial_point_func=initial_point)


def fit_nuts(
    plan: Plan,
    *,
    draws: int,
    tune: int,
    chains: int,
    cores: int | None,
    target_accept: float,
    rng: np.random.Generator,
    progress: Progress | None,
) -> xr.DataTree:
    """Sample the plan's model, and return the whole trace."""
    sampler = sampler_for(plan, progress)
    import nutpie

    def report(states: list[Any]) -> None:
        if progress:
            progress("sampling", sum(s.finished_draws for s in states), chains * (draws + tune))

    start = time.perf_counter()
    run = nutpie.sample(
        sampler,
        draws=draws,
        tune=tune,
        chains=chains,
        cores=cores,
        seed=int(rng.integers(2**63)),
        target_accept=target_accept,
        save_warmup=False,
        progress_bar=False,
        progress_callback=report if progress else None,
        blocking=False,
        return_raw_trace=True,
    )
    try:
        trace = run.wait()
    except BaseException:  # left to itself, nutpie answers Ctrl-C with a cut-short trace
        run.cancel()
        raise
    posterior, stats = _datasets(sampler, trace, draws)
    posterior.attrs |= {
        "method": "nuts",
        "inference_library": "nutpie",
        "inference_library_version": nutpie.__version__,
        "sampling_time": time.perf_counter() - start,
        "tuning_steps": tune,
    }
    return plan.assemble(posterior, stats)


def _datasets(sampler: Any, trace: Any, draws: int) -> tuple[xr.Dataset, xr.Dataset]:
    """The posterior and the sampler's statistics, from each chain's Arrow table.

    nutpie's own conversion also labels the tuning draws, and takes a fifth of a small fit's time.
    """
    import pyarrow

    def kept(chains: list[Any], name: str) -> np.ndarray:
        columns = [pyarrow.array(chain.column(name))[-draws:] for chain in chains]
        flat = [column.flatten() if hasattr(column, "flatten") else column for column in columns]
        return np.array([column.to_numpy(zero_copy_only=False) for column in flat])

    values, statistics = trace.get_arrow_trace()
    coords = {"chain": np.arange(len(values)), "draw": np.arange(draws)}
    stats = xr.Dataset({name: (SAMPLE_DIMS, kept(statistics, name)) for name in _STATS}, coords)
    variables = {}
    for name, shape in sampler.shapes.items():
        if name not in sampler.reparameterized_names:
            dims = sampler.dims.get(name) or [f"{name}_dim_{i}" for i in range(len(shape))]
            variables[name] = (*SAMPLE_DIMS, *dims), kept(values, name).reshape(-1, draws, *shape)
            coords |= {dim: np.arange(size) for dim, size in zip(dims, shape, strict=True)}
    shared = {"sample_dims": list(SAMPLE_DIMS)}
    return xr.Dataset(variables, coords, shared), stats.assign_attrs(shared)
