"""The report and plot of the hierarchical GP."""
