import html
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.basis import Basis
from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.simulation import KEPT, YEARS, Simulation
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.start import starting_point
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.errors import collecting
from srgp_pymc.notes import coded
from tests.advice.stocks import LIFE, TOP, known, stock

STILL = {"sigma2": np.full(2, 1e-12)}


def found(*arguments, **options):
    with collecting() as notes:
        return srgp.ices_points(*arguments, **options), notes


def test_without_noise_the_points_are_rickers_equilibria(biology):
    def spawners(f):
        return TOP / 2 * (1.5 + np.log(biology.spr(f) / biology.spr0))

    def catch(f):
        return spawners(f) * biology.ypr(f) / biology.spr(f)

    peak = minimize_scalar(lambda f: -catch(f), bounds=(0, 1)).x
    f_lim = brentq(lambda f: spawners(f) - 120, 0, 2)
    ends = [
        brentq(lambda f: catch(f) - 0.95 * catch(peak), *side) for side in [(0, peak), (peak, 2)]
    ]
    idata = known(stock(spr0=biology.spr0), **STILL)
    value = found(idata, biology, limit=120, error=0, trigger=0)[0]["value"]
    assert value["f_msy"] == pytest.approx(peak, rel=0.01)
    assert value[["f_lower", "f_upper"]].values == pytest.approx(ends, rel=0.005)
    assert value[["f_p05", "f_lim"]].values == pytest.approx(f_lim, rel=0.005)
    assert value["msy"] == pytest.approx(catch(peak), rel=1e-3)
    assert value["b_pa"] == pytest.approx(120 * np.exp(1.645 * 0.2))

    f_capped = brentq(lambda f: spawners(f) - 450, 0, 2)
    table = found(idata, biology, limit=450, error=0, trigger=0)[0]
    assert table.attrs["capped"] and f_capped < peak
    assert table["value"][["f_msy", "f_upper"]].values == pytest.approx(f_capped, rel=0.005)
    assert catch(table["value"]["f_lower"]) == pytest.approx(0.95 * catch(f_capped), rel=0.005)


@pytest.mark.parametrize(("youngest", "plus"), [(2, True), (0, True), (1, False)])
def test_the_compiled_loop_follows_project_year_by_year(youngest, plus):
    life = LIFE.assign(age=LIFE.age - 2 + youngest)
    biology = srgp.read_biology(life, plus_group=plus)
    idata = known(stock(spr0=biology.spr0), "hockey_stick", draws=6, breakpoint=0.1, ln_alpha=2.0)
    basis = Basis(idata, biology=biology)
    begun = starting_point(basis, Limit(100), basis.data.year[-1:], None, None)
    run = Simulation.of(basis, begun.assign(sigma=0 * begun.sigma), (0.3, 0.5), resample=False)
    rule = srgp.FishingMortality(0.4, trigger=400)
    options = {"years": YEARS, "noise": False, "error": 0.3, "error_rho": 0.5}
    with collecting():
        futures = srgp.project(idata, rule, biology=biology, **options)
    for name, values in zip(("spawners", "catch"), run.kept_years(0.4, 400), strict=True):
        assert values == pytest.approx(futures[name].values.reshape(6, -1)[:, -KEPT:], rel=1e-4)


def plain_loop(f, trigger, error, futures=3000):
    """Spawners of `LIFE` on a hockey stick with AR(1) noise, sharing no code with the package."""
    rng, m, s = np.random.default_rng(1), LIFE.M.values, LIFE.selectivity.values
    mature = (LIFE.maturity * LIFE.stock_wt).values * np.exp(-0.3 * m)
    numbers, broods = np.full((futures, 5), 300.0), [np.full(futures, 800.0)] * 2
    noise, slip, kept = np.zeros(futures), np.zeros(futures), []
    for _ in range(120):
        numbers[:, 0] = broods[-2]
        noise = 0.5 * noise + 0.5 * np.sqrt(1 - 0.5**2) * rng.standard_normal(futures)
        slip = 0.423 * slip + error * rng.standard_normal(futures)
        taken = (f * np.minimum(numbers @ mature / trigger, 1) * np.exp(slip))[:, None] * s
        kept.append((numbers * np.exp(-0.2 * taken)) @ mature)
        broods.append(4 * np.minimum(kept[-1], 200) * np.exp(noise))
        alive = numbers * np.exp(-m - taken)
        numbers[:, 1:] = alive[:, :-1]
        numbers[:, -1] += alive[:, -1]
    return np.array(kept[-50:])


