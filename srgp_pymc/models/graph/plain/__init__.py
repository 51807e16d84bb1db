"""The models in ordinary PyMC, with nothing integrated out: ``collapsed=False``."""
