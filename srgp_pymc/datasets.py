"""Data to try the models on: two real databases, fetched on first use, and simulated examples."""

from srgp_pymc.data.datasets import bc_salmon, example, example_stocks, myers

__all__ = ["bc_salmon", "example", "example_stocks", "myers"]
