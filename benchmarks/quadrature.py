"""π and ln α for one stock by quadrature, against the textbook model under `pm.sample`.

Both are timed after a first run, so neither pays for filling its compiler's cache. The textbook
fit is one model; quadrature is charged for two, and for stating them.
"""

from functools import partial

import srgp_pymc as srgp
from benchmarks.harness import Row, report, seconds
from benchmarks.textbook import textbook_fit
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for


def pi_and_ln_alpha(data: srgp.StockData) -> tuple[float, float]:
    """As in the thesis: π from the unconditional GP, and ln α from the conditional."""
    pi = integrate(plan_for("unconditional_gp", data)).pi
    return pi, integrate(plan_for("conditional_gp", data), pi=False).ln_alpha


def main() -> None:
    stocks = [srgp.simulate("sugeno_mild", n=n, seed=n) for n in (30, 74)]
    textbook_fit(stocks[0])
    pi_and_ln_alpha(stocks[0])
    rows = []
    for data in stocks:
        textbook = seconds(partial(textbook_fit, data))
        grid = seconds(partial(pi_and_ln_alpha, data), repeats=101)
        trace = seconds(partial(srgp.fit, data, method="quadrature", seed=1), repeats=5)
        detail = (
            f"{1e3 * grid:.1f} ms against {textbook:.1f} s; "
            f"a whole trace of 4,000 draws takes {1e3 * trace:.0f} ms"
        )
        what = f"π and ln α by quadrature, n = {len(data)}: times faster than the textbook"
        rows.append(Row(what, textbook / grid, 500, True, detail))
    report(rows)


if __name__ == "__main__":
    main()