def test_the_risks_hold_in_a_plain_loop(biology):
    curve = {"ln_alpha": np.log(4 * biology.spr0), "breakpoint": 0.2, "rho": 0.5}
    idata = known(stock(spr0=biology.spr0), "hockey_stick", 600, sigma2=np.full(600, 0.25), **curve)
    table = found(idata, biology, limit=400)[0]
    value = table["value"]
    with_rule = plain_loop(value["f_p05"], value["b_trigger"], 0.212)
    assert np.mean(with_rule < 400) == pytest.approx(0.05, abs=0.008)
    assert np.mean(plain_loop(value["f_lim"], 1e-9, 0) < 400) == pytest.approx(0.5, abs=0.02)
    assert table.loc["f_p05", "independent years"] > value["f_p05"]


@pytest.mark.parametrize(
    ("breaks", "source", "value", "codes"),
    [
        ([0.3, 0.4, 0.5, 0.6], "break", 450, []),
        ([0.05, 0.4, 0.5, 0.6], "break", 450, ["break_unclear"]),
        ([0.9, 0.9, 0.9, 0.9], "break", 900, ["no_plateau"]),
        ([0.02, 0.05, 0.08, 0.6], "b_loss", 100, []),
    ],
)
def test_b_lim_is_a_break_that_the_data_show_or_else_b_loss(breaks, source, value, codes):
    b_lim = BLim.from_hockey_stick(known(stock(), "hockey_stick", 4, breakpoint=np.array(breaks)))
    assert (b_lim.source, b_lim.value) == (source, pytest.approx(value))
    assert [note.code for note in b_lim.doubts(stock())] == codes


def test_b_loss_is_doubted_where_the_spawners_hardly_varied():
    narrow = stock().replace(spawners=np.linspace(500, 1000, 20))
    assert coded(BLim(500, "b_loss").doubts(narrow), "narrow_range")


def fished(biology, f, **options):
    fishery = Fishery(np.arange(1991, 2001), f=np.full(10, f), **options)
    return known(stock(spr0=biology.spr0, fishery=fishery), **STILL)


def test_the_trigger_rises_only_after_years_at_or_under_f_msy(biology):
    options = {"limit": 120, "error": 0}
    light, heavy = (found(fished(biology, f), biology, **options)[0] for f in (0.1, 0.9))
    assert heavy["value"]["b_trigger"] == heavy["value"]["b_pa"]
    assert light["value"]["b_trigger"] == pytest.approx(light["value"]["b_msy"], rel=1e-3)
    assert light["value"]["f_p05"] > heavy["value"]["f_p05"]
    stated = found(fished(biology, 0.9, spawner_log_se=0.1), biology, **options)[0]
    assert stated["value"]["b_pa"] == pytest.approx(120 * np.exp(0.1645))


@pytest.mark.parametrize(
    ("ages", "current", "code"),
    [
        ((4, 5), 0.55, None),
        ((2, 3), 1.0, "f_rescaled"),
        ((5, 9), np.nan, "f_ages_missing"),
        (None, 0.55, "f_ages_unknown"),
    ],
)
def test_the_f_on_record_is_put_on_the_biologys_ages(biology, ages, current, code):
    table, notes = found(fished(biology, 0.55, f_ages=ages), biology, limit=120)
    assert table.loc["f_msy", "current"] == pytest.approx(current, nan_ok=True)
    assert table.loc["b_lim", "ratio"] == pytest.approx(100 / 120)
    doubts = coded(notes, "f_rescaled", "f_ages_missing", "f_ages_unknown")
    assert [note.code for note in doubts] == ([code] if code else [])


def test_the_table_shows_every_point_and_doubt_and_is_still_a_dataframe(biology):
    table, notes = found(fished(biology, 0.55), biology, limit=120)
    for text in (repr(table), html.unescape(table._repr_html_())):
        assert all(words in text for words in [*table.index, *table["basis"], *notes])
        assert "0.55" in text and "resampled residuals" in text and "nan" not in text.lower()
    assert isinstance(table, pd.DataFrame) and type(table[["value"]]) is pd.DataFrame
    assert repr(pickle.loads(pickle.dumps(table))) == repr(table)


def test_the_kobe_plot_draws_the_years_with_an_f(biology, ax):
    points = found(fished(biology, 0.55), biology, limit=120)[0]
    table = srgp.plots.kobe_table(points)
    assert table.loc[2000, "f_ratio"] == pytest.approx(points.loc["f_msy", "ratio"])
    assert table.loc[2000, "spawner_ratio"] == pytest.approx(points.loc["b_trigger", "ratio"])
    path = max(srgp.plots.plot_kobe(points, ax=ax).lines, key=lambda line: len(line.get_xdata()))
    assert path.get_xdata() == pytest.approx(stock().spawners[-10:])
    unfished = found(known(stock(spr0=biology.spr0), **STILL), biology, limit=120)[0]
    with pytest.raises(srgp.SrgpError, match="needs F by year"):
        srgp.plots.plot_kobe(unfished)


