"""From draws of the curve to a decision: goals, status, points by age, and projections."""
