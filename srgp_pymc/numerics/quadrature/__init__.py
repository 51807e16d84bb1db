"""Integration over a Gaussian model's few hyperparameters, on a grid."""
