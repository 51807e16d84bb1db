"""What the fishery took, by calendar year. No model is fitted to it: advice is held against it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgp_pymc.data import validate
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError

_SERIES = ("catch", "harvest_rate", "f")


@dataclass(frozen=True, repr=False, init=False, eq=False)
class Fishery(Shown):
    """The record of a fishery. Each series has a value for each `year`, NaN where it is unknown.

    Parameters
    ----------
    year
        Calendar years.
    catch
        In the spawners' units.
    harvest_rate
        The share of the year's run that was caught.
    f, f_ages
        Instantaneous fishing mortality, as a mean over the ages `f_ages` (first, last) if known.
    spawner_log_se
        The standard error of the logarithm of the last year's spawners, if the source gives one.
    """

    year: validate.Ints
    catch: validate.Floats
    harvest_rate: validate.Floats
    f: validate.Floats
    f_ages: tuple[int, int] | None
    spawner_log_se: float | None

    def __init__(
        self,
        year: ArrayLike,
        *,
        catch: ArrayLike | None = None,
        harvest_rate: ArrayLike | None = None,
        f: ArrayLike | None = None,
        f_ages: tuple[int, int] | None = None,
        spawner_log_se: float | None = None,
    ) -> None:
        years = validate.as_years(year)
        series = {
            name: np.full(len(years), np.nan) if own is None else validate.as_numbers(own, name)
            for name, own in zip(_SERIES, (catch, harvest_rate, f), strict=True)
        }
        validate.check_lengths({"year": years, **series})
        for name, values in series.items():
            validate.check_values(values, years, name, "year", signed=False)
        if (series["harvest_rate"] > 1).any():
            raise SrgpError("A harvest rate is a share from 0 to 1. Divide percentages by 100.")
        order = np.argsort(years)
        vars(self).update({name: values[order] for name, values in series.items()})
        vars(self).update(year=years[order], f_ages=f_ages and (int(f_ages[0]), int(f_ages[1])))
        vars(self)["spawner_log_se"] = validate.positive_or_none(spawner_log_se, "spawner_log_se")

    def known(self, name: str) -> pd.Series:
        """The `catch`, `harvest_rate` or `f` by year, in the years that have one."""
        return pd.Series(getattr(self, name), pd.Index(self.year, name="year"), name=name).dropna()

    def to_dict(self) -> dict[str, Any]:
        """Everything, as values that JSON holds exactly (None for NaN)."""
        series = {
            name: [None if np.isnan(value) else value for value in getattr(self, name).tolist()]
            for name in _SERIES
        }
        stated = {"f_ages": self.f_ages and list(self.f_ages)}
        error = {"spawner_log_se": self.spawner_log_se} if self.spawner_log_se else {}
        return {"year": self.year.tolist(), **series, **stated, **error}

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        return cls(**state)

    def _blocks(self) -> list[Block]:
        known = {name: self.known(name) for name in ("catch", "harvest_rate", "f")}
        table = pd.DataFrame({name: own for name, own in known.items() if len(own)})
        return ["A fishery with nothing on record." if table.empty else table.rename_axis("year")]
