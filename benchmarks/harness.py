"""Timing, and the table of ratios that every benchmark prints."""

import statistics
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Row(NamedTuple):
    """A ratio to a baseline measured in the same run, and the target for it."""

    what: str
    ratio: float
    target: float
    higher_is_better: bool
    detail: str = ""


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall-clock time of `work`."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(rows: Iterable[Row]) -> None:
    """Print the rows as a Markdown table."""
    print("| Measure | Result | Target | Met | Detail |\n|---|---|---|---|---|")
    for row in rows:
        met = row.ratio >= row.target if row.higher_is_better else row.ratio <= row.target
        target = f"{'≥' if row.higher_is_better else '≤'} {row.target:g}"
        print(
            f"| {row.what} | {row.ratio:.3g} | {target} | {'yes' if met else 'NO'} | {row.detail} |"
        )
