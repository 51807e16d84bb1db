"""Data sets: two real databases, fetched on first use, and simulated examples."""

from srgp_pymc.data.datasets.british_columbia import bc_salmon
from srgp_pymc.data.datasets.examples import example, example_stocks
from srgp_pymc.data.datasets.myers_database import myers

__all__ = ["bc_salmon", "example", "example_stocks", "myers"]
