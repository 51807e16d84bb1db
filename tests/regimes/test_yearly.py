"""Reference points year by year."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from tests.advice.stocks import LIFE, TOP, known, stock
from tests.core.fits import quietly, trace_of

YEARS = range(1989, 2001)
VALUES = {"ln_alpha": 1.5, "beta": -2.0, "sigma2": np.full(2, 0.09)}


def life(growth, mortality):
    """The fish get lighter, and die sooner, by these years."""
    lighter = 1 - 0.02 * (growth - YEARS[0])
    weights = {name: lighter * LIFE[name] for name in ("stock_wt", "catch_wt")}
    return LIFE.assign(M=LIFE["M"] + 0.01 * (mortality - YEARS[0]), **weights)


TABLE = pd.concat(life(year, year).assign(year=year) for year in YEARS)
BIOLOGY = srgp.read_biology(TABLE, years=(None, None))
DATA = stock(spr0=BIOLOGY.spr0)


def by_loop(ages, ln_alpha):
    """spr0, F_MSY, B_MSY and MSY, following one recruit through its life."""

    def per_recruit(f):
        alive, spawners, catch = 1.0, 0.0, 0.0
        for age in ages.itertuples():
            fishing = f * age.selectivity
            survival = np.exp(-age.M - fishing)
            alive /= 1 - survival if age.age == 6 else 1
            spawners += alive * age.maturity * age.stock_wt * np.exp(-0.3 * age.M - 0.2 * fishing)
            catch += alive * age.catch_wt * fishing / (fishing + age.M) * (1 - survival)
            alive *= survival
        return spawners, catch

    def equilibrium(f):
        spr, ypr = per_recruit(f)
        spawners = TOP / 2 * (ln_alpha + np.log(spr / DATA.spr0))
        return spawners, spawners / spr * ypr

    f = minimize_scalar(lambda f: -equilibrium(f)[1], bounds=(0, 1), options={"xatol": 1e-6}).x
    return np.array([per_recruit(0)[0], f, *equilibrium(f)])


@pytest.fixture(scope="module")
def found():
    """Productivity falls by 0.4 in the last quarter of the broods: from 1.6 to 1.2."""
    idata = trace_of(DATA, "ricker", VALUES | {"step_1996": -0.4}, regimes=[1996])
    return quietly(srgp.yearly_points, idata, BIOLOGY)


@pytest.mark.parametrize("year", [1989, 1995, 2000])
def test_each_years_points_are_those_of_a_plain_loop(found, year):
    rows, ages = found.table.xs(year, level="year"), life(year, year)
    assert rows["median"].values == pytest.approx(by_loop(ages, 1.2), rel=1e-4)
    own = by_loop(ages, 1.6 if year < 1996 else 1.2)
    assert rows["with_productivity"].values == pytest.approx(own, rel=1e-4)


def test_a_change_is_shared_out_over_every_order_of_its_causes(found):
    early = {"recruitment": 1.6, "growth": 1991, "mortality": 1991}
    late = {"recruitment": 1.2, "growth": 1998, "mortality": 1998}

    def points(recruitment, **years):
        return by_loop(life(**years), recruitment)

    parts = dict.fromkeys(early, 0.0)
    for order in permutations(early):
        state = early
        for cause in order:
            was, state = points(**state), state | {cause: late[cause]}
            parts[cause] += (points(**state) - was) / points(**early) / 6
    assert (found.before, found.after) == ((1989, 1993), (1996, 2000))
    for cause, part in (parts | {"change": sum(parts.values())}).items():
        assert found.changes[cause].values == pytest.approx(part, abs=1e-4)
    assert not found.changes[["maturity", "selectivity"]].any(axis=None)


def test_drifting_productivity_is_each_years_own(ax):
    """With next to no noise of a year's own, its productivity is its residual."""
    result = quietly(srgp.yearly_points, known(DATA, rho=0.5, drift_share=1 - 1e-12), BIOLOGY)
    own = by_loop(life(2000, 2000), DATA.y[-1] + 2 * DATA.x[-1])
    assert result.table.xs(2000, level="year")["with_productivity"].values == pytest.approx(
        own, 1e-4
    )
    lines = srgp.plots.plot_yearly_points(result, "msy", ax=ax).lines
    assert lines[1].get_ydata()[-1] == pytest.approx(own[-1], 1e-4)


def test_a_formula_is_followed_beyond_the_data_and_a_gp_is_not():
    values = VALUES | {"beta": -0.2}
    formula = quietly(srgp.yearly_points, trace_of(DATA, "ricker", values), BIOLOGY)
    tenfold = by_loop(life(2000, 2000), 1.5) * [1, 1, 10, 10]
    assert formula.medians.loc[2000].values == pytest.approx(tenfold, rel=1e-4)
    assert [note.code for note in formula.notes] == ["yearly_points_extrapolated"]

    flexible = trace_of(DATA, "conditional_gp", values | {"phi": 1.0, "tau2": 1e-10})
    bounded = quietly(srgp.yearly_points, flexible, BIOLOGY)
    assert bounded.changes["change"].isna().tolist() == [False, True, True, True]
    assert [note.code for note in bounded.notes] == ["yearly_points_bounded"]


def test_refusals():
    with pytest.raises(srgp.SrgpError, match="a row for each of two years"):
        srgp.yearly_points(known(DATA), srgp.read_biology(LIFE))
    with pytest.raises(srgp.SrgpError, match="1989 to 2000"):
        srgp.yearly_points(known(DATA), BIOLOGY, before=(1950, 1960))


def test_the_command_takes_all_the_years(tmp_path, capsys):
    DATA.to_frame().to_csv(pairs := tmp_path / "pairs.csv", index=False)
    TABLE.to_csv(ages := tmp_path / "ages.csv", index=False)
    flags = [
        "--model",
        "ricker",
        "--method",
        "quadrature",
        "--draws",
        "25",
        "--seed",
        "1",
        "--yearly-points",
    ]
    assert main(["fit", str(pairs), "--biology", str(ages), *flags]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Between 1989 to 1993 and 1996 to 2000, F_MSY changed by" in said
    assert main(["fit", str(pairs), *flags]) != 0
    assert "needs a biology by year" in capsys.readouterr().err
