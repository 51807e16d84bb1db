"""A table's record of its fishery is kept where its meaning and units are sure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from srgp_pymc.data import read_stocks
from srgp_pymc.data.run import read_run
from srgp_pymc.errors import collecting
from srgp_pymc.notes import coded
from tests.data.sample import read
from tests.data.test_run_tables import BROODS, ESCAPEMENT, HARVEST, RUN, SHARES, YEARS, table

RETURNS = BROODS.loc[YEARS].sum(axis=1).to_numpy()
BROOD = pd.DataFrame({"Brood year": YEARS, "Escapement": ESCAPEMENT, "Recruits": RETURNS})
SALMON = BROOD.rename(columns={"Brood year": "Year"})
SUMMARY = SALMON.rename(columns={"Escapement": "SSB (t)"})
F = np.linspace(0.2, 0.9, len(YEARS))


def fishery(frame, **options):
    return read(frame, **options)[0].fishery


def test_a_run_or_a_harvest_gives_the_catch_and_the_harvest_rate():
    with collecting():
        counted = read_run(table(Harvest=HARVEST)).brood_table().fishery
    tables = (table(Run=RUN), BROOD.assign(Run=RUN), SALMON.assign(Harvest=HARVEST))
    for found in (counted, *map(fishery, tables)):
        assert_allclose(found.catch, HARVEST)
        assert_allclose(found.harvest_rate, HARVEST / RUN)
    assert_allclose(fishery(SALMON.assign(**{"Harvest rate (%)": 100 * F})).harvest_rate, F)


def test_a_summary_gives_its_catch_and_f_without_the_projected_years():
    landed = HARVEST.where(YEARS < 2002)
    columns = {"Landings": landed, "Discards": 10, "Fbar(4-7)": F}
    bounds = {"SSB_lo": ESCAPEMENT * np.exp(-0.392), "SSB_hi": ESCAPEMENT * np.exp(0.392)}
    found = fishery(SUMMARY.assign(**columns, **bounds), lag=1)
    assert_allclose(found.catch, landed + 10)
    assert_allclose(found.known("f"), F[:-2])
    assert (found.f_ages, found.spawner_log_se) == ((4, 7), pytest.approx(0.2, abs=1e-4))
    assert fishery(SUMMARY.assign(F=F), lag=1, years=(None, 1999)).known("f").index[-1] == 2000


@pytest.mark.parametrize(
    "frame",
    [
        BROOD.assign(Harvest=HARVEST),
        BROOD.assign(Run=RETURNS + 0.0),
        BROOD.assign(Run=1000 * RUN),
        BROOD.assign(Run=RUN / 2),
        BROOD.assign(Run=RUN).rename(columns={"Escapement": "Female spawners"}),
        SALMON.assign(Harvest=HARVEST / 1000),
        SALMON.assign(Harvest=HARVEST, sport_harvest=HARVEST / 5),
        SALMON.assign(Harvest=-HARVEST),
        SALMON.assign(F=F),
        SALMON.assign(harvest_rate=100 * F),
        SUMMARY.assign(**{"Catch (thousands)": HARVEST}),
        SUMMARY.assign(**{"Catch (trawl)": HARVEST}),
        SUMMARY.assign(**{"F/Fmsy": F}),
        SUMMARY.assign(FishingPressure=F, FishingPressureDescription="Frel"),
    ],
    ids=lambda frame: frame.columns[3],
)
def test_what_is_not_sure_is_left_out_and_named(frame):
    stock, _ = read(frame)
    assert stock.fishery is None
    assert frame.columns[3] in coded(stock.notes, "other_columns")[0].values["columns"]


def test_one_set_of_age_shares_for_all_years_is_noted():
    fixed = table(0 * SHARES + [0.1, 0.6, 0.3], Run=RUN)
    returns = {f"age{a}": RUN.shift(-a) * p for a, p in {3: 0.1, 4: 0.6, 5: 0.3}.items()}
    with collecting():
        counted = read_run(fixed).brood_table()
    for stock in (
        read(fixed)[0],
        counted,
        read(BROOD.drop(columns="Recruits").assign(**returns))[0],
    ):
        assert len(coded(stock.notes, "fixed_ages")) == 1
    assert not coded(read(table(Run=RUN))[0].notes, "fixed_ages")


def test_real_tables(real_data):
    path = real_data / "tables" / "Kenai_Sockeye_BroodTable.xlsx"
    saved = pd.read_excel(path, header=2, index_col=0, engine="calamine").dropna(subset="Run")
    assert_allclose(fishery(path).known("catch"), (saved["Run"] - saved["Spawners"]).astype(float))
    haddock = fishery(real_data / "tables" / "summary.csv", lag=2)
    assert (haddock.known("f").index[-1], haddock.catch[0]) == (2014, 55335.5)
    with collecting():
        path = real_data / "tables" / "StockAssessmentGraphs.csv"
        (cod,) = read_stocks(path, where={"AssessmentKey": 17652}).values()
    assert (cod.fishery.f_ages, len(cod.fishery.known("f"))) == ((2, 4), 59)
