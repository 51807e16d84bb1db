"""The parts of a report, built from traces and results."""
