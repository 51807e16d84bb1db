"""A comparison of models, as a table and in words."""

from collections.abc import Mapping

import pandas as pd

from srgp_pymc.assessment.questions.comparison import Ranking
from srgp_pymc.report.document import Section, Table
from srgp_pymc.report.text import decimals, percent, series


def comparison_section(table: pd.DataFrame) -> Section:
    """The section for a result of `compare`."""
    shown = pd.DataFrame(
        {
            "LOO elpd": table["elpd"].map(decimals),
            "behind best": table["elpd_diff"].abs().map(decimals),
            "its se": table["dse"].map(decimals),
            "pseudo-BMA+": table["pseudo_bma"].round(6).map(percent),
            "stacking": table["weight"].round(6).map(percent),
            "log evidence": table["log_evidence"].apply(decimals, places=2),
            "probability": table["probability"].map(percent),
        }
    ).rename_axis("model")
    if table["bad_pareto_k"].any():
        shown["LOO unreliable at"] = table["bad_pareto_k"]
    text = (
        "LOO elpd scores how well a model predicts each point from all the others: higher is "
        "better, and a gap under 4, or under twice its standard error (se), means little. "
        "Pseudo-BMA+ weighs the models by that score, allowing for its error. Stacking is the "
        "blend that scores best, and often picks one model among equals.",
        "The evidence is how probable the data were under a model before it was fitted, so it "
        "depends on the priors much more than LOO does. The probabilities follow from it, if one "
        "of these models is true and all were equally likely beforehand.",
    )
    caption = "Model comparison, best predictor first"
    return Section("Model comparison", text, tables=[Table(caption, shown, console=True)])


def comparison_finding(table: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """Which model the data favour and how clearly, with each called by its label."""
    finding = ranked(Ranking.of(table), labels, "predicts left-out years")
    if table["probability"].notna().all():
        favoured = labels[table["probability"].idxmax()]
        chance = percent(table["probability"].max())
        finding += f" The evidence favours {favoured}, with probability {chance}."
    return finding


def ranked(ranking: Ranking, labels: Mapping[str, str], task: str) -> str:
    """A sentence on which model does `task` best."""
    best, close = labels[ranking.best], [labels[name] for name in ranking.as_good]
    if not close:
        return f"{best} {task} clearly best."
    others = "the other models" if len(close) == ranking.others > 1 else series(close)
    return f"{best} {task} best, but not clearly better than {others}."
