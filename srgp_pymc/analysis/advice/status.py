"""Status: the chance that the recent spawners lie below each benchmark."""

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, count, flat, noting, share
from srgp_pymc.analysis.advice.by_age import points_by_age
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.averaging import Source, Weights
from srgp_pymc.analysis.censoring import BOUND, SIDE
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.points import DOUBTFUL_SHARE, Points, in_units
from srgp_pymc.analysis.results import as_draws, summarize
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.validate import positive_or_none, spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.history import History
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

_HEALTHY = 0.8
"""The share of B_MSY above which a stock counts as healthy."""
_GENERATION = 4
"""The years in a generation of fish that spawn once, where the model does not know their ages."""
_NAMES = {"s_gen": "S_gen", "b_msy_80": "80% of B_MSY", "b0_share": "B0"}
_UNSETTLED = "The data only bound {} in some draws, which leaves {:.0%} of them unsettled."
_B0_UNSEEN = "B0 is {:.1f} times the most spawners seen, so it rests on the model's form."
_LIMIT_UNSEEN = Note(
    "limit_below_data",
    "The limit lies below the fewest spawners seen, so rests on the model's form.",
)


@formerly("idata")
@shown
def stock_status(
    source: Source,
    *,
    biology: Biology | None = None,
    recent: int | None = None,
    spawners: float | None = None,
    limit: float | None = None,
    limit_share: float | None = None,
    b0_share: float | None = None,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> pd.DataFrame:
    """The probability that the recent spawners are below each of the stock's benchmarks.

    Parameters
    ----------
    source
        A trace of one stock, or several by name to average.
    biology
        Take `b_msy` from `age_reference_points`. There is then no `s_gen`.
    recent
        How many of the last years' spawners to take the geometric mean of. By default one, or for
        fish that spawn once a generation: their mean age if the model knows it, or else four.
    spawners
        A level to judge in place of the recent one.
    limit, limit_share
        The limit in spawners, or as a share of the greatest recruitment within the observed
        spawners. By default it is a hockey stick's break, B_lim, and for other curves the share
        is a half.
    b0_share
        Add the row `b0_share`: this share of the unfished spawners B0, as in 0.4 for B40%.
    weights, bias_correct, covariates, seed
        As for `average_curves`.

    Returns
    -------
    pandas.DataFrame
        Rows for the `limit`, `s_gen` and `b_msy_80`, which is 80% of `b_msy`. Each has
        `probability_below`, and the columns of `summarize` for the benchmark itself. A curve that
        cannot replace itself counts as below `s_gen` and `b_msy_80`. Where a censored benchmark
        leaves the answer open, the draw counts only in `probability_upper`.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> status = srgp.stock_status(idata, spawners=20_000)
    >>> (status["probability_below"] > 0.1).to_dict()
    {'limit': False, 's_gen': False, 'b_msy_80': True}
    """
    basis = Basis(source, weights, covariates, seed, bias_correct, biology)
    chosen, level = (
        Limit.chosen(basis, limit, limit_share),
        positive_or_none(spawners, "spawners"),
    )
    if level and recent is not None:
        raise SrgpError("Give recent or spawners, not both.")
    benchmarks = {"s_gen": ("s_gen", 1.0), "b_msy_80": ("b_msy", _HEALTHY)}
    if b0_share is not None:
        benchmarks["b0_share"] = ("b0", share("b0_share", b0_share))
    years = recent_years(basis.fits[0], recent)

    def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
        realised = curves.realise(basis.rng())
        if biology is None:
            points, marks = in_units(realised[0].solution, curves.data)
        else:
            points, marks = points_by_age(curves, realised, basis.life, basis.rescaling)[0]
            if b0_share is not None:
                b0 = _unfished(Recruitment.of(curves, realised[0], basis.rescaling))
                points, marks = points | b0.values, marks | b0.marks
        values = {"limit": chosen.of(curves, Recruitment.of(curves, realised[0]))}
        own = {}
        for name, (point, part) in benchmarks.items():
            if point in points:
                values[name] = part * points[point]
                own[BOUND.format(name)] = part * marks[BOUND.format(point)]
                own[SIDE.format(name)] = marks[SIDE.format(point)]
        own["recent"] = np.broadcast_to(level or mean_spawners(curves, years), curves.draws).copy()
        own["barren"] = np.isnan(points["b_msy"])
        return as_draws(trace, values | own).set_coords(list(own))

    draws = basis.answer(analyse)
    table = summarize(draws).rename_axis("benchmark")
    chances = pd.DataFrame([_chances(draws, name) for name in table.index], table.index)
    table = chances.join(table)
    table.attrs = draws.attrs | {
        "limit": chosen.meaning,
        "spawners": float(np.median(flat(draws, "recent"))),
        "years": "" if level else spans(years),
    }
    if b0_share is not None:
        table.attrs["b0_share"] = b0_share
    most = basis.data.spawners.max()
    unsettled = chances["probability_upper"] - chances["probability_below"]
    notes = [
        Note("status_unsettled", _UNSETTLED.format(_NAMES[name], part), benchmark=name, share=part)
        for name, part in unsettled[unsettled > DOUBTFUL_SHARE].items()
    ]
    if chances.loc["limit", "extrapolated"] > 0.5 and chosen.spawners is None:
        notes.append(_LIMIT_UNSEEN)
    if biology and b0_share and (b0 := table.loc["b0_share", "median"] / b0_share) > most:
        notes.append(Note("b0_beyond_data", _B0_UNSEEN.format(b0 / most), times=b0 / most))
    return noting(table, *notes)


def recent_years(curves: CurveDraws, recent: int | None) -> np.ndarray:
    """The last `recent` years with spawners; by default those of a generation."""
    history = curves.history
    span = _generation(history, curves.data.semelparous) if recent is None else recent
    return history.year[history.year > history.year[-1] - count("recent", span)]


def mean_spawners(curves: CurveDraws, last_years: np.ndarray) -> np.ndarray:
    """The geometric mean of these years' spawners: for each draw, where they are estimated."""
    with np.errstate(divide="ignore"):  # a year with no spawners
        return np.exp(np.log(curves.history.spawners[:, -len(last_years) :]).mean(axis=1))


def _unfished(curves: Recruitment) -> Points:
    """B0 under a biology. It is nearly always beyond the data, so is followed and not censored."""
    b0 = curves.equilibrium(1.0)
    return Points.marked({"b0": np.where(b0 > 0, b0, np.nan)}, {"b0": (np.zeros(len(b0)), b0)})


def _generation(history: History, semelparous: bool) -> int:
    if not semelparous:
        return 1
    ages = history.ages or {_GENERATION: 1.0}
    return round(np.average(list(ages), weights=list(ages.values())))


def _chances(draws: xr.Dataset, name: str) -> dict[str, float]:
    marked = SIDE.format(name) in draws.coords
    bound = flat(draws, BOUND.format(name) if marked else name)
    side = flat(draws, SIDE.format(name)) if marked else np.zeros(len(bound))
    under, barren = flat(draws, "recent") < bound, flat(draws, "barren") & marked
    fewest, most = draws.attrs["observed"]
    return {
        "probability_below": np.mean(barren | (under & (side >= 0))),
        "probability_upper": np.mean(barren | under | (side > 0)),
        "extrapolated": np.mean((bound < fewest) | (bound > most) | (side != 0)),
    }
