"""Plots and report parts for models with error in their counts."""
