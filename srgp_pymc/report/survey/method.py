"""How a survey was made: its checks and its priors."""

from collections.abc import Mapping

import pandas as pd

from srgp_pymc.data import StockData
from srgp_pymc.errors import listing
from srgp_pymc.models.priors import Priors
from srgp_pymc.models.registry import plan_for
from srgp_pymc.report.document import Section, Table
from srgp_pymc.report.sections.methods import computation, described
from srgp_pymc.report.text import number


def method_section(survey: pd.DataFrame, stocks: Mapping[str, StockData]) -> Section:
    """The worst diagnostics over all stocks, and the priors as they stand for the first."""
    settings, fitted = survey.attrs, survey.index[survey["ln_alpha"].notna()]
    text, tables = ["No stock was fitted."], []
    if len(fitted):
        options = listing(f"{k} = {v or 'none'}" for k, v in settings["options"].items())
        text = [
            _checks(survey),
            f"The fits have {options}, and the preset of priors '{settings['preset']}'. The "
            "presets scale the priors of tau2 and sigma2 to each stock's own spread of ln(R/S).",
        ]
        given = {"preset": settings["preset"], **Priors.from_dict(settings["overrides"])}
        priors = plan_for(
            settings.get("model", "conditional_gp"), stocks[fitted[0]], given, **settings["options"]
        ).priors
        frame = pd.DataFrame({"prior": repr(priors).splitlines()})
        tables.append(Table(f"Priors, as they stand for {fitted[0]}", frame))
    return Section("Diagnostics and priors", text, tables=tables, folded=True)


def survey_methods(survey: pd.DataFrame) -> Section:
    """The paragraph of methods."""
    settings, sampler = survey.attrs, survey.attrs["sampler"]
    model = settings.get("model", "conditional_gp")
    text = (
        f"We fitted each of {len(survey)} series of spawners and recruits on its own. The "
        f"reproductive rate and reference points are from {described(model)}. The Allee index π, "
        "the probability that a very small stock fails to replace itself and does better as it "
        f"grows, is from {described(settings.get('model', 'unconditional_gp'))}. "
    )
    draws = sampler["draws"] * sampler["chains"]
    return Section("Methods", text + computation([settings["method"]], draws))


def _checks(survey: pd.DataFrame) -> str:
    sampler = survey.attrs["sampler"]
    draws = sampler["draws"] * sampler["chains"]
    if survey.attrs["method"] == "quadrature":
        return (
            f"Each stock was fitted alone with no sampler, with {draws:,} draws for the interval "
            "of ln α and the reference points. The greatest error of a log evidence is "
            f"{number(survey['grid_error'].max())}."
        )
    return (
        f"Each stock was fitted alone by NUTS, with {draws:,} draws. The worst R-hat is "
        f"{survey['r_hat'].max():.3f}, the least bulk ESS is {survey['ess_bulk'].min():.0f}, and "
        f"{survey['divergences'].sum()} draws diverged in all."
    )
