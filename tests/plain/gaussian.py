"""A plain model's Gaussian parts, integrated out by algebra on its own graph."""

import numpy as np
import pytensor

from tests.core import dense


def evaluator(model, outputs):
    """`outputs` as a function of every free variable's value, by name."""
    mode = pytensor.compile.Mode("py", None)
    return pytensor.function(model.free_RVs, outputs, mode=mode, on_unused_input="ignore")


def moments(model, mean, point, gaussian):
    """The mean and covariance of `mean`, which is linear in the variables named in `gaussian`.

    Their own means and sds are read from the model, at the other variables' values in `point`.
    """
    normals = [model[name].owner.op.dist_params(model[name].owner) for name in gaussian]
    assert all(model[name].owner.op.name == "normal" for name in gaussian)
    shapes = model.eval_rv_shapes()
    point = point | {name: np.zeros(shapes[name]) for name in gaussian}
    values = evaluator(model, [part for pair in normals for part in pair])(**point)
    for name, mu in zip(gaussian, values[::2], strict=True):
        point[name] = point[name] + mu
    f = evaluator(model, [mean])
    centre, columns = f(**point)[0], []
    for name, sd in zip(gaussian, values[1::2], strict=True):
        for unit in np.eye(np.size(point[name])):
            moved = point[name] + sd * unit.reshape(shapes[name])
            columns.append(f(**point | {name: moved})[0] - centre)
    columns = np.reshape(columns, (-1, len(centre)))
    return centre, columns.T @ columns


def log_density(model, y, point, gaussian, noise):
    """ln p(y | the variables in `point`), given the noise's covariance."""
    node = model["y"].owner
    centre, covariance = moments(model, node.op.dist_params(node)[0], point, gaussian)
    return dense.log_density(y - centre, covariance + noise)