@pytest.mark.parametrize(("other", "decided"), [(1.55, False), (2.4, True)])
def test_a_curve_that_decides_a_point_is_named(biology, other, decided):
    data = stock(spr0=biology.spr0)
    traces = {"a": known(data, draws=20), "b": known(data, draws=20, ln_alpha=other)}
    table, notes = found(traces, biology, limit=120, weights={"a": 1, "b": 1})
    assert ("curve" in table.loc["f_lim", "decided_by"]) == decided
    named = [note.values for note in coded(notes, "curve_decides")]
    assert any(n["point"] == "f_lim" and n["high_under"] == "b" for n in named) == decided


@pytest.mark.parametrize(("rho", "decided"), [(0.05, False), (0.9, True)])
def test_a_noise_that_decides_a_point_is_named(biology, rho, decided):
    data = stock(spr0=biology.spr0)
    spread = {"sigma2": np.full(100, np.var(data.y - 1.5 + 2 * data.spawners / TOP))}
    table = found(known(data, draws=100, rho=rho, **spread), biology, limit=300)[0]
    assert ("noise" in table.loc["f_p05", "decided_by"]) == decided


@pytest.mark.parametrize("shift", [-0.4, 0.4])
def test_recent_broods_count_only_if_they_were_poor(biology, shift):
    data = stock(spr0=biology.spr0)
    on_curve = data.spawners * np.exp(1.5 - 2 * data.spawners / TOP) / biology.spr0
    data = data.replace(recruits=on_curve * np.exp(shift * (data.year > data.year[-11])))
    table = found(known(data, **STILL), biology, limit=120, error=0, trigger=0)[0]
    if shift > 0:
        assert "recent poor recruitment" not in table
        return
    f_lim = brentq(lambda f: TOP / 2 * (1.1 + np.log(biology.spr(f) / biology.spr0)) - 120, 0, 2)
    assert table.loc["f_lim", "recent poor recruitment"] == pytest.approx(f_lim, rel=0.005)
    assert table.loc["f_lim", "decided_by"] == "productivity"


@pytest.mark.parametrize(
    ("f", "limit", "belied"), [(0.05, 550, True), (0.9, 550, False), (0.05, 300, False)]
)
def test_f_lim_is_doubted_if_less_fishing_kept_the_stock_below_b_lim(biology, f, limit, belied):
    notes = found(fished(biology, f), biology, limit=limit)[1]
    assert bool(coded(notes, "f_lim_against_record")) == belied


def test_a_limit_that_no_fishing_can_respect_gives_no_f(biology):
    table, notes = found(known(stock(spr0=biology.spr0), **STILL), biology, limit=900)
    assert not table["value"][["f_msy", "f_lower", "f_upper", "f_p05", "f_lim"]].any()
    assert coded(notes, "no_safe_f")


def test_fish_that_spawn_before_they_are_caught_have_no_limit_on_f():
    biology = srgp.read_biology(LIFE.assign(maturity=1.0, selectivity=[0, 0, 0, 1, 1], M=0.9))
    table, notes = found(known(stock(spr0=biology.spr0), **STILL), biology, limit=100)
    assert np.isinf(table["value"][["f_msy", "f_p05", "f_lim"]]).all()
    assert len(coded(notes, "no_risky_f", "catch_only_rises")) == 2


def test_saithe_agrees_with_eqsim_under_its_settings(saithe):
    settings = {"limit": 106_000, "trigger": 0, "error": 0.24, "error_rho": 0.42}
    value = found(*saithe, curves=["hockey_stick", "ricker"], **settings)[0]["value"]
    eqsim = pd.Series({"f_msy": 0.308, "f_lower": 0.193, "f_p05": 0.3745})
    assert value[eqsim.index].values == pytest.approx(eqsim.values, abs=0.04)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"trigger": -1}, "trigger must be zero or more"),
        ({"spawner_se": 20}, "under 2"),
        ({"limit": 0}, "limit"),
        ({"draws": 0}, "draws must be"),
        ({"curves": "ricker"}, "fitted already"),
        ({"biology": "at_age.csv"}, "must come from read_biology"),
    ],
)
def test_bad_arguments_are_refused(biology, options, words):
    with pytest.raises(srgp.SrgpError, match=words):
        srgp.ices_points(known(stock(spr0=biology.spr0)), **{"biology": biology} | options)
