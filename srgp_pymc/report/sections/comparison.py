"""A comparison of models, as a table and in words."""

from collections.abc import Mapping

import pandas as pd

from srgp_pymc.report.document import Section, Table
from srgp_pymc.report.text import MISSING, percent, series

# A difference in elpd under 4, or under two standard errors, is commonly held to be no difference.
_SMALL_ELPD, _STANDARD_ERRORS = 4, 2


def comparison_section(table: pd.DataFrame) -> Section:
    """The section for a result of `compare`."""
    shown = pd.DataFrame(
        {
            "LOO elpd": _tenths(table["elpd"]),
            "behind best": _tenths(table["elpd_diff"].abs()),
            "its se": _tenths(table["dse"]),
            "stacking": table["weight"].round(6).map(percent),
            "log evidence": _tenths(table["log_evidence"], decimals=2),
            "probability": table["probability"].map(percent),
        }
    ).rename_axis("model")
    if table["bad_pareto_k"].any():
        shown["LOO unreliable at"] = table["bad_pareto_k"]
    text = (
        "LOO elpd scores how well a model predicts each point from all the others: higher is "
        "better, and a gap under 4, or under twice its standard error (se), means little. Stacking "
        "gives the blend of the models that predicts best.",
        "The evidence is how probable the data were under a model before it was fitted, so it "
        "depends on the priors much more than LOO does. The probabilities follow from it, if one "
        "of these models is true and all were equally likely beforehand.",
    )
    caption = "Model comparison, best predictor first"
    return Section("Model comparison", text, tables=[Table(caption, shown, console=True)])


def comparison_finding(table: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """Which model the data favour and how clearly, with each called by its label."""
    best, rest = labels[table.index[0]], table.iloc[1:]
    close = rest.index[~clearly_behind(rest["elpd_diff"], rest["dse"])]
    if close.empty:
        finding = f"{best} predicts left-out years clearly best."
    else:
        others = "the other models" if len(close) == len(rest) > 1 else series(close.map(labels))
        finding = f"{best} predicts left-out years best, but not clearly better than {others}."
    if table["probability"].notna().all():
        favoured = labels[table["probability"].idxmax()]
        chance = percent(table["probability"].max())
        finding += f" The evidence favours {favoured}, with probability {chance}."
    return finding


def clearly_behind(difference: pd.Series, error: pd.Series) -> pd.Series:
    """Whether each gap in elpd is large, both in itself and against its standard error."""
    return (difference.abs() >= _SMALL_ELPD) & (difference.abs() >= _STANDARD_ERRORS * error)


def _tenths(values: pd.Series, decimals: int = 1) -> pd.Series:
    return values.map(lambda value: MISSING if pd.isna(value) else f"{value:.{decimals}f}")
