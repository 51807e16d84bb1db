"""Reference points and yield."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.averaging import average_reference_points
from srgp_pymc.analysis.reference import MEANINGS, reference_points, yield_profile
from srgp_pymc.errors import collecting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.curve import AVERAGE
from srgp_pymc.report.plots.reference import RATIOS, draw_points, points_size, tabulate_points
from srgp_pymc.report.plots.yields import draw_profile, draw_yield, tabulate_profile, tabulate_yield
from srgp_pymc.report.stock.fits import PROB, Fits
from srgp_pymc.report.text import MISSING, estimate, percent

_MEANING = (
    "Each posterior draw of the whole curve gives its own reference points. A draw whose curve "
    "has no such point is counted as undefined, and the estimates describe the rest; none is shown "
    "where over 95% of draws lack one. A point outside the observed spawners is extrapolated, and "
    "rests on the model's form more than on the data."
)
_ALMOST_ALL = 0.95


def reference_part(fits: Fits) -> Part:
    """Each model's reference points and, leading them if there are several, their average."""
    if fits.data.spr0 is None:
        return Part()
    with collecting() as doubts:
        draws = {
            name: reference_points(
                idata, bias_correct=fits.bias_correct, covariates=fits.stated[name]
            )
            for name, idata in fits.traces.items()
        }
    lead, source = next(iter(draws)), f"the {fits.labels[next(iter(draws))]} model"
    if fits.several:  # Each model's own doubts are left to the tables.
        lead, doubts = AVERAGE, []
        draws[AVERAGE] = average_reference_points(
            fits.traces,
            weights=fits.weights[1],
            bias_correct=fits.bias_correct,
            covariates=fits.covariates,
        )
        source = f"the models' average by {fits.weights[0]}"
    table = tabulate_points(draws, PROB)
    source += f", with {fits.curve} recruitment"

    labelled = table.rename(index=fits.labels, level="model")
    ratios = [name for name in RATIOS if name in draws[lead]]
    size = points_size(len(draws), 4)
    figures = [
        Figure(
            f"{what}: medians and 95% intervals.",
            partial(draw_points, labelled, fits.data, q),
            size,
        )
        for what, q in (("Reference points in spawners", None), ("Steepness and harvest", ratios))
    ]
    listed = [Table(f"Reference points from {source}", _shown(table.loc[lead]), console=True)]
    if fits.several:
        listed.append(Table("b_msy and u_msy by model", msy_table(table), console=True))
        listed += [
            Table(f"All reference points of {name}", _shown(table.loc[name]), folded=True)
            for name in fits.traces
        ]
    meanings = pd.DataFrame([(name, MEANINGS[str(name)]) for name in draws[lead].data_vars])
    listed.append(Table("What the names mean", meanings.set_axis(["point", "meaning"], axis=1)))
    return Part(
        findings=[_finding(fits, table.loc[lead], source)],
        caveats=doubts,
        sections=[Section("Reference points", _MEANING, figures, listed)],
        results={"reference_points": table},
        tables={"reference_points": table},
    )


def _estimate(row: pd.Series) -> str:
    if row["undefined"] > _ALMOST_ALL:
        return MISSING
    return estimate(row["median"], row["lower"], row["upper"])


def _shown(points: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "median (95% interval)": points.apply(_estimate, axis=1),
            "undefined": points["undefined"].map(percent),
            "extrapolated": points["extrapolated"].map(percent),
        }
    ).rename_axis("point")


def msy_table(table: pd.DataFrame) -> pd.DataFrame:
    """b_msy and u_msy for reading, a row for each model or stock of a table of points."""
    b_msy, u_msy = (table.xs(name, level="quantity") for name in ("b_msy", "u_msy"))
    return pd.DataFrame(
        {
            "b_msy": b_msy.apply(_estimate, axis=1),
            "u_msy": u_msy["median"].where(u_msy["undefined"] <= _ALMOST_ALL),
            "undefined": b_msy["undefined"].map(percent),
            "extrapolated": b_msy["extrapolated"].map(percent),
        }
    )


def _finding(fits: Fits, points: pd.DataFrame, source: str) -> str:
    b_msy = points.loc["b_msy"]
    if b_msy["undefined"] > 0.5:
        return (
            f"No maximum sustainable yield can be given: {percent(b_msy['undefined'])} "
            f"of the plausible curves have none under {source}."
        )
    finding = (
        f"The maximum sustainable yield is {fits.in_words(points.loc['msy'])}, from spawners of "
        f"{fits.in_words(b_msy)} and a harvest rate of {percent(points.loc['u_msy', 'median'])}"
    )
    threshold = points.loc["allee_threshold"]
    if threshold["undefined"] < 0.5:
        finding += (
            f". In {percent(1 - threshold['undefined'])} of the plausible curves, the stock "
            f"declines once its spawners fall below {fits.in_words(threshold)}"
        )
    return f"{finding}. That is from {source}."


def yield_part(fits: Fits) -> Part:
    """Each model's sustainable yield, and its optimal-yield profiles."""
    if fits.data.spr0 is None:
        return Part()
    yields, profiles, figures = {}, {}, []
    for name, idata in fits.traces.items():
        with collecting():  # The reference points raise the same doubts.
            found = yield_profile(
                idata, bias_correct=fits.bias_correct, covariates=fits.stated[name]
            )
        yields[name], profiles[name] = tabulate_yield(found, PROB), tabulate_profile(found)
        label = fits.labels[name]
        figures += [
            Figure(f"{label}: sustainable yield.", partial(draw_yield, yields[name], fits.data)),
            Figure(f"{label}: yield profiles.", partial(draw_profile, profiles[name], fits.data)),
        ]
    text = (
        "The sustainable yield is what a brood returns beyond replacing its spawners, in the "
        "spawners' units. A yield profile is the probability that holding spawners at a given "
        "level brings at least 90%, 80% or 70% of the maximum."
    )
    tables = {"yield": yields, "yield_profile": profiles}
    return Part(
        sections=[Section("Yield", text, figures)],
        tables={name: pd.concat(parts, names=["model"]) for name, parts in tables.items()},
    )
