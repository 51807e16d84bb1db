"""Tables by calendar year, made from known broods, give those broods back."""

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import read_stock, read_stocks
from srgp_pymc.errors import SrgpError, collecting
from tests.data.sample import load, read

AGES = (3, 4, 5)
YEARS = np.arange(1990, 2004)
_rng = np.random.default_rng(0)
# Fish of each age from the broods of 1985 on, and the same fish by their year of return.
BROODS = pd.DataFrame(_rng.integers(10, 400, (19, 3)) * [10, 50, 30], range(1985, 2004), AGES)
FISH = pd.DataFrame({age: BROODS[age].loc[YEARS - age].to_numpy() for age in AGES})
RUN = FISH.sum(axis=1)
ESCAPEMENT = (RUN * _rng.uniform(0.3, 0.7, len(YEARS))).round()
SHARES = FISH.div(RUN, axis=0)
COMPLETE = YEARS[:-5]


def table(ages=SHARES, headings=("a1.1", "a1.2", "a1.3"), year="Year", **totals):
    frame = pd.DataFrame({year: YEARS, "Escapement": ESCAPEMENT, **totals})
    return frame.join(ages.set_axis(headings, axis="columns"))


def assert_broods(stock, years=COMPLETE, ages=AGES):
    np.testing.assert_array_equal(stock.year, years)
    np.testing.assert_array_equal(stock.spawners, ESCAPEMENT[np.isin(YEARS, years)])
    np.testing.assert_allclose(stock.recruits, BROODS.loc[years, list(ages)].sum(axis=1))


def refused(frame):
    with pytest.raises(SrgpError) as refusal:
        read_stock(frame)
    return refusal.value.note.worded("terminal")


