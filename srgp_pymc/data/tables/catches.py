"""The fishery's record, from the columns beside the pairs whose meaning and units are sure."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.cvs import WIDTH_95
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.choice import Chosen
from srgp_pymc.data.tables.columns import headed
from srgp_pymc.data.tables.numbers import is_extreme, read_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.runs import harvest_columns
from srgp_pymc.data.tables.table import Column, Table
from srgp_pymc.data.validate import Floats, Ints
from srgp_pymc.errors import SrgpError

USUAL_CATCH = (0.02, 10.0)
"""The median catch over the spawners. The range is under a thousandfold, so other units miss it."""
HIGHEST_F = 5.0

_UNIT = "(in)?(tonnes|tons|t|kt|kg|fish|thousands?|millions?)?"
_CATCHES = (f"(total|tot)?(catch(es)?|harvest)(total)?{_UNIT}", f"(total)?removals{_UNIT}")
_RATE = "(total)?(harvest|exploitation)rate(pct|percent)?"
_F = re.compile(
    r"(mean[ _.]?f|f[ _.]?bar|f|fishing[ _.]?(?:mortality|pressure))"
    r"(?:[ _.(]*(?:ages? ?)?(\d\d?) ?(?:[-_.]|to) ?(\d\d?)\)?)?",
    re.IGNORECASE,
)
_PART_OF_THE_ESCAPEMENT = re.compile("female|efs|eff|egg|index|redd|peak")


def counts_all_spawners(column: Column, spr0: float | None) -> bool:
    """Whether the spawners are the whole escapement, so that the rest of a run was caught."""
    part = _PART_OF_THE_ESCAPEMENT.search(names.key(column.heading))
    return not (part or names.means(column, "biomass")) and spr0 in (None, 1)


class Record:
    """Reads one stock's fishery, and keeps the `columns` that gave it.

    `described` holds the stock's labels and constants.
    """

    def __init__(
        self, table: Table, chosen: Chosen, options: Options, described: Mapping[str, Any]
    ) -> None:
        self.table, self.chosen, self.options, self.described = table, chosen, options, described
        self.columns: list[Column] = []

    def fishery(self, year: Ints, spawners: Floats, recruits: Floats, lag: int) -> Fishery | None:
        """The record, if the table has one. `recruits` are as they stand in the rows."""
        if self.chosen.year is None:
            return None
        if names.means(self.chosen.spawners, "biomass"):
            return self._of_an_assessment(year, spawners, lag)
        if not counts_all_spawners(self.chosen.spawners, self.described["spr0"]):
            return None
        if (run := self._run(spawners, recruits, lag)) is not None:
            return broods.fishery_of(year, spawners, run)
        if names.is_brood_year(self.chosen.year):  # A harvest there may be the brood's.
            return None
        catch = None if harvest_columns(self.table)[1:] else self._catch(spawners, _CATCHES)
        rate = self._harvest_rate()
        spawn_once = self.described["semelparous"] or "esc" in self.chosen.spawners.heading.lower()
        if rate is None and catch is not None and spawn_once:
            rate = broods.harvest_rate(spawners, spawners + catch)
        return Fishery(year, catch=catch, harvest_rate=rate) if self.columns else None

    def _of_an_assessment(self, year: Ints, spawners: Floats, lag: int) -> Fishery | None:
        catch = self._catch(spawners, (*_CATCHES, f"yield{_UNIT}"))
        if catch is None:
            catch = self._landed_and_discarded(spawners)
        f, f_ages = self._fishing_mortality()
        if not self.columns:
            return None
        # Rows after the last catch, or after the years asked for, are projections.
        ends = [last for _, last in self.options.year_ranges]
        asked = year <= (max(ends) + lag if ends and None not in ends else year.max())
        fished = asked if catch is None else asked & (year <= year[catch >= 0].max())
        catch, f = (None if own is None else np.where(fished, own, np.nan) for own in (catch, f))
        error = self._spawner_log_se(year, asked & (spawners > 0))
        return Fishery(year, catch=catch, f=f, f_ages=f_ages, spawner_log_se=error)

    def _run(self, spawners: Floats, recruits: Floats, lag: int) -> Floats | None:
        for column in [c for c in self.table.columns if names.means(c, "run")][:1]:
            run = self._numbers(column)
            # The same numbers as the recruits are a brood's returns, unless they were lagged.
            if run is None or (not lag and broods.mostly_equal(run, recruits)):
                continue
            if not broods.falls_short(run, spawners).any() and self._same_units(
                column, run - spawners, spawners
            ):
                self.columns.append(column)
                return run
        return None

    def _catch(self, spawners: Floats, usual: tuple[str, ...]) -> Floats | None:
        for pattern in usual:
            column = self._only(pattern)
            if column and (catch := self._numbers(column)) is not None:
                if not self._same_units(column, catch, spawners):
                    return None
                self.columns.append(column)
                return catch
        return None

    def _landed_and_discarded(self, spawners: Floats) -> Floats | None:
        landed = self._catch(spawners, (f"(total)?landings{_UNIT}",))
        column = self._only(f"discards{_UNIT}")
        if landed is None or column is None or (discarded := self._numbers(column)) is None:
            return landed
        if names.stated_units(column) != names.stated_units(self.columns[-1]):
            return landed
        self.columns.append(column)
        return landed + np.nan_to_num(discarded)

    def _harvest_rate(self) -> Floats | None:
        if not (column := self._only(_RATE)) or (rate := self._numbers(column)) is None:
            return None
        rate = rate / 100 if self.table.in_percent(column) else rate
        if (rate > 1).any():
            return None
        self.columns.append(column)
        return rate

    def _fishing_mortality(self) -> tuple[Floats | None, tuple[int, int] | None]:
        found = {c: m for c in self.table.columns if (m := _F.fullmatch(cells.plain(c.heading)))}
        if len(found) != 1:
            return None, None
        ((column, match),) = found.items()
        # ICES's "fishing pressure" may be a harvest rate, or relative to F_MSY.
        if "pressure" in match[1].lower() and (
            self._label("fishingpressuredescription") != "F"
            or self._label("fishingpressureunits") == "ratio"
        ):
            return None, None
        f = self._numbers(column)
        if f is None or np.nanmax(f) > HIGHEST_F or np.nanmin(f) == np.nanmax(f):
            return None, None
        self.columns.append(column)
        stated = f"{match[2]}-{match[3]}" if match[2] else self._label("fage")
        ages = re.fullmatch(r"(\d\d?)-(\d\d?)\+?", stated)
        ordered = ages and int(ages[1]) <= int(ages[2])
        return f, (int(ages[1]), int(ages[2])) if ages and ordered else None

    def _spawner_log_se(self, year: Ints, known: Any) -> float | None:
        """From the 95% interval of the last year's spawners."""
        own = names.forms(self.chosen.spawners.heading)[1]
        ends = [
            self._only(f"{own}{end}|{end}{own}") for end in ("(lo|low|lower)", "(hi|high|upper)")
        ]
        bounds = [self._numbers(column) for column in ends if column]
        level = self._label("confidenceintervaldefinition")
        if len(bounds) < 2 or not known.any() or level not in ("", "95%"):
            return None
        last = np.flatnonzero(known)[year[known].argmax()]
        low, high = (np.nan if bound is None else float(bound[last]) for bound in bounds)
        if not 0 < low < high:
            return None
        self.columns += filter(None, ends)
        return (np.log(high) - np.log(low)) / WIDTH_95

    def _same_units(self, column: Column, catch: Floats, spawners: Floats) -> bool:
        """As the table states them, or else by the sizes of the numbers."""
        own = names.stated_units(column) or self._label("catch(es)?(lan?dings)?units?")
        if own and (theirs := self.described["spawner_units"]):
            return _unit(own) == _unit(theirs)
        fished = (catch > 0) & (spawners > 0)
        ratio = np.median(catch[fished] / spawners[fished]) if fished.any() else np.nan
        return bool(USUAL_CATCH[0] <= ratio <= USUAL_CATCH[1])

    def _only(self, pattern: str) -> Column | None:
        """The one column of this name, with no remark in its heading but its units."""
        if (pattern, "fishery") not in self.table.found:
            self.table.found[pattern, "fishery"] = [
                column
                for column in headed(self.table, pattern, self.chosen.series, copies=True)
                if re.fullmatch(pattern, names.key(column.heading)) or names.stated_units(column)
            ]
        found: list[Column] = self.table.found[pattern, "fishery"]
        return found[0] if len(found) == 1 else None

    def _label(self, pattern: str) -> str:
        column = self._only(pattern)
        labels = self.table.labels(column) if column else []
        return next((text for text in labels if not cells.is_missing(text)), "")

    def _numbers(self, column: Column) -> Floats | None:
        """A column's values, or None if empty or faulty: that must not stop the pairs' reading."""
        try:
            values = read_numbers(self.table, column, self.options, [])
        except SrgpError:
            return None
        usable = (values >= 0).any() and not ((values < 0) | is_extreme(values)).any()
        return values if usable else None


def _unit(text: str) -> str:
    return re.sub("^in", "", re.sub("(tonnes|tons|mt)$", "t", names.key(text)))
