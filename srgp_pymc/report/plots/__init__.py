"""Each plot, and beside it the table of its numbers. `srgp_pymc.plots` lists them."""
