import numba
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from srgp_pymc.numerics.exponential import exp_negative


@numba.njit(fastmath={"reassoc", "contract", "arcp", "nsz"})
def fill(z, out):
    for i in range(len(z)):
        out[i] = exp_negative(z[i])


def exponentials(z):
    fill(np.asarray(z, dtype=float), out := np.empty(len(z)))
    return out


def test_it_agrees_with_the_c_library_to_rounding_inside_a_kernel():
    z = np.r_[np.geomspace(1e-20, 700, 20_000), np.linspace(0, 40, 20_000)]
    assert_allclose(exponentials(z), np.exp(-z), rtol=5e-16)


def test_its_ends_are_exact_and_nan_survives():
    assert_array_equal(exponentials([0, 701, 1e300, np.inf, np.nan]), [1, 0, 0, 0, np.nan])
