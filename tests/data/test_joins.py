"""Escapement, harvest and ages in separate files or sheets give what one table gives."""

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.cli.main import main
from srgp_pymc.data import read_stock, read_stocks
from srgp_pymc.data.run import read_run
from srgp_pymc.errors import SrgpError, collecting
from tests.data.sample import load, read
from tests.data.test_run_tables import (
    AGES,
    BROODS,
    COMPLETE,
    ESCAPEMENT,
    FISH,
    HARVEST,
    SHARES,
    YEARS,
    assert_broods,
)

SPAWNED = pd.DataFrame({"Year": YEARS, "Escapement": ESCAPEMENT, "CV": 0.2})
CAUGHT = pd.DataFrame({"yr": YEARS, "Harvest": HARVEST, "CV": 0.05})
AGED = SHARES.add_prefix("age").assign(**{"Return year": YEARS})
AGED_DOWN = (FISH / 50).assign(year=YEARS).melt("year", var_name="age", value_name="count")


@pytest.mark.parametrize("ages", [AGED, AGED_DOWN], ids=["across", "down"])
def test_frames_in_any_order_of_rows_and_tables(ages):
    assert_broods(read([ages[::-1], CAUGHT.sample(frac=1, random_state=0), SPAWNED])[0])


def test_a_year_that_one_table_lacks_is_missing_and_shifts_nothing():
    stock, _ = read([SPAWNED, CAUGHT[YEARS != 1996], AGED[2:]])
    assert_broods(stock, np.setdiff1d(COMPLETE, [1991, 1992, 1993]))


def test_each_file_keeps_its_own_conventions_and_its_own_cv(write, capsys):
    thousands = SPAWNED.rename(columns={"Escapement": "Total"}).astype({"Total": int})
    thousands["Total"] = thousands["Total"].map("{:,}".format)
    caught = CAUGHT.rename(columns={"Harvest": "Total"}).to_csv(sep=";", decimal=",", index=False)
    files = [
        write(f"Table 1\n\n{thousands.to_csv(index=False)}Mean,5000,\n", "escapement.csv"),
        write(caught, "harvest.csv"),
        write(AGED.to_csv(sep="\t", index=False), "ages.txt"),
    ]
    with collecting():
        assert_broods(load(*files))
        run = read_run(files)
    assert_broods(run.brood_table())
    assert (set(run.series["escapement"].cv), set(run.series["harvest"].cv)) == ({0.2}, {0.05})
    assert main(["check", *map(str, files)]) == 0
    assert "by calendar year" in capsys.readouterr().out

    write(caught.replace("1995;", "1995;about "), "harvest.csv")
    with pytest.raises(SrgpError, match=r"harvest\.csv: line 7 has 'about"):
        read_stock(files)


def test_sheets_are_joined_by_name_and_the_others_are_pointed_out(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "river.xlsx") as book:
        for name, frame in {"Weir": SPAWNED, "Nets": CAUGHT, "Scales": AGED}.items():
            frame.to_excel(book, sheet_name=name, index=False)
    with pytest.raises(SrgpError, match="numbers on 'Nets', 'Scales' too"):
        read_stock(path)
    with collecting():
        assert_broods(load(path, "--sheet=Weir", "--sheet=Nets", "--sheet=Scales"))
    assert_broods(read([path, AGED], sheet=["Weir", 1])[0])


def test_recruits_by_brood_year_and_stocks_by_name():
    def both(frame, column):
        return pd.concat(
            [frame.assign(stock="A"), frame.assign(stock="B", **{column: 2 * frame[column]})]
        )

    returns = BROODS.sum(axis=1).rename("Recruits").rename_axis("Brood year").reset_index()
    tables = [both(SPAWNED, "Escapement"), both(returns, "Recruits")[::-1]]
    with collecting():
        stocks = read_stocks(tables)
    assert_broods(stocks["A"], YEARS)
    np.testing.assert_allclose(stocks["B"].y, stocks["A"].y)
    assert_broods(read([tables[0], returns], where={"stock": "A"})[0], YEARS)


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ([], {}, "list of tables is empty"),
        ([SPAWNED, pd.concat([CAUGHT] * 2)], {}, "In DataFrame 2: Years are repeated"),
        ([SPAWNED, CAUGHT.drop(columns="yr")], {}, "needs a column of years"),
        ([SPAWNED, CAUGHT.assign(yr=YEARS + 50)], {}, "shares no year"),
        ([SPAWNED.assign(stock="A"), CAUGHT.assign(stock="B")], {}, "of the same 'stock'"),
        ([SPAWNED.assign(stock=["A", "B"] * 7), CAUGHT], {}, "not every table has such"),
        ([SPAWNED, CAUGHT.rename(columns={"yr": "Brood year"}), AGED], {}, "not of the same fish"),
        ([SPAWNED, SPAWNED.assign(Escapement=HARVEST)], {"ages": AGES[0]}, "could be the spawners"),
        ([SPAWNED, CAUGHT], {"where": {"gear": "net"}}, "no column 'gear'"),
        ([SPAWNED, CAUGHT], {"sheet": "Nets"}, "does not apply"),
    ],
)
def test_refusals(tables, options, message):
    with pytest.raises(SrgpError, match=message):
        read_stock(tables, **options)
