"""The report on one stock: it words and draws the findings of a `Study`, a module a topic."""
