"""The curve's shape as graphs compute it, against the search that analyses use."""

import numpy as np

from srgp_pymc.models.liermann.formula import exponent_and_weight
from srgp_pymc.numerics.liermann.curve import LN_W, D, shape
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import each


def test_the_formula_finds_the_roots_over_the_whole_range():
    ends = np.array([1e-5, 1e-3, 0.999, 0.99999])
    q = np.r_[Q_MAX * ends, np.linspace(0.02, 1.54, 39), 1 - 1e-4, 1, 1 + 1e-4]
    rows = np.stack(np.meshgrid(q, np.r_[ends, np.linspace(0.05, 0.95, 19)]), -1).reshape(-1, 2)
    for found, which in zip(exponent_and_weight(*rows.T, np), (D, LN_W), strict=True):
        np.testing.assert_allclose(found, each(shape, rows, [which], 3)[:, 0], atol=1e-7)
