"""The spawners and F on record, with F on the scale of the biology's reference points."""

import numpy as np
import pandas as pd

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.biology.agreement import SAME_F, mean_selectivity
from srgp_pymc.notes import Note, Remedy, Setting

_FBAR = Remedy("Read the biology with {}, for the ages of that F.", Setting("fbar"))


def record_of(fit: CurveDraws, biology: Biology) -> tuple[pd.DataFrame, Note | None]:
    """`spawners` and `f` by year, NaN where unknown, and any doubt of that F's ages."""
    history, fishery = fit.history, fit.data.fishery
    years = pd.Index(history.year, name="year")
    spawners = pd.Series(np.median(history.spawners, axis=0), years)
    f, note = pd.Series(np.nan, years), None
    if fishery is not None and not fishery.known("f").empty:
        scale, note = _f_scale(biology, fishery.f_ages)
        f = fishery.known("f") / scale
    return pd.DataFrame({"spawners": spawners, "f": f}), note


def _f_scale(biology: Biology, ages: tuple[int, int] | None) -> tuple[float, Note | None]:
    """The F on record that is an F of 1 in the biology. NaN if the two cannot be matched."""
    if ages is None:
        fact = (
            "Neither the F on record nor the biology names its ages. They were taken to be the "
            "same, and if they are not, F's status is wrong."
        )
        return 1.0, None if biology.f_ages else Note("f_ages_unknown", fact, _FBAR)
    stated, scale = f"ages {ages[0]} to {ages[1]}", mean_selectivity(biology, ages)
    if scale is None:
        fact = f"The F on record is for {stated}, which the biology lacks, so it was left out."
        return np.nan, Note("f_ages_missing", fact)
    if abs(scale - 1) < SAME_F and biology.f_ages in (None, ages):
        return 1.0, None
    fact = (
        f"The F on record is the mean over {stated}. It was divided by {scale:.2f}, the "
        "selectivity there, to put it on the scale of the reference points."
    )
    return scale, Note("f_rescaled", fact, _FBAR, scale=scale)
