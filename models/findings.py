"""A sweep of the findings that `srgp fit` prints, on every real stock that has an spr0.

python models/findings.py [--model NAME]... [--method NAME] [--every N] [--show N]

Each stock is fitted under two seeds. The sweep fails if a finding quotes a yield or a stock over
20 times the most spawners seen, if two findings contradict, or if a printed end of an interval
moves by more than a quarter between the seeds.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from joblib import Parallel, delayed

import srgp_pymc as srgp
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions import allee, goal, rate, yields
from srgp_pymc.assessment.request import Request
from srgp_pymc.assessment.study import Study
from srgp_pymc.errors import collecting
from srgp_pymc.report.stock.build import part_of

NUMBER = r"\d[\d,]*\.?\d*(?:e[-+]\d+)?"
INTERVAL = re.compile(rf"95% interval ((?:under )?{NUMBER}) to ((?:over )?{NUMBER})")
AMOUNT = re.compile(rf"(?:about|interval|to|over|under) ({NUMBER})(?![\d%])")
# Pairs of statements that cannot both be made of one stock.
CONTRADICTIONS = [
    ("no sign of an Allee effect", "once its spawners fall below"),
    ("No catch is likely to be sustainable", "maximum sustainable yield is"),
    ("No catch is likely to be sustainable", r"yields [\d.,]+ spawners.*interval [1-9]"),
    ("do not settle the spawners", "from spawners of"),
    ("do not settle the spawners|No catch is likely", "The escapement goal is"),
    (r"interval [1-9][\d.,]* to [\d.,]+; ln α", "would not replace itself"),
    (r"interval [1-9][\d.,]* to [\d.,]+; ln α", "once its spawners fall below"),
]


def findings(stock: srgp.StockData, models: list[str], method: str, seed: int) -> list[str]:
    one = {"cores": 1} if method == "nuts" else {}
    with collecting():
        traces = {
            name: srgp.fit(stock, name, method, seed=seed, progress=False, **one) for name in models
        }
        study = Study.of([allee.ALLEE, rate.RATE, yields.YIELD, goal.GOAL], Fits(traces), Request())
        return [said for question in study.answered() for said in part_of(question, study).findings]


def value(text: str) -> float:
    return float(re.findall(NUMBER, text)[0].replace(",", ""))


def faults(stock: srgp.StockData, runs: list[list[str]]) -> Iterator[tuple[str, str]]:
    """What is wrong with two runs' findings, each with its kind."""
    for run in runs:
        for said in (said for said in run if re.search("sustainable|fall below|goal", said)):
            if max(map(value, AMOUNT.findall(said)), default=0) > 20 * stock.spawners.max():
                yield "too large", said
        for pair in CONTRADICTIONS:
            if all(any(re.search(words, said) for said in run) for words in pair):
                yield "contradiction", " / ".join(pair)
    first, second = (
        {re.sub(r"\d", "", said)[:20]: INTERVAL.findall(said) for said in run} for run in runs
    )
    for topic in first.keys() | second.keys():
        ends = [np.ravel(run.get(topic, [])).tolist() for run in (first, second)]
        if len(ends[0]) != len(ends[1]):
            yield "printed under one seed only", topic
            continue
        for one, other in zip(*ends, strict=True):
            low, high = sorted(map(value, (one, other)))
            agree = low == 0 and "under" in one + other
            if high > 1.25 * low and not agree:
                yield "end moved", f"{topic}: {one}, {other}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", action="append", dest="models")
    parser.add_argument("--method", default="nuts")
    parser.add_argument("--every", type=int, default=1, help="take every Nth stock")
    parser.add_argument("--show", type=int, default=0, help="print the findings of N stocks")
    parser.add_argument("--workers", type=int, default=-1)
    args = parser.parse_args()
    every = srgp.datasets.myers() | srgp.datasets.bc_salmon()
    stocks = [stock for stock in every.values() if stock.spr0 is not None][:: args.every]
    run = partial(findings, models=args.models or ["conditional_gp"], method=args.method)
    jobs = (delayed(run)(stock, seed=seed) for stock in stocks for seed in (1, 2))
    said = Parallel(args.workers)(jobs)

    kinds = ("too large", "contradiction", "end moved", "printed under one seed only")
    counts = dict.fromkeys(kinds, 0)
    shown = np.random.default_rng(0).permutation(len(stocks))[: args.show]
    for index, stock in enumerate(stocks):
        runs = said[2 * index : 2 * index + 2]
        if index in shown:
            print(f"\n{stock.name}, {stock.species}: at most {stock.spawners.max():,.6g} spawners")
            print(*(f"- {finding}" for finding in runs[0]), sep="\n")
        for kind, detail in faults(stock, runs):
            counts[kind] += 1
            print(f"{stock.name}: {kind}: {detail}")
    ends = 2 * sum(len(INTERVAL.findall(finding)) for run in said[::2] for finding in run)
    print(f"\n{len(stocks)} stocks, {ends} ends of intervals: {counts}")
    return int(any(counts[kind] for kind in kinds[:3]))


if __name__ == "__main__":
    sys.exit(main())
