"""A stock's life by age: the table, what one recruit yields, and the units that tie it to data."""

from srgp_pymc.data.biology.per_recruit import Biology, Schedule
from srgp_pymc.data.biology.read import read_biology

__all__ = ["Biology", "Schedule", "read_biology"]
