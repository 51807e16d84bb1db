"""Draw the picture in docs/plots.md from the simulated example: python docs/example.py"""

from pathlib import Path

import matplotlib.pyplot as plt

import srgp_pymc as srgp

idata = srgp.fit(srgp.datasets.example(), "schnute_gp", method="quadrature", seed=1)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
srgp.plots.plot_curve(idata, ax=left)
srgp.plots.plot_yield_profile(idata, ax=right)
figure.suptitle("A simulated stock under the Schnute GP")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
