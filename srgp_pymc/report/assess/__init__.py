"""The recommended analysis of one stock, answer first."""
