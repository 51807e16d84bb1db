"""The report on one stock, a module for each topic."""
