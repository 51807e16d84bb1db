"""The models, declared. PyMC is imported only when a PyMC model is built, in `graph`."""
