"""What an assessment offers, whether it was just made or has been opened from its files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from srgp_pymc.assessment.what_if import Draws
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import collecting, warn
from srgp_pymc.report.document import Report
from srgp_pymc.report.what_if import WhatIf, described


@dataclass(frozen=True, repr=False, eq=False)
class Result(Shown):
    """The base of `Assessment` and `SavedAssessment`."""

    _report: Report

    @property
    def answers(self) -> pd.DataFrame:
        """By question: the answer's `text`, its `trust` (high, medium or low), and `why`."""
        return pd.DataFrame(map(vars, self._report.answers)).set_index("question")

    @property
    def findings(self) -> Mapping[str, dict[str, Any]]:
        """Each question's finding as numbers, with its checks: results.json's `questions`."""
        return self._report.results["questions"]

    @property
    def notes(self) -> tuple[str, ...]:
        """Doubts about the data and the fits. `caveats` is another name for them."""
        return tuple(self._report.caveats)

    caveats = notes

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The numbers, by the names of the CSV files that `save` writes."""
        return self._report.tables

    @property
    def traces(self) -> Mapping[str, xr.DataTree]:
        """Each model's trace, for any other analysis or plot."""
        return self._report.traces

    @cached_property
    def _draws(self) -> Draws:
        raise NotImplementedError

    def what_if(
        self,
        *,
        goal: tuple[float, float] | None = None,
        harvest_rate: float | None = None,
        f: float | None = None,
        limit: float | None = None,
        years: tuple[int, int] | None = None,
    ) -> WhatIf:
        """The yield and the risks of one option, from this assessment's draws and with no refit.

        It is for fish that spawn once, and for a stock with ICES's points. The first call lays
        the draws out, which takes a second or two.

        Parameters
        ----------
        goal
            For fish that spawn once, an escapement goal as ``(low, high)``. By default it is the
            current goal, or else the advised range.
        harvest_rate
            In place of a goal, the share of every run to catch.
        f
            For a stock with ICES's points, the fishing mortality; by default F_MSY.
        limit
            In spawners, in place of the assessment's. ICES's points stay as they were assessed.
        years
            The first and last brood year whose productivity is to last, in place of the long-run
            average.

        Returns
        -------
        WhatIf
            The outcome as `text`, as `numbers`, and as a `row` for a table of options.

        Examples
        --------
        >>> import srgp_pymc as srgp
        >>> result = srgp.assess("example:sim-salmon-1", seed=1)  # doctest: +SKIP
        >>> result.what_if(goal=(8_000, 14_000), years=(2011, 2020))  # doctest: +SKIP
        """
        asked = {"goal": goal, "harvest_rate": harvest_rate, "f": f, "limit": limit, "years": years}
        with collecting() as doubts:
            option = self._draws.option(**asked)
        found = described(option, self._draws.data, doubts)
        warn(*found.notes)
        return found

    def _blocks(self) -> Iterator[Block]:
        yield self._report.title
        for paragraph in (
            *(f"{a.question}. {a.in_full}" for a in self._report.answers),
            *self.notes,
        ):
            yield from ("", paragraph)
