"""Plots, reports and result files."""
