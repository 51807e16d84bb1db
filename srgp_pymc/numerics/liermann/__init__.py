"""The depensatory Beverton-Holt curve, the likelihood of its q, and the beta hierarchy over q."""
