"""The studies of README.md: false claims, power, advice, prediction and Early Stuart.

python -m models.regimes.study STUDY [--stocks N] [--seed N] [--rows FILE]

The simulated stocks are those of the test with feedback. The thresholds of a clear step were
fixed before the default seed was first run.
"""

import argparse
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

import srgp_pymc as srgp
from benchmarks.stocks import halves
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data.run.feedback import CURVES, FishedStock, fished_stock
from srgp_pymc.errors import collecting
from srgp_pymc.inference import trials
from srgp_pymc.inference.recommended import TARGET_CURVES, recommended_fit, recommended_noise

FEWEST_CHANGED, MOST_CHANGED = 8, 27
"""The broods of the last regime, out of 35."""
PRODUCTIVITY, AGES = ("steady", "drifting"), ("true", "fixed")
LEVELS = np.linspace(1e-3, 3, 3000)


def stocks(
    count: int, seed: int, steps: list[float], kinds: tuple[str, ...] = PRODUCTIVITY
) -> Iterator[tuple[dict[str, object], FishedStock, srgp.StockData]]:
    """`count` stocks for each step and kind of productivity, each aged in both ways."""
    for step, kind, index in product(steps, kinds, range(count)):
        key = [seed, PRODUCTIVITY.index(kind), round(10 * step) % 100, index]
        changed = int(np.random.default_rng([*key, 1]).integers(FEWEST_CHANGED, MOST_CHANGED + 1))
        shape, drift = list(CURVES)[index % len(CURVES)], kind == "drifting"
        stock = fished_stock(shape, key, drift=drift, change=np.exp(step), changed=changed)
        for ages in AGES:
            data = stock.table(fixed_ages=ages == "fixed")
            case = {"step": step, "productivity": kind, "ages": ages, "stock": index}
            yield case | {"start": data.year[-changed]}, stock, data


def tested(count: int, seed: int, steps: list[float]) -> pd.DataFrame:
    rows = []
    for case, _, data in stocks(count, seed, steps):
        found = srgp.regime_shift(data, draws=400)
        (first, last), error = found.span, abs(found.year - case["start"])
        sizes = {"size": found.step, "size_held": found.lower <= case["step"] <= found.upper}
        years = {"year_error": error, "year_held": first <= case["start"] <= last}
        rows.append(
            case | {"probability": found.probability, "claimed": found.clear} | years | sizes
        )
    return pd.DataFrame(rows)


def false_claims(count: int, seed: int) -> pd.DataFrame:
    rows = tested(count, seed, [0.0])
    for chance in (0.5, 0.7, 0.8, 0.9):
        rows[f"from {chance}"] = rows["probability"] >= chance
    show(rows.groupby(["productivity", "ages"])[["claimed", *rows.filter(like="from")]])
    return rows


def power(count: int, seed: int) -> pd.DataFrame:
    rows = tested(count, seed, [-2.0, -1.0, -0.5, 0.5, 1.0, 2.0])
    rows["magnitude"] = rows["step"].abs()
    rows["within_two"] = rows["year_error"] <= 2
    rows["size_over_truth"] = rows["size"] / rows["step"]
    columns = ["year_error", "within_two", "year_held", "size_held", "size_over_truth"]
    show(rows.groupby(["magnitude", "productivity", "ages"])[["claimed", *columns]])
    show(rows.groupby("step")[["claimed"]])
    print("Where a step was claimed")
    show(rows[rows["claimed"]].groupby("magnitude")[columns])
    return rows


def advice(count: int, seed: int) -> pd.DataFrame:
    """The share of the last regime's true MSY that is lost at each target."""
    rows = []
    for case, stock, data in stocks(count, seed, [0.0, -1.0, 1.0], ("drifting",)):
        noise = recommended_noise(data, for_escapement=True).name
        usual = {k: recommended_fit(data, k, for_escapement=True, draws=250) for k in TARGET_CURVES}
        shifts = {k: srgp.regime_shift(data, k, noise=noise, draws=1000) for k in TARGET_CURVES}
        test = shifts["schnute_gp"] if noise == "drift" else srgp.regime_shift(data, draws=400)
        stepped = {name: shift.trace for name, shift in shifts.items()}
        found = [srgp.escapement_target(traces) for traces in (usual, stepped)]
        targets = [own.target for own in found]
        at = np.r_[targets, LEVELS]
        surplus = np.exp(case["step"]) * (stock.curve.surplus(at) + at) - at
        if surplus[2:].max() > 0:  # Otherwise there is no yield to lose.
            without, step = 1 - np.nan_to_num(surplus[:2] / surplus[2:].max()).clip(0, 1)
            lost = {"no step": without, "always": step, "if clear": step if test.clear else without}
            over = ([own.expected_yield for own in found] - surplus[:2]) / stock.curve.msy
            catches = {"catch over, no step": over[0], "catch over, step": over[1]}
            ways = {"clear": test.clear, "lower": targets[1] < targets[0]}
            rows.append(case | lost | ways | catches)
    table = pd.DataFrame(rows)
    for name in ("always", "if clear"):
        table[f"{name} less no step"] = table[name] - table["no step"]
    columns = ["clear", "lower", "no step", "always less no step", "if clear less no step"]
    show(table.groupby(["step", "ages"])[columns])
    by_stock = table.groupby(["step", "stock"])[columns].mean()  # Its two tables are not separate.
    show(by_stock.groupby("step"))
    print("The expected catch less the true one, over the first regime's MSY: medians")
    print(table.groupby("step")[[*table.filter(like="catch")]].median().round(2))
    print("Where a step was claimed")
    show(table[table["clear"]].groupby("step")[columns[1:-1]])
    return table


