"""The columns of a run table that state its errors: CVs, indices and sample sizes."""

import re
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.cvs import checked_cv
from srgp_pymc.data.run.checks import ASSUMED_CV, INDICES
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.columns import find, headed
from srgp_pymc.data.tables.numbers import read_numbers, rough_numbers
from srgp_pymc.data.tables.options import Options, as_list, caveat, refusal
from srgp_pymc.data.tables.table import Column, Table
from srgp_pymc.data.validate import Floats, Ints
from srgp_pymc.notes import Remedy

type Cv = Column | float | None

_KIND = "(?:percent|pct)?(?P<kind>cv|se|sd)(?:percent|pct)?"
_ERRORS = (re.compile(f"(?P<of>.*?){_KIND}"), re.compile(f"{_KIND}(?:of)?(?P<of>.*)"))
_ROLES = {
    "escapement": "esc(apement)?|spawners?|s",
    "harvest": "(total)?(harv(est)?|catch)|h|c",
    "run": "run",
}
_SAMPLE_SIZE = (
    "(age)?(eff|effective)?(samplesize|samples?)(n|ages?)?|(n|num|number|fish)(aged|sampled)"
    "|ess|neff|effn"
)


def error_column(table: Table, counted: Column | None, role: str = "") -> Column | None:
    """The CV or standard error of a column: named after it or its role, or bare and next to it."""
    aliases = (counted.heading, *counted.aliases) if counted else ()
    own, found = {form for alias in aliases for form in names.forms(alias)} - {""}, []
    for column, kind, of in _errors(table):
        beside = not of and counted is not None and column.index == counted.index + 1
        if column != counted and (of in own or beside or (role and re.fullmatch(_ROLES[role], of))):
            found.append((kind != "cv", of not in own, column.index, column))
    return min(found)[-1] if found else None


def _errors(table: Table) -> list[tuple[Column, str, str]]:
    """Each way to read a heading as an error: its column, its kind, and what it is the error of."""
    if "errors" not in table.found:
        headings = {names.key(column.heading) for column in table.columns} - {""}
        table.found["errors"] = []
        for column in table.columns:
            whole, bare = (_as_errors(form) for form in names.forms(column.heading))
            # "Harvest (net) CV" is of "Harvest (net)" alone, if there is such a column.
            exact = [(kind, of) for kind, of in whole if of in headings]
            table.found["errors"] += [(column, *reading) for reading in exact or whole + bare]
    return table.found["errors"]


def _as_errors(form: str) -> list[tuple[str, str]]:
    return [(match["kind"], match["of"]) for error in _ERRORS if (match := error.fullmatch(form))]


def stated_cv(table: Table, given: Any, what: str) -> Cv:
    """The number or the column that the user gave as a CV."""
    if given is None or isinstance(given, Real):
        return None if given is None else float(given)
    return find(table, given, f"the CV of {what}")


def cvs_of(table: Table, columns: Sequence[Column], what: str, given: Any) -> list[Cv]:
    """The one CV of a total, or one for each of the `columns` that are summed for it."""
    if isinstance(given, list | tuple):
        if len(given) != len(columns) or not given:
            fact = f"There are {len(given)} CVs for {len(columns)} columns of {what}."
            mend = Remedy("Give {} one for each, or one for their sum.", f"{what}_cv")
            raise refusal("bad_cv", fact, mend)
        return [stated_cv(table, one, what) for one in given]
    if given is not None or not columns:
        return [stated_cv(table, given, what)]
    if len(columns) == 1:
        return [error_column(table, columns[0], what)]
    of_sum, own = error_column(table, None, what), [error_column(table, c) for c in columns]
    if of_sum and (of_sum not in own or len(set(own)) == 1):
        return [of_sum]
    return list(own) if any(own) else [None]


def read_cv(
    table: Table, cv: Cv, counts: Floats, options: Options, notes: list[str]
) -> Floats | float | None:
    """The CVs of `counts`, from a number or a column; one of standard errors is divided by them."""
    if not isinstance(cv, Column):
        return cv
    values, form = read_numbers(table, cv, options, notes), names.forms(cv.heading)[1]
    if "cv" not in form and _as_errors(form):
        return values / np.where(counts > 0, counts, np.nan)
    return values / 100 if table.in_percent(cv) else values


def cv_of_sum(parts: Mapping[Column, tuple[Floats, Any]], year: Ints, notes: list[str]) -> Floats:
    """The CV of a sum, from each part's counts and CVs. Their errors are taken as independent."""
    total = np.sum([counts for counts, _ in parts.values()], axis=0)
    variance = np.zeros(len(year))
    for column, (counts, cv) in parts.items():
        if not (seen := counts > 0).any():
            continue
        if cv is None:
            fact = f"No CV is given for {column}, so {ASSUMED_CV} was assumed."
            mend = Remedy("Give {} one for each harvest.", "harvest_cv")
            notes.append(caveat("cv_assumed", fact, mend, series=column.name))
        own = np.broadcast_to(ASSUMED_CV if cv is None else cv, len(year))[seen]
        checked = checked_cv(own, year[seen], str(column), notes)
        variance[seen] += (checked * counts[seen] / total[seen]) ** 2
    return np.sqrt(variance)


def index_columns(table: Table, given: Any) -> dict[Column, Cv]:
    """Each index's column, and its CV as given or else as found."""
    stated = given if isinstance(given, Mapping) else dict.fromkeys(as_list(given))
    if not all(cv is None or isinstance(cv, str | Real) for cv in stated.values()):
        advice = (
            "{} takes columns, or maps each to its CV: a column or a number, as in "
            '{"weir": "weir_cv", "aerial": 0.4}.'
        )
        raise refusal("bad_option", "", Remedy(advice, INDICES))
    columns = {find(table, name, "an index"): cv for name, cv in stated.items()}
    return {
        column: error_column(table, column) if cv is None else stated_cv(table, cv, "an index")
        for column, cv in columns.items()
    }


def with_errors(table: Table, used: Collection[Column] = ()) -> list[Column]:
    """The columns of numbers that have a CV of their own, and are neither `used` nor a harvest."""
    free = [c for c in table.columns if c not in used and not names.is_statistic(c)]
    free = [c for c in free if not (names.mentions(c, "harvest") or names.means(c, "run"))]
    return [c for c in free if table.holds_numbers(c) and error_column(table, c)]


def sample_size_column(
    table: Table, used: Collection[Column], run: Floats, options: Options
) -> Column | None:
    """The column, not `used`, whose name says that it is the number of fish aged."""
    if plain := headed(table, _SAMPLE_SIZE, used):
        return plain[0]
    # "N" is as usual a name for the run.
    bare = headed(table, "n", used)
    unlike = (c for c in bare if not broods.mostly_equal(rough_numbers(table, c, options), run))
    return next(unlike, None)
