"""The few numbers by which one fit of a stock is compared with another."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.by_age import points_by_age
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.allee import allee_index
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.memory import remembering
from srgp_pymc.analysis.points import Points, in_units
from srgp_pymc.analysis.results import CENSORING, ENDS, as_draws, summarize
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.biology.agreement import matched
from srgp_pymc.errors import collecting
from srgp_pymc.models.single import SingleStockPlan

_OF_THE_WHOLE_CURVE = {"b_msy", "msy", "u_msy", "f_msy", "s_half"}


def available(plan: SingleStockPlan, biology: Biology | None) -> list[str]:
    """The quantities that this model and stock can give."""
    form, names = plan.form, ["s_half"]
    if plan.data.spr0 is None:
        return names
    names = ["b_msy", "msy", "f_msy" if biology else "u_msy", *names]
    if form.no_origin:
        return names
    if not form.exponent:
        names.append("ln_alpha")
    return [*names, "pi"] if form.process or form.exponent else names


@remembering(None)  # A refit is read once, and keeping its curves would only fill the memory.
def headline(
    idata: xr.DataTree,
    quantities: Collection[str],
    biology: Biology | None = None,
    bias_correct: bool = False,
) -> pd.DataFrame:
    """`summarize`'s row for each of the `quantities`, as their own analyses give them.

    `s_half` is the spawners that give half the greatest recruitment. With a `biology` the points
    are `age_reference_points`'. The `median` of `pi` is π itself, and it has no interval.
    """
    curves, (values, marks) = CurveDraws(idata, None, bias_correct), Points({}, {})
    if _OF_THE_WHOLE_CURVE.intersection(quantities):
        realised = curves.realise(np.random.default_rng(0))
        if biology:
            biology = matched(biology, curves.data)
            rescaling = float(np.log(biology.spr0 / (curves.data.spr0 or 1.0)))
            values, marks = points_by_age(curves, realised, biology, rescaling)[0]
        elif set(quantities) & {"b_msy", "msy", "u_msy"}:
            values, marks = in_units(realised[0].solution, curves.data)
        if "s_half" in quantities:
            values["s_half"] = Limit(share=0.5).of(curves, Recruitment.of(curves, realised[0]))
    if "ln_alpha" in quantities:
        values["ln_alpha"] = CurveDraws(idata).at(np.zeros(1), np.random.default_rng(0))[:, 0]
    wanted = {name: draws for name, draws in values.items() if name in quantities}
    table = summarize(as_draws(idata, wanted | marks).set_coords(list(marks)))
    table = table.reindex(index=list(quantities), columns=[*ENDS, "undefined", *CENSORING])
    if "pi" in quantities:
        with collecting():
            table.loc["pi", "median"] = allee_index(idata).pi
    table = table.astype(float).fillna(dict.fromkeys(("undefined", *CENSORING), 0.0))
    table.attrs = {}
    return table.rename_axis("quantity")
