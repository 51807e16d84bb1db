"""The rules that a run's series must meet, and the doubts that they raise."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.broods import OLDEST_RETURN
from srgp_pymc.data.cvs import checked_cv
from srgp_pymc.data.tables.options import caveat
from srgp_pymc.data.validate import Floats, Ints, as_numbers, check_lengths, check_values, spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

ASSUMED_CV, ASSUMED_SAMPLE = 0.1, 100
TOTALS = ("escapement", "harvest", "run")
INDICES = Setting("indices", flag="--index")


class Series(NamedTuple):
    """Counts by year and their CVs, both NaN in a year with no count."""

    values: Floats
    cv: Floats


def counts(given: Any, year: Ints, what: str) -> Floats:
    """A series of fish, or all NaN if it is not given."""
    values = np.full(len(year), np.nan) if given is None else as_numbers(given, what)
    check_lengths({"year": year, what: values})
    check_values(values, year, what, "year")
    return values


def series(values: Floats, cv: Any, year: Ints, what: str, notes: list[str]) -> Series:
    """Counts with their checked CVs. Only a harvest may be zero."""
    if what != "harvest" and (zero := values == 0).any():
        values = np.where(zero, np.nan, values)
        fact = f"Zeros under {what} were taken as years with no count: {spans(year[zero])}."
        notes.append(Note("zero_counts", fact, series=what, years=year[zero]))
    seen, whole = values > 0, np.full(len(year), np.nan)
    if cv is None and seen.any():
        cv = ASSUMED_CV
        own_cv = (
            Setting(f"{what}_cv") if what in TOTALS else Setting("indices", flag="--index NAME=CV")
        )
        fact = f"No CV is given for {what}, so {cv} was assumed."
        notes.append(caveat("cv_assumed", fact, Remedy("Set {}.", own_cv), series=what))
    if seen.any():
        own = cv if isinstance(cv, Real) else as_numbers(cv, f"The CV of {what}")
        if not isinstance(own, Real):
            check_lengths({"year": year, f"the CV of {what}": own})
            own = own[seen]
        whole[seen] = checked_cv(own, year[seen], what, notes)
    return Series(values, whole)


def totals(given: Mapping[str, Any], year: Ints, notes: list[str]) -> dict[str, Series]:
    """The escapement, harvest and run as counts. A run with no CV only completes the others."""
    escapement, harvest, run = (counts(given.get(what), year, what) for what in TOTALS)
    broods.check_part(year, harvest, run, "harvest")
    broods.check_part(year, escapement, run, "escapement")
    summed = broods.agree(escapement + harvest, run)
    if given.get("run_cv") is None:
        if (odd := (escapement + harvest + run > 0) & ~summed).any():
            fact = (
                f"The run is not the escapement plus the harvest in {spans(year[odd])}, where "
                "those two were used."
            )
            notes.append(Note("totals_disagree", fact, years=year[odd]))
        if (alone := (run > 0) & np.isnan(escapement) & np.isnan(harvest)).any():
            fact = (
                f"Only the run is given in {spans(year[alone])}, and it has no CV, so it was not "
                "used."
            )
            notes.append(caveat("run_unused", fact, Remedy("Set {}.", "run_cv"), years=year[alone]))
        harvest = np.where(np.isnan(harvest), (run - escapement).clip(0), harvest)
        escapement = np.where(np.isnan(escapement), (run - harvest).clip(0), escapement)
    elif summed.any():
        fact = (
            "Where the run is the escapement plus the harvest it is no further count, so its CV "
            "was not used."
        )
        notes.append(Note("run_cv_unused", fact))
    run = np.where(summed | (given.get("run_cv") is None), np.nan, run)
    found = zip(TOTALS, (escapement, harvest, run), strict=True)
    return {what: series(v, given.get(f"{what}_cv"), year, what, notes) for what, v in found}


def age_counts(
    given: Any, sample_size: Any, year: Ints, run: Floats, notes: list[str]
) -> tuple[Ints, Floats]:
    """The ages at return, and each year's effective count of each: zeros if none was aged."""
    by_age = given if isinstance(given, Mapping) else {given: None}
    whole = all(isinstance(a, Real) and a in range(1, OLDEST_RETURN + 1) for a in by_age)
    if not (by_age and whole):
        raise SrgpError(
            f"ages must be one age from 1 to {OLDEST_RETURN}, or map such ages to their series, "
            f"not {list(by_age)!r:.60}."
        )
    ages = np.array(sorted(by_age), dtype=np.int64)
    if len(ages) == 1:
        return ages, np.zeros((len(year), 1))
    table = np.column_stack([counts(by_age[age], year, f"age {age}") for age in ages.tolist()])
    total = broods.age_totals(table)
    if np.isnan(total).all():
        raise SrgpError("No year has any ages. Give them, or the one age at which all return.")
    kind = broods.kind_of(total, run)
    # Whole numbers near 100 may be percentages or a sample of 100, unless a sample size is given.
    sampled = kind != "fish" and not (kind == "shares" and (np.nan_to_num(table) % 1).any())
    may_be_sample = kind != "fish" and sample_size is None
    whole_run = broods.RunTable(year, run, run, ages, table)
    broods.check_totals(whole_run, notes, may_be_sample=may_be_sample)
    if sample_size is None and not sampled:
        sample_size = ASSUMED_SAMPLE
        fact = f"The ages have no sample size, so {sample_size} fish a year were assumed."
        notes.append(caveat("sample_size_assumed", fact, Remedy("Set {}.", "sample_size")))
    if sample_size is not None:
        size = [sample_size] * len(year) if isinstance(sample_size, Real) else sample_size
        size = counts(size, year, "sample_size")
        if (unsized := (total > 0) & ~(size > 0)).any():
            fact = f"The ages of {spans(year[unsized])} have no sample size, and were unused."
            notes.append(Note("ages_unused", fact, years=year[unsized]))
        table = table / total[:, None] * size[:, None]
    table = np.nan_to_num(table)
    if not (seen := table.sum(axis=0) > 0).any():
        raise SrgpError("No year with ages has a sample size above zero. Correct sample_size.")
    notes += [
        Note("age_unseen", f"No fish is of age {age} in any year, so it was left out.", age=age)
        for age in ages[~seen]
    ]
    return ages[seen], table[:, seen]
