import numpy as np
import pytest

from srgp_pymc import RunData, StockData
from srgp_pymc.data.smoothing import change_correlation, fixed_ages, repeated_shares, smoothing_of
from srgp_pymc.errors import collecting

YEAR, AGES, MEAN = np.arange(1981, 2021), np.array([4, 5, 6]), np.array([0.25, 0.55, 0.2])


def runs(fixed, seed=0):
    rng = np.random.default_rng(seed)
    shares = MEAN if fixed else rng.dirichlet(30 * MEAN, len(YEAR))
    return (rng.lognormal(8, 0.6, (len(YEAR), 1)) * shares).round()


def by_brood(fish):
    table = np.full(fish.shape, np.nan)
    for column, age in enumerate(AGES):
        table[:-age, column] = fish[age:, column]
    return table


@pytest.mark.parametrize("fixed", [True, False])
def test_fixed_ages_are_found_by_calendar_year_and_along_a_brood_tables_diagonals(fixed):
    for note in (
        fixed_ages(YEAR, AGES, runs(fixed)),
        fixed_ages(YEAR, AGES, by_brood(runs(fixed)), by_brood=True),
    ):
        assert (note is not None) == fixed
        assert not fixed or (note.code == "fixed_ages" and note.values["share"] > 0.9)


def test_a_stretch_of_filled_in_years_is_marked_but_does_not_make_a_smoothed_table():
    fish = np.vstack([runs(True)[:12], runs(False)[12:]])
    marked = repeated_shares(fish)
    assert marked[:12].all() and marked[12:].sum() <= 1  # a year may match the mean by chance
    assert fixed_ages(YEAR, AGES, fish) is None
    fish[12:25] = np.nan
    fish[25:30] = MEAN
    assert fixed_ages(YEAR, AGES, fish).values["years"] == [*YEAR[:12], *YEAR[25:30]]


@pytest.mark.parametrize(
    ("ages", "row"), [([2], [1.0]), ([4, 5], [0.98, 0.02]), ([5, 5], [0.6, 0.4]), ([4, 5], [0, 0])]
)
def test_one_total_age_blends_nothing(ages, row):
    for by in (False, True):
        assert fixed_ages(YEAR, ages, np.tile(row, (len(YEAR), 1)), by_brood=by) is None


def test_a_run_is_judged_by_its_ages():
    for fixed in (True, False):
        ages = dict(zip(AGES.tolist(), runs(fixed).T, strict=True))
        half = runs(fixed).sum(axis=1) / 2
        with collecting():
            found = smoothing_of(RunData(YEAR, ages=ages, escapement=half, harvest=half))
        assert (found.smoothed, found.known_from) == (fixed, "ages")


def stock(weights, year, **settings):
    rng = np.random.default_rng(1)
    ln_recruits = np.convolve(rng.normal(size=len(year) + len(weights) - 1), weights, "valid")
    with collecting():
        return StockData(rng.uniform(1, 2, len(year)), np.exp(ln_recruits), year, **settings)


def test_the_correlation_is_a_moving_averages_even_across_gaps():
    year = np.flatnonzero(np.arange(900) % 50)
    assert change_correlation(stock([1], year)) == pytest.approx(-0.5, abs=0.08)
    # The changes are then a moving average with weights 1, 1, −1, −1.
    assert change_correlation(stock([1, 2, 1], year)) == pytest.approx(0.25, abs=0.08)


def test_pairs_alone_are_judged_by_the_sign_where_it_can_be_read():
    smooth = [1, 3, 4, 3, 1]
    salmon, cod = (smoothing_of(stock(smooth, YEAR, semelparous=once)) for once in (True, False))
    assert (salmon.smoothed, salmon.known_from) == (True, "recruits")
    assert salmon.note.code == cod.note.code == "smooth_recruits"
    assert "age shares" in salmon.note and "assessment model" in cod.note
    assert not smoothing_of(stock([1], YEAR)).smoothed
    assert smoothing_of(stock(smooth, YEAR[:9])).known_from is None
    assert not smoothing_of(stock(smooth, 2 * YEAR, semelparous=True)).smoothed
    stated = smoothing_of(stock([1], YEAR, notes=[fixed_ages(YEAR, AGES, runs(True))]))
    assert (stated.smoothed, stated.known_from) == (True, "ages")


def test_british_columbias_tables_say_how_they_were_aged_and_fished(bc_salmon):
    long = [s for s in bc_salmon.values() if s.spr0 and len(s) >= 20]
    found = [smoothing_of(s) for s in long]
    assert (len(long), sum(f.smoothed for f in found)) == (89, 63)
    assert all(f.known_from == "ages" for f in found if f.smoothed)
    fishery = bc_salmon["Owikeno sockeye"].fishery
    assert (fishery.known("harvest_rate").max(), fishery.known("catch")[1992]) == (0.383, 384136)
