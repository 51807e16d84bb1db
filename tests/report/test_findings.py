"""The sentences that a manager reads, on real stocks and on curves with known answers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from srgp_pymc.assessment.points import tabulate_points
from srgp_pymc.assessment.questions.allee import ALLEE
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.tails import steady_table
from srgp_pymc.notes import coded
from srgp_pymc.report.sections.points import interval, yield_findings
from tests.core.fits import fitted, trace_of
from tests.report.studies import parts_of, words_of


def said(stock):
    parts = parts_of({"gp": fitted(stock, "conditional_gp", method="quadrature")}, [ALLEE, YIELD])
    return words_of(parts), parts[1].tables["reference_points"].loc["gp"]


@pytest.mark.parametrize(
    "models", [["conditional_gp"], ["ricker", "conditional_gp"], ["ricker"]], ids="+".join
)
def test_points_from_a_model_that_is_not_for_advice_say_so(traces, models):
    (part,) = parts_of({name: traces[name] for name in models}, [YIELD])
    notes = coded(part.caveats, "not_for_advice")
    assert [note.values["models"] for note in notes] == [[m] for m in models if m != "ricker"]
    assert all("srgp assess" in note.worded("page") for note in notes)


def test_the_herrings_yield_is_a_years(myers):
    findings, points = said(myers["HERRIspr"])
    assert points.loc["msy", "median"] == pytest.approx(185, rel=0.05)
    assert "Thousand Tonnes a year" in findings and "once its spawners fall below" in findings


def test_a_stock_that_grows_at_the_origin_is_given_no_collapse(bc_salmon):
    findings, points = said(bc_salmon["Long sockeye"])
    assert "no sign of an Allee effect" in findings and "fall below" not in findings
    assert points.loc["allee_threshold", "undefined"] > 0.95


@pytest.mark.parametrize(
    ("ln_alpha", "beta", "life", "words", "absent"),
    [
        (1.5, -2, {}, "a harvest rate of 28% a year", "peak"),
        (1.5, -2, {"natural_mortality": None}, "a harvest rate of 60% a generation", "a year"),
        (1.5, 0.1, {}, "probably over .* do not show a peak in 100% of curves", "from spawners"),
        (-0.5, -2, {}, "No catch is likely to be sustainable: in 100%", "about"),
        (9.0, -2, {}, "Check spr0 and the units", "interval"),
        (4.0, -9, {"semelparous": True}, "undercounted spawners", "peak"),
        (1.5, -900, {}, "never been seen that small", "peak"),
    ],
)
def test_each_kind_of_curve_gets_its_own_sentence(example, ln_alpha, beta, life, words, absent):
    stock = example.replace(**{"natural_mortality": -np.log(1 - 0.26)} | life)
    draws = {"ln_alpha": ln_alpha + np.linspace(-0.01, 0.01, 20), "beta": beta, "sigma2": 0.3}
    (part,) = parts_of({"ricker": trace_of(stock, "ricker", draws)}, [YIELD])
    findings = pd.Series(part.findings)
    assert findings.str.contains(words).all() and not findings.str.contains(absent).any()


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ({"lower": 50, "upper": 300}, "50.0 to 300"),
        ({"lower": 50, "upper": 300, "upper_censored": 1}, "50.0 to over 300"),
        ({"lower": 0.3, "upper": 3e6}, "under 20 to over 1,000"),
        ({"lower": 0, "upper": 300}, "0 to 300"),
    ],
)
def test_ends_that_the_data_do_not_set_are_left_open(ends, text):
    assert interval(pd.Series({"median": 100.0} | ends)) == text


def test_stocks_without_a_yield_or_a_peak_are_named():
    shares = pd.DataFrame({"undefined": [0.8, 0, 0], "censored": [0, 0.7, 0.2]}, ["a", "b", "c"])
    barren, peakless = yield_findings(shares)
    assert "from a (80%):" in barren and "of b (70%)." in peakless


def test_an_end_in_a_thin_tail_is_taken_from_more_curves():
    def curves(seed, spread):
        values = np.exp(spread * np.random.default_rng(seed).standard_normal((1, 200)))
        names = ("msy", "b_msy", "allee_threshold")
        points = xr.Dataset(dict.fromkeys(names, (("chain", "draw"), values)))
        return {"gp": points.assign_coords(msy_censored=0 * points.msy, msy_bound=points.msy)}

    for spread, gain in [(0.5, (2, 4)), (0.01, (0.999, 1.001))]:
        ends = []
        for run in range(40):
            again = lambda seed, run=run, spread=spread: curves([run, seed], spread)  # noqa: E731
            tables = tabulate_points(again(0), 0.95), steady_table(again(0), "gp", again, 0.95)[0]
            ends.append([table.loc[("gp", "msy"), "upper"] for table in tables])
        before, after = np.log(ends).std(axis=0)
        assert gain[0] < before / after < gain[1]
        assert np.log(ends)[:, 1].mean() == pytest.approx(1.96 * spread, rel=0.05)


@pytest.mark.parametrize(("far", "loose"), [(0.025, ["b_msy"]), (0.1, [])])
def test_an_end_that_falls_between_two_groups_of_curves_is_named(far, loose):
    def curves(seed):
        values = 1 + 0.01 * np.random.default_rng(seed).standard_normal((1, 4000))
        apart = np.where(np.arange(4000) < far * 4000, 3 * values, values)
        points = {"msy": values, "b_msy": apart, "allee_threshold": np.nan * values}
        dataset = xr.Dataset({name: (("chain", "draw"), own) for name, own in points.items()})
        return {"gp": dataset.assign_coords(msy_censored=0 * dataset.msy, msy_bound=dataset.msy)}

    assert steady_table(curves(0), "gp", curves, 0.95)[1] == loose
