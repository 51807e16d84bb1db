"""A variable of our own, as PyMC knows it once it has been unpickled."""

import cloudpickle
import numpy as np
import pymc as pm
from pymc.distributions.distribution import support_point
from pymc.distributions.shape_utils import change_dist_size

import srgp_pymc as srgp


def test_its_density_start_and_resizing_are_as_before(example):
    def facts(variable):
        wider = change_dist_size(change_dist_size(variable, [2]), [3], expand=True)
        graphs = pm.logp(variable, 0.3), support_point(variable), pm.logp(wider, np.ones((3, 2)))
        return [graph.eval(mode="FAST_COMPILE").tolist() for graph in (*graphs, wider.shape)]

    variable = srgp.make_ricker(example, collapsed=False)["sigma2"]
    before = facts(variable)
    assert facts(cloudpickle.loads(cloudpickle.dumps(variable))) == before
    assert before[-1] == [3, 2]
