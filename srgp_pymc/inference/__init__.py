"""Samplers, grids and batches."""
