import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.report.plots.by_age import catch_at_f_msy
from tests.advice.stocks import LIFE, TOP, first, known, stock
from tests.core.fits import fitted, quietly

SAITHE = {
    "ricker": (1.443935, "beta", -3.743708e-6, (0.3160, 267_538, 133_473, 0.6527)),
    "hockey_stick": (1.182498, "breakpoint", 109_016, (0.3130, 245_882, 121_266, 0.5716)),
    "beverton_holt": (1.312319, "beta", 5.851389e-6, (0.1574, 704_557, 159_012, 0.6129)),
}


@pytest.mark.parametrize("model", SAITHE)
def test_saithes_equilibria(saithe, model):
    (data, biology), (alpha, name, value, expected) = saithe, SAITHE[model]
    value *= data.spawners.max() ** (1 if name == "beta" else -1)
    idata = known(data, model, ln_alpha=np.log(alpha), **{name: value})
    points = quietly(srgp.age_reference_points, idata, biology)
    # A break that is rounded to the tonne moves the hockey stick's figures by up to 1.1 t.
    tonnes = 1.6 if model == "hockey_stick" else 0.5
    for point, figure, digit in zip(points, expected, (5e-5, tonnes, tonnes, 5e-5), strict=True):
        assert first(points, point) == pytest.approx(figure, abs=digit)


def test_the_points_and_the_yield_curve_match_a_scan_of_f(biology):
    idata, f = known(stock(spr0=biology.spr0)), np.linspace(0, 1.5, 30001)
    spawners = TOP / 2 * (1.5 + np.log(biology.spr(f) / biology.spr0)).clip(0)
    catch = spawners * biology.ypr(f) / biology.spr(f)
    best, points = catch.argmax(), srgp.age_reference_points(idata, biology)
    expected = f[best], spawners[best], catch[best], f[(spawners == 0).argmax()]
    assert [first(points, name) for name in points] == pytest.approx(expected, rel=3e-4)
    table = srgp.plots.equilibrium_table(idata, biology, f[::3000])
    assert table["median"].values == pytest.approx(catch[::3000], rel=1e-3)


def test_a_gps_peak_beyond_the_data_is_censored(saithe):
    data, biology = saithe
    idata = fitted(data, "conditional_gp", method="quadrature", draws=100)
    with pytest.warns(srgp.SrgpWarning, match="do not show a peak"):
        points = srgp.age_reference_points(idata, biology)
    assert points["b_msy"].max() == data.spawners.max()
    assert srgp.summarize(points).loc["msy", "upper_censored"] == 1


def test_curves_with_no_yield_or_no_crash(biology):
    data = stock(spr0=biology.spr0)
    with pytest.warns(srgp.SrgpWarning, match="cannot replace itself in 100%"):
        barren = srgp.age_reference_points(known(data, ln_alpha=-0.2), biology)
    assert [first(barren, name) for name in ("f_msy", "msy", "f_crash")] == [0, 0, 0]
    power = quietly(srgp.age_reference_points, known(data, "cushing", gamma=0.9), biology)
    assert first(power, "f_crash_censored") == 1


def test_the_biologys_spr0_wins_aloud(biology):
    heavier, idata = srgp.read_biology(LIFE, scale=2), known(stock(spr0=biology.spr0))
    with pytest.warns(srgp.SrgpWarning, match="biology's spr0 .* is used"):
        crash = first(srgp.age_reference_points(idata, heavier), "f_crash")
    assert heavier.spr(crash) / biology.spr0 == pytest.approx(np.exp(-1.5))


def test_the_equilibrium_figure_marks_the_quoted_peak_above_the_median_curve(biology, ax):
    slopes = np.linspace(0.6, 3, 40)
    idata = known(stock(spr0=biology.spr0), draws=40, ln_alpha=slopes, beta=-np.exp(slopes) / 2)
    points = quietly(srgp.age_reference_points, idata, biology)
    f_msy, msy = srgp.summarize(points)["median"][["f_msy", "msy"]]
    srgp.plots.plot_equilibrium(idata, biology, ax=ax)
    curve, mark = ax.lines
    assert mark.get_xydata()[0] == pytest.approx([f_msy, msy])
    table = srgp.plots.equilibrium_table(idata, biology)
    exact = srgp.plots.equilibrium_table(idata, biology, [f_msy])["median"].item()
    assert catch_at_f_msy(table, points) == pytest.approx(exact, rel=0.01)
    assert curve.get_ydata().max() < msy


def test_a_biology_is_cut_to_the_recruits_age(biology):
    older = srgp.read_biology(LIFE[LIFE.age >= 3])
    idata = known(stock(spr0=older.spr0, recruit_age=3))
    with pytest.warns(srgp.SrgpWarning, match="younger ages were left out"):
        points = srgp.age_reference_points(idata, biology)
    assert first(points, "msy") == pytest.approx(
        first(srgp.age_reference_points(idata, older), "msy")
    )
