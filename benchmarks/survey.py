"""The survey against the textbook model, and its growth with workers and with stocks.

Run as ``python -m benchmarks.survey``. It needs the Myers data and two idle cores.
"""

import resource

from benchmarks.harness import Row, report, seconds
from srgp_pymc import StockData, datasets, survey
from srgp_pymc.errors import collecting


def peak_memory() -> int:
    """This process's greatest resident size so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def timed(stocks: dict[str, StockData], workers: int | None) -> float:
    """Seconds for a survey, with the start of any workers."""
    return seconds(lambda: survey(stocks, workers=workers, progress=False))


def main() -> None:
    myers = datasets.myers()
    few = dict(list(myers.items())[::20])
    many = {f"{name} {copy}": stock for copy in range(10) for name, stock in few.items()}

    timed(few, 1)  # Compiles, or loads the compiled code.
    short, low = timed(few, 1), peak_memory()
    long, high = timed(many, 1), peak_memory()
    alone, paired = timed(myers, 1), timed(myers, 2)

    # Only now, since PyMC's memory would hide the survey's.
    from benchmarks.textbook import textbook_fit

    textbook_fit(datasets.example())
    textbook = seconds(lambda: textbook_fit(datasets.example()))
    sizes = f"{len(many)} stocks against {len(few)}"
    report(
        [
            Row(
                f"Survey of {len(myers)} Myers series, in textbook fits",
                paired / textbook,
                3,
                False,
                f"{paired:.1f} s on two cores; a textbook fit, not the first, {textbook:.1f} s",
            ),
            Row(
                "Speed of two workers over one",
                alone / paired,
                1.6,
                True,
                f"that survey: {paired:.1f} s, start-up included, against {alone:.1f} s",
            ),
            Row("Time for ten times the stocks", long / short, 11, False, sizes),
            Row("Peak memory for ten times the stocks", high / low, 1.1, False, sizes),
        ]
    )


if __name__ == "__main__":
    with collecting():
        main()
