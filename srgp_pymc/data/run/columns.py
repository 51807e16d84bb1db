"""The columns of a run table that state its errors: CVs, indices and sample sizes."""

import re
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from srgp_pymc.data.run.checks import INDICES
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.columns import find
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options, as_list, refusal
from srgp_pymc.data.tables.table import Column, Table
from srgp_pymc.data.validate import Floats
from srgp_pymc.notes import Remedy

_ERROR = re.compile("(cv|se|sd)(?:of)?(.*)|(.*?)(cv|se|sd)")
_ROLES = {
    "escapement": "esc(apement)?|spawners?|s",
    "harvest": "harv(est)?|catch|h|c",
    "run": "run",
}
_SAMPLE_SIZE = re.compile(
    "(age)?(eff|effective)?(samplesize|samples?)(n|ages?)?|(n|num|number|fish)(aged|sampled)"
    "|ess|neff|effn|n"
)


def error_column(table: Table, counted: Column, role: str = "") -> Column | None:
    """The CV or standard error of a column: named after it or its role, or bare and next to it."""
    own, found = {_stem(alias) for alias in (counted.heading, *counted.aliases)} - {""}, []
    for column in table.columns:
        if column != counted and (match := _ERROR.fullmatch(_stem(column.heading))):
            kind, of = match[1] or match[4], match[2] or match[3] or ""
            beside = not of and column.index == counted.index + 1
            if of in own or beside or (role and re.fullmatch(_ROLES[role], of)):
                found.append((kind != "cv", of not in own, column.index, column))
    return min(found)[-1] if found else None


def read_cv(
    table: Table, given: Any, counts: Floats, options: Options, notes: list[str], *, what: str
) -> Floats | float | None:
    """The CVs of `counts`, from a number or a column; one of standard errors is divided by them."""
    if given is None or isinstance(given, Real):
        return None if given is None else float(given)
    column = given if isinstance(given, Column) else find(table, given, f"the CV of {what}")
    values = read_numbers(table, column, options, notes)
    if "cv" not in (key := _stem(column.heading)) and _ERROR.fullmatch(key):
        return values / np.where(counts > 0, counts, np.nan)
    percent = re.search("%|percent|pct", " ".join([column.heading, *table.labels(column)]).lower())
    return values / 100 if percent else values


def index_columns(table: Table, given: Any) -> dict[Column, Any]:
    """Each index's column, and its CV as given or else as found."""
    stated = given if isinstance(given, Mapping) else dict.fromkeys(as_list(given))
    if not all(cv is None or isinstance(cv, str | Real) for cv in stated.values()):
        advice = (
            "{} takes columns, or maps each to its CV: a column or a number, as in "
            '{"weir": "weir_cv", "aerial": 0.4}.'
        )
        raise refusal("bad_option", "", Remedy(advice, INDICES))
    columns = {find(table, name, "an index"): cv for name, cv in stated.items()}
    return {c: error_column(table, c) if cv is None else cv for c, cv in columns.items()}


def with_errors(table: Table, used: Collection[Column] = ()) -> list[Column]:
    """The columns of numbers that have a CV of their own, and are neither `used` nor a harvest."""
    free = [c for c in table.columns if c not in used and not names.is_statistic(c)]
    free = [c for c in free if not (names.mentions(c, "harvest") or names.means(c, "run"))]
    return [c for c in free if table.holds_numbers(c) and error_column(table, c)]


def sample_size_column(table: Table) -> Column | None:
    """The column whose name says that it is the number of fish aged."""
    return next((c for c in table.columns if _SAMPLE_SIZE.fullmatch(_stem(c.heading))), None)


def _stem(heading: str) -> str:
    return names.key(re.sub(r"(?i)[(\[](?!cv|se|sd).*|percent|pct", "", heading))
