"""A module for each question: the fits that it needs, its finding, and its checks."""
