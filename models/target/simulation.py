"""The target against the classical Ricker on the test with feedback, its trust, and its verdicts.

python models/target/simulation.py [STOCKS] [--other-ages]
"""

import argparse
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.current_goal import review_goal
from srgp_pymc.analysis.advice.target import GOOD_SHARE, EscapementTarget
from srgp_pymc.assessment.checks import trust_in
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.data.run.feedback import AGES, CURVES, fished_stock
from srgp_pymc.errors import collecting

SEED, OTHER_SEED = 7000, 7004
OTHER_AGES = [{3: 0.3, 4: 0.6, 5: 0.1}, {4: 0.8, 5: 0.2}, {3: 0.1, 4: 0.25, 5: 0.4, 6: 0.25}]
GOAL_MIDDLES, GOAL_ENDS = (0.4, 0.7, 1.0, 1.5, 2.5), np.array([0.7, 1.3])
"""Existing goals to review: their middles over the true S_MSY, and their ends over the middle."""


def median_b_msy(trace: xr.DataTree, *, mean: bool = False) -> float:
    points = srgp.reference_points(trace, bias_correct=mean)
    return srgp.summarize(points[["b_msy"]])["median"].iloc[0]


def assessed(data: Any) -> tuple[EscapementTarget, str, Study]:
    """The target and its trust as `assess` gives them, without the rest of its report."""
    study = recommended_study(data, seed=1)
    return study.finding(TARGET).advice, str(trust_in(study.outcomes(TARGET))), study


def scores(seed: list[int], ages: Mapping[int, float], fixed_ages: bool) -> dict[str, Any]:
    stock = fished_stock(list(CURVES)[seed[-1] % len(CURVES)], seed, ages=ages)
    truth, table = stock.curve, stock.table(fixed_ages=fixed_ages)
    found, trust, study = assessed(table)
    (ricker,) = study.made(Role.CLASSICAL).traces.values()
    drifting = srgp.fit(table, "schnute_gp", "quadrature", seed=1, chains=1)
    advised = {
        "target": found.target,
        "Ricker": median_b_msy(ricker),
        "mean Ricker": median_b_msy(ricker, mean=True),
        "GP": median_b_msy(drifting),
    }
    row = {"ages": "fixed" if fixed_ages else "true", "curve": truth.shape}
    for name, spawners in advised.items():
        row |= {f"{name} lost": truth.lost(spawners), f"{name} half": spawners < truth.s_msy / 2}
    for middle in GOAL_MIDDLES:
        row[f"goal {middle}"] = review_goal(found, *(middle * truth.s_msy * GOAL_ENDS)).verdict
    good = truth.lost(found.target) <= 1 - GOOD_SHARE
    return row | {
        "gap": row["Ricker lost"] - row["target lost"],
        "gap to mean": row["mean Ricker lost"] - row["target lost"],
        "claimed": 1 - found.expected_share if found.found else 1.0,
        "chance": found.chance if found.found else 0.0,
        "good": good,
        "right": good and not row["target half"],
        "none": not found.found,
        "let grow": found.let_grow,
        "called smoothed": any(note.code == "smooth_recruits" for note in found.notes),
        "trust": trust,
    }


def show(table: pd.DataFrame) -> None:
    numbers = table.select_dtypes(["number", "bool"]).astype(float)
    by_ages = numbers.groupby(table["ages"], sort=False)
    goals = {name: table[name].value_counts(normalize=True) for name in table.filter(like="goal")}
    by_trust = {"stocks": ("right", "size"), "right": ("right", "mean")}
    by_trust |= {"lost": ("target lost", "mean"), "claimed": ("claimed", "mean")}
    for part in (
        by_ages.agg(["mean", "sem"]).stack().T,
        numbers.filter(like="lost").groupby(table["curve"]).mean(),
        numbers.filter(like="lost").groupby(table["let grow"]).mean(),
        table.groupby("trust").agg(**by_trust),
        table.groupby(["ages", "trust"]).agg(**by_trust),
        pd.DataFrame(goals).T.fillna(0),
    ):
        print(part.round(3).to_string(), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stocks", type=int, nargs="?", default=200)
    parser.add_argument("--other-ages", action="store_true")
    args = parser.parse_args()
    seed, ages = (OTHER_SEED, OTHER_AGES) if args.other_ages else (SEED, [AGES])
    with collecting():
        rows = [
            scores([seed, index], ages[index % len(ages)], fixed)
            for index in range(args.stocks)
            for fixed in (False, True)
        ]
    show(pd.DataFrame(rows))


if __name__ == "__main__":
    main()
