"""A stock's life by age: the table, what one recruit yields, and the units that tie it to data."""

from srgp_pymc.data.biology.agreement import matched
from srgp_pymc.data.biology.per_recruit import Biology, Schedule
from srgp_pymc.data.biology.read import own_biology, read_biology

__all__ = ["Biology", "Schedule", "matched", "own_biology", "read_biology"]
