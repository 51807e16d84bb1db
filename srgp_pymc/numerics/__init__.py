"""Arrays in, arrays out: kernels, solvers and curves. Nothing here imports PyMC."""
