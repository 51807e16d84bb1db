"""The survey's table: its columns, in order, and their types."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.analysis.points import MEANINGS, SHARES
from srgp_pymc.analysis.results import CENSORING
from srgp_pymc.data import StockData
from srgp_pymc.inference.likelihood_ratio import NULL_OF
from srgp_pymc.inference.survey.repeats import repeats
from srgp_pymc.notes import Audience, Note, restored, stored
from srgp_pymc.numerics.least_squares import GREATEST_POWER, LEAST_POWER

type Row = dict[str, Any]

SHORT = 10
"""Series with fewer pairs are flagged: Myers et al. (1995) left them out."""

AT_LIMIT = "sigmoid_beverton_holt_gamma_at_limit"
POINT_PARTS = {"": "median"} | {f"_{part}": part for part in ("lower", "upper", *SHARES)}
POINT_PARTS |= {f"_{part}": part for part in CENSORING}
"""The endings of a reference point's columns, and the column of `summarize` that each holds."""

_ALLEE = ("pi", "pi_lower", "pi_upper", "allee_detected")
_RATE = ("ln_alpha", "ln_alpha_sd", "ln_alpha_lower", "ln_alpha_upper", "ln_alpha_annual")
_POINTS = tuple(name + part for name in MEANINGS for part in POINT_PARTS)
_CURVES = tuple(
    f"{model}_{part}"
    for model in NULL_OF.values()
    for part in ("ln_alpha", "alpha", "b", "sigma", "aic")
)
_TESTS = tuple(f"{model}_{part}" for model in NULL_OF for part in ("gamma", "p_value", "detected"))
FLAGS = ("no_spr0", "far_from_origin", "short", "zero_recruits", "autocorrelated")

COLUMNS = (
    *("ok", "group", "n", *_ALLEE, *_RATE, "sigma2", *_POINTS, "curve", "yield_per", *_CURVES),
    *("beverton_holt_on_boundary", *_TESTS, *FLAGS),
    *("species", "first_year", "last_year", "left_out", "spr0", "reach", "autocorrelation"),
)
_CHECKS = {
    "quadrature": ("converged", "grid_error"),
    "nuts": ("converged", "r_hat", "ess_bulk", "divergences"),
}

NEED_SPR0 = (
    *_ALLEE,
    *_RATE,
    *(column for column in _POINTS if not column.startswith("s_max")),
    *(f"{model}_ln_alpha" for model in NULL_OF.values()),
)
"""The columns that rest on the replacement line."""

_TYPES = {
    "ok": "bool",
    **dict.fromkeys(("group", "species", "curve", "yield_per", "reason", "notes"), "object"),
    **dict.fromkeys(("n", "first_year", "last_year", "left_out", "divergences"), "Int64"),
    **dict.fromkeys((*FLAGS, "converged", "beverton_holt_on_boundary"), "boolean"),
    **{column: "boolean" for column in COLUMNS if column.endswith("_detected")},
}


class StockNotes(str):
    """A cell of ``notes`` or ``reason``: a line a note, and in `each` the notes themselves."""

    each: tuple[Note, ...] = ()

    @classmethod
    def of(cls, notes: Iterable[str]) -> "StockNotes":
        """The cell that holds these notes, each once."""
        distinct = tuple(map(Note.of, dict.fromkeys(notes)))
        cell = cls("\n".join(distinct))
        cell.each = distinct
        return cell

    def worded(self, audience: Audience) -> str:
        """The lines as this audience needs them."""
        return "\n".join(note.worded(audience) for note in self.each)


def columns_for(method: str) -> tuple[str, ...]:
    """The columns that a worker fills by this method, and that a checkpoint holds."""
    return (*COLUMNS, *_CHECKS[method], "reason", "notes")


def as_table(rows: Mapping[str, Row], method: str, stocks: Mapping[str, StockData]) -> pd.DataFrame:
    """The rows as a table, whose columns and types do not depend on which stocks failed."""
    index = pd.Index(list(rows), name="stock")
    on_data = {name: stock.notes for name, stock in stocks.items()}
    rows = {
        name: row
        | {
            "notes": StockNotes.of([*on_data.get(name, ()), *restored(row)]),
            "reason": StockNotes.of(restored(row["failures"])),
        }
        for name, row in rows.items()
    }
    table = pd.DataFrame(
        {
            column: pd.Series(
                [row.get(column) for row in rows.values()], index, _TYPES.get(column, "float64")
            )
            for column in columns_for(method)
        }
    )
    gamma = table["sigmoid_beverton_holt_gamma"]
    at_limit = np.isclose(gamma, LEAST_POWER) | np.isclose(gamma, GREATEST_POWER)
    table[AT_LIMIT] = pd.Series(at_limit, index, "boolean").mask(gamma.isna())
    labels = {"repeats": repeats(stocks)} | {
        label: {name: getattr(stock, label) for name, stock in stocks.items()}
        for label in ("spawner_units", "recruit_units", "source")
    }
    for label, values in labels.items():
        table[label] = pd.Series([values.get(name) for name in index], index, "object")
    return table.copy()  # in one block a type, which pandas needs to add columns quietly


def failed(reason: str) -> Row:
    """The row of a stock that has no results."""
    return {"ok": False, "failures": stored([reason])}