HARVEST = RUN - ESCAPEMENT
FORMS = {
    "fractions": table(Run=RUN),
    "percentages": table(100 * SHARES, ("Age 3 (%)", "Age 4 (%)", "Age 5 (%)"), Run=RUN),
    "percent signs": table((100 * SHARES).map("{}%".format), ("3", "4", "5"), Run=RUN),
    "harvest": table(headings=("p3", "p4", "p5"), Harvest=HARVEST, harvest_cv=0.1),
    "total harvest": table(sport_harvest=HARVEST / 3, **{"Total Harvest": HARVEST}),
    "sample counts": table(FISH / 50, ("n_age3", "n_age4", "n_age5"), Catch=HARVEST),
    "fish": table(FISH, ("Age.1.1", "Age.1.2", "Age.2.2"), **{"Total run": RUN}),
    "fish alone": table(FISH, ("X0.2", "X0.3", "X0.4"), year="Return year"),
    "run by age": table(FISH, ("run_age3", "run_age4", "run_age5")),
    "return that is the run": table(Harvest=HARVEST, Return=RUN),
    "return by run year": table(year="Run year", Return=RUN),
    "lengths beside": table(Run=RUN, length_age3=500, length_age4=560),
    "run nearly blank, with a harvest": table(Run=RUN.where(YEARS == 1990), Harvest=HARVEST),
    "harvest nearly blank": table(FISH, ("R3", "R4", "R5"), Harvest=HARVEST.where(YEARS == 1990)),
    "run and harvest alone": table(Run=RUN, Harvest=HARVEST).drop(columns="Escapement"),
    "newest first": table(Run=RUN)[::-1],
    "long": table(FISH, AGES, year="return_year").melt(
        ["return_year", "Escapement"], var_name="age", value_name="returns"
    ),
    "long shares": table(headings=AGES, Run=RUN).melt(
        ["Year", "Escapement", "Run"], var_name="Age", value_name="prop"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    stock, warned = read(FORMS[form])
    assert_broods(stock)
    assert "broods were built" in warned
    assert "1999, 2000. Those broods are not complete" in warned
    assert stock.known_spawners[2003] == ESCAPEMENT.iloc[-1]


def test_named_columns(write):
    frame = table(headings=("jack", "four", "old"), sport=HARVEST / 4, net=0.75 * HARVEST)
    ages = {3: "jack", 4: ["four"], 5: "old"}
    assert_broods(read(frame, harvest=["sport", "net"], ages=ages)[0])
    flags = ["--harvest", "sport,net", "--ages", "3=jack,4=four", "--ages", "5=old"]
    with collecting():
        assert_broods(load(write(frame.to_csv()), *flags))
    assert_broods(read(table(N=RUN), run="N", ages="a1.*")[0])


def test_totals_that_disagree_or_coincide_are_pointed_out():
    stock, warned = read(table(Run=RUN, Catch=HARVEST / 2), run="Run", harvest="Catch")
    assert_broods(stock)
    assert "not the escapement plus the harvest in 1990-2003" in warned
    assert "as if no fish were caught" in read(table(), run="Escapement", ages=2)[1]


def test_some_of_the_ages_keep_their_share_of_the_whole_run():
    assert_broods(read(table(Run=RUN), recruits=["a1.2", "a1.3"])[0], ages=(4, 5))


def test_one_age_of_return_in_odd_years():
    pink = pd.DataFrame({"Year": 1981 + 2 * np.arange(14), "Esc": ESCAPEMENT, "Run": RUN})
    with pytest.raises(SrgpError, match=r"calendar year's run.*ages="):
        read_stock(pink)
    assert read(pink, ages=2)[0].recruits.tolist() == RUN[1:].tolist()


def test_a_year_without_ages_spoils_only_the_broods_that_return_in_it():
    frame = table(Run=RUN, **{"a1.4": 0})
    frame.loc[YEARS == 1996, ["a1.1", "a1.2", "a1.3"]] = np.nan
    assert_broods(read(frame)[0], np.setdiff1d(COMPLETE, [1991, 1992, 1993]))


def test_partial_sums_keep_unfinished_broods():
    stock, warned = read(table(Run=RUN), partial_sums=True)
    assert stock.recruits[-1] == pytest.approx(BROODS.loc[2000, 3])
    assert "may be too few" in warned


def test_stocks_do_not_share_their_runs():
    small = table(Run=RUN / 2).assign(Escapement=ESCAPEMENT / 2, stock="B")
    with collecting():
        stocks = read_stocks(pd.concat([table(Run=RUN).assign(stock="A"), small]))
    assert_broods(stocks["A"])
    np.testing.assert_allclose(stocks["B"].recruits, stocks["A"].recruits / 2)


def test_a_brood_table_with_a_run_beside_it_is_not_rebuilt():
    frame = table(BROODS.loc[YEARS].reset_index(drop=True), Run=RUN)
    assert 'its brood\'s returns, use --recruits "a1.1,a1.2,a1.3" --lag 0' in refused(frame)
    assert_broods(read_stock(frame, recruits="a1.*", lag=0), YEARS)
    assert_broods(read_stock(frame.assign(Return=BROODS.loc[YEARS].sum(axis=1).tolist())), YEARS)


def test_a_return_that_may_be_the_run_is_warned_of():
    assert "with run= (--run)" in read(table(Return=RUN))[1]
    unaged = table(FISH, ("jacks", "small", "large"), Run=RUN)
    assert "No lag was given" in read(unaged, recruits=["jacks", "small", "large"])[1]


def spoiled(column, value):
    frame = table(Run=RUN)
    frame.loc[YEARS == 1995, column] = value
    return frame


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (spoiled("a1.2", 0.99), {}, "do not add up to 1 in 1995"),
        (spoiled("Run", 10), {}, "smaller than the escapement in 1995"),
        (spoiled("Escapement", 1e308), {}, "which is no number of fish"),
        (spoiled("a1.1", -0.1), {}, "negative in year 1995"),
        (table(headings=("3.2", "4.2", "5.2"), Run=RUN), {}, "do not settle the fish's total"),
        (table(headings=("age32", "age42", "age52"), Run=RUN), {}, "do not settle"),
        (table(sport_harvest=HARVEST / 2, net_harvest=HARVEST / 3), {}, "Several columns hold"),
        (table(), {"recruits": "a1.*"}, "shares, not recruits"),
        (table(), {"ages": "a1.*"}, "shares of a run"),
        (table(Run=RUN), {"run": "Run", "lag": 4}, "do not go with"),
        (table(Run=RUN), {"run": "Run", "harvest": "Run"}, "used twice"),
        (table(Run=RUN), {"run": "Escapement"}, "used twice"),
        (table(Run=RUN), {"spawners": "Run", "harvest": "Run", "ages": 2}, "used twice"),
        (table(Run=RUN), {"run": "Year", "year": "Year", "ages": 2}, "used twice"),
        (table(Run=RUN), {"ages": 25}, "returns at age 25"),
        (table(Run=RUN, Catch=2 * RUN), {"run": "Run", "harvest": "Catch"}, "above the run"),
        (table(Run=RUN), {"ages": {3.5: "a1.1"}}, "ages="),
    ],
)
def test_refusals(frame, options, message):
    with pytest.raises(SrgpError, match=message):
        read_stock(frame, **options)


def test_shares_are_never_offered_as_recruits():
    with pytest.raises(SrgpError, match="age classes") as refusal:
        read_stock(table())
    assert '"a1.1' not in str(refusal.value)
    assert refused(table(Total=RUN)).endswith("year's run, use --run Total.")


def test_an_assessments_numbers_at_age_are_not_summed():
    frame = table(FISH, ("age1", "age2", "age3"), Catch=HARVEST)
    told = refused(frame.rename(columns={"Escapement": "SSB"}))
    assert told.endswith("--recruits age1 --lag 1.")


def test_chilkat_lake(real_data):
    path = real_data / "assessment" / "chilkat_sockeye.csv"
    frame = pd.read_csv(path, index_col="year")
    counts = frame[["age4", "age5", "age6"]]
    fish = counts.mul((frame.sonar + frame.harvest) / counts.sum(axis=1), axis=0)
    expected = sum(fish[f"age{age}"].shift(-age) for age in (4, 5, 6))[frame.sonar > 0].dropna()
    stock, _ = read(path, spawners="sonar")
    assert stock.year.tolist() == expected.index.tolist()
    np.testing.assert_allclose(stock.recruits, expected)
