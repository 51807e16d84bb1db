"""NUTS through nutpie, compiling each kind of model once in a process."""

import dataclasses
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.models.plan import Plan

type Progress = Callable[[str, int | None, int | None], None]
"""Told the stage ("compiling" or "sampling"), and the steps done and in all, if known."""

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

            model = plan.declare()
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
    )
    try:
        trace = run.wait()
    except BaseException:  # left to itself, nutpie answers Ctrl-C with a cut-short trace
        run.cancel()
        raise
    posterior, stats = (trace[group].to_dataset() for group in ("posterior", "sample_stats"))
    posterior.attrs |= {
        "method": "nuts",
        "sampling_time": time.perf_counter() - start,
        "tuning_steps": tune,
    }
    return plan.assemble(posterior, stats)
