"""The two likelihood-ratio tests for depensation of Myers et al. (1995) and Sugeno (2012).

Each frees the exponent γ of a curve that has γ = 1, and refers 2 (ln L₁ − ln L₀) to χ² with one
degree of freedom. Depensation is flagged when γ̂ > 1 and p < 0.05.
"""

import math
from typing import Any

import pandas as pd

from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import as_stock
from srgp_pymc.errors import warn
from srgp_pymc.inference.mle import MleFit, maximize
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

NULL_OF = {"saila_lorda": "ricker", "sigmoid_beverton_holt": "beverton_holt"}
_LEVEL = 0.05


@formerly("data")
@shown
def depensation_tests(source: Any) -> pd.DataFrame:
    """Test Saila-Lorda against Ricker, and sigmoid Beverton-Holt against Beverton-Holt.

    These are likelihood-ratio tests. Unlike π, they do not need `spr0`.

    Parameters
    ----------
    source
        A `StockData` or a DataFrame.

    Returns
    -------
    pandas.DataFrame
        A row for each test, by the first curve's name: the `null` curve, the estimate of `gamma`,
        the `statistic`, its `p_value`, whether depensation is `detected`, whether either fit is
        `on_boundary` (which makes χ² a rough guide), and the fits' `notes`.
    """
    stock = as_stock(source)
    rows = [ratio_test(maximize(stock, null), maximize(stock, m)) for m, null in NULL_OF.items()]
    for model, row in zip(NULL_OF, rows, strict=True):
        if row["detected"] and row["on_boundary"]:
            fact = f"The {model} test's p-value is only a rough guide. {row['notes']}"
            warn(Note("rough_p_value", fact, subject=stock.name, model=model))
    return pd.DataFrame(rows, index=pd.Index(list(NULL_OF), name="model"))


def ratio_test(null: MleFit, free: MleFit) -> dict[str, Any]:
    """One row of `depensation_tests`."""
    statistic = max(0.0, 2 * (free.log_likelihood - null.log_likelihood))
    p_value = math.erfc(math.sqrt(statistic / 2))  # The upper tail of χ² with one degree.
    return {
        "null": null.model,
        "gamma": free.params["gamma"],
        "statistic": statistic,
        "p_value": p_value,
        "detected": free.params["gamma"] > 1 and p_value < _LEVEL,
        "on_boundary": null.on_boundary or free.on_boundary,
        "notes": " ".join(null.notes + free.notes),
    }
