"""The report and plot of a survey."""