def predicted(trace: xr.DataTree, stock: srgp.StockData, out: np.ndarray) -> np.ndarray:
    """Draws of the held-out y."""
    curves, rng = CurveDraws(trace), np.random.default_rng(0)
    residuals, y = curves.with_residuals(stock.spawners[out] / curves.top, rng)
    y += curves.regime_offset(stock.year[out])
    y += curves.noise.path(residuals, curves.data.year, stock.year[out], rng)
    return y + curves.noise.own_sd[:, None] * rng.standard_normal(y.shape)


def prediction(count: int, seed: int) -> pd.DataFrame:
    """The splits and score of `prediction_test`, on the real series that tuned no prior."""
    usable = list(halves()[1].values())
    chosen, rows = np.random.default_rng(seed).permutation(len(usable))[:count], []
    for stock, split in product((usable[i] for i in chosen), trials.SPLITS):
        rest, out = trials.held_out(stock, split)
        shift = srgp.regime_shift(rest, draws=1000)
        usual = srgp.fit(rest, "schnute_gp", "quadrature", seed=0, draws=250, progress=False)
        without, step = (predicted(trace, stock, out) for trace in (usual, shift.trace))
        share = round(shift.probability * len(step))
        draws = {"no step": without, "always": step, "if clear": step if shift.clear else without}
        draws["by its chance"] = np.vstack([step[:share], without[share:]])
        scores = {name: trials.crps(y, stock.y[out]).mean() for name, y in draws.items()}
        rows.append({"stock": stock.name, "split": split, "clear": shift.clear} | scores)
    table = pd.DataFrame(rows)
    for name in ("always", "if clear", "by its chance"):
        table[f"{name} less no step"] = table[name] - table["no step"]
    columns = ["clear", "no step", *table.filter(like="less")]
    show(table.groupby("split")[columns])
    show(table.groupby("stock")[columns].mean().groupby(lambda _: "all splits"))
    print("Where a step was claimed")
    show(table[table["clear"]].groupby("split")[columns[1:3]])
    return table


def early_stuart(count: int, seed: int) -> pd.DataFrame:
    data = srgp.datasets.bc_salmon()["Takla/Trembleur_Early Stuart sockeye"].replace(spr0=1)
    rows = []
    for model, noise in [*product(["ricker"], ("iid", "ar1", "drift")), ("schnute_gp", "drift")]:
        found = srgp.regime_shift(data, model, noise=noise, seed=seed)
        row = {"model": model, "noise": noise, "chance": found.probability, "year": found.year}
        stated = srgp.fit(data, model, "quadrature", seed=seed, noise=noise, regimes=[1988])
        for name, year in (("before", 1987), ("after", 1988)):
            rate = srgp.reproductive_rate(srgp.in_regime(stated, year))
            ends = srgp.summarize(rate).loc["ln_alpha", ["median", "lower", "upper"]]
            row[f"ln α {name} 1988"] = "{:.2f} ({:.2f} to {:.2f})".format(*ends)
        rows.append(row | {"span": found.span, "of that year": found.years.max()})
    print(pd.DataFrame(rows).round(3).to_string())
    return pd.DataFrame(rows)


def show(groups: pd.api.typing.DataFrameGroupBy) -> None:
    """Each group's means, with their standard errors."""
    mean, error = groups.mean().astype(float), groups.sem().astype(float)
    shown = mean.map("{:.3f}".format) + error.map(" ± {:.3f}".format)
    print(shown.assign(n=groups.size()).to_string(), flush=True)


STUDIES = {false_claims: 200, power: 30, advice: 35, prediction: 171, early_stuart: 1}
"""Each with its usual number of stocks in a group."""

if __name__ == "__main__":
    named = {study.__name__: study for study in STUDIES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=named)
    parser.add_argument("--stocks", type=int)
    parser.add_argument("--seed", type=int, default=2500)
    parser.add_argument("--rows", help="a CSV file for each stock's results")
    args = parser.parse_args()
    study = named[args.study]
    with collecting():
        results = study(args.stocks or STUDIES[study], args.seed)
    if args.rows:
        results.to_csv(args.rows, index=False)
