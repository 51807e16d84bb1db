"""Columns by age class: which belong together, and the total age that each stands for."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.numbers import rough_numbers
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats
from srgp_pymc.notes import Remedy, Setting

Family = tuple[Column, ...]

_OLDEST = 10
_MOST_WINTERS = (4, 7)
"""In fresh water and at sea, for an age written without its point, as 13 for 1.3."""
_ABOUT_AGE = re.compile(r"(?<![a-z])(?:aged?|a|x)(?![a-z])|[\W\d_]+")
_ABOUT_FISH = re.compile(
    "(aged?|class|at|by|of|in|total|adults?|fish|brood|years?|olds?|yo|recruits?|recs?|returns?"
    "|ret|run|numbers?|num|counts?|samples?|comp(osition)?|prop(ortions?)?|percent(ages?)?|pct"
    "|shares?|est|value|[anprx])*"
)


def age_families(table: Table) -> list[Family]:
    """The sets of several columns that give one quantity by age, such as fish or percentages."""
    if "ages" not in table.found:
        families: dict[str, list[dict[str, Column]]] = {}
        for column in filter(names.is_age_class, table.columns):
            own = min((a for a in column.aliases if names.age_label(a)), key=len)
            label = str(names.age_label(own))
            alike = families.setdefault(_ABOUT_AGE.sub("", own.casefold()), [{}])
            if label in alike[-1]:
                alike.append({})
            alike[-1][label] = column
        found = (tuple(family.values()) for alike in families.values() for family in alike)
        table.found["ages"] = [
            family for family in found if len(family) > 1 and possible_ages(family)
        ]
    return table.found["ages"]


def possible_ages(columns: Sequence[Column]) -> bool:
    """Whether the headings' numbers could be a stock's age classes. 25, 50 and 75 could not."""
    labels = [names.age_label(column.heading) or "" for column in columns]
    if not all(labels):
        return False
    pairs = [(int(text[0]), int(text[-1])) for text in labels if len(text) > 1]
    gilbert_rich = all(total >= fresh >= 1 for total, fresh in pairs)
    if not all(map(str.isdigit, labels)):
        return gilbert_rich or all(sea <= _MOST_WINTERS[1] for _, sea in pairs)
    ages = sorted(map(int, labels))
    in_a_row = all(older - age <= 1 for age, older in pairwise(ages) if older > _OLDEST)
    spelled_out = ages[0] < _OLDEST and all("age" in c.heading.casefold() for c in columns)
    european = any(sea for _, sea in pairs) and bool((np.array(pairs) <= _MOST_WINTERS).all())
    return in_a_row or spelled_out or (len(pairs) == len(labels) and (gilbert_rich or european))


def counts_returns(family: Family) -> bool:
    """Whether the headings allow returning fish, and name nothing else such as length or catch."""
    return all(_ABOUT_FISH.fullmatch(re.sub(r"\d", "", names.key(c.heading))) for c in family)


def by_age(table: Table, columns: Sequence[Column], options: Options) -> Floats:
    """The columns' values side by side, unchecked."""
    return np.column_stack([rough_numbers(table, column, options) for column in columns])


def total_ages(labels: Sequence[str | None]) -> list[int] | None:
    """Years from spawning to return, or None if the labels leave doubt.

    European notation counts winters in fresh water and at sea, so 1.3 is 5. A set such as 4.2
    and 5.2 may be Gilbert and Rich's, which starts with the total, and 42 may be either.
    """
    parts = [[int(n) for n in re.findall(r"\d+", label or "")] for label in labels]
    if {len(part) for part in parts} == {1}:
        ages = [age for (age,) in parts]
    elif {len(part) for part in parts} == {2}:
        ages = [fresh + sea + 1 for fresh, sea in parts]
        if all(a >= max(b, 2) for a, b in parts) and max(a for a, _ in parts) > 3:
            return None
    else:
        return None
    return ages if min(ages) >= 1 and max(ages) <= _OLDEST else None


def stated_ages(columns: Sequence[Column]) -> list[int]:
    """The total age that each heading states."""
    if (ages := total_ages([names.age_label(column.heading) for column in columns])) is None:
        example = Setting("ages", flag=f'--ages "AGE={columns[0].name}"')
        raise refusal(
            "unclear_ages",
            f"The headings {some(columns)} do not settle the fish's total ages.",
            Remedy(
                "Give each column its age with {}. In Python that maps ages to columns.", example
            ),
        )
    return ages
