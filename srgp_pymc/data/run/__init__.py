"""A stock by calendar year, with the error of each count."""

from srgp_pymc.data.run.choice import read_run_or_pairs
from srgp_pymc.data.run.read import as_run, read_run
from srgp_pymc.data.run.table import RunData

__all__ = ["RunData", "as_run", "read_run", "read_run_or_pairs"]
