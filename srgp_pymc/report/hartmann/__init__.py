"""The report and plots of Hartmann's models."""
