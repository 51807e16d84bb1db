"""The words and figures for findings that advise: goal, status, points by age, projections."""
