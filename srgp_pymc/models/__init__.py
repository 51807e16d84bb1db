"""The models, declared. Only `graph` imports PyMC, and only when a model is built."""
