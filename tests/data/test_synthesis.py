"""Stock Synthesis output: invented reports, and real ones against their own tables."""

import io

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import read_stock
from srgp_pymc.errors import SrgpError
from tests.data.sample import RECRUITS, ROWS, SPAWNERS, YEARS, assert_sample, read

SERIES_HEADER = "Area Yr Era Seas Bio_all Bio_smry SpawnBio Recruit_0"
PAIRS_HEADER = (
    "Yr SpawnBio exp_recr with_regime bias_adjusted pred_recr dev biasadjuster era raw_dev"
)


def time_series(late=0.0):
    """Two areas that spawn in season 2. A share `late` of recruits settles in the next season 1."""
    lines = [SERIES_HEADER]
    for area in (1, 2):
        lines += [f"{area} 1995 VIRG 1 9 9 9 9", f"{area} 1996 INIT 1 9 9 9 9"]
        for (year, s, r), before in zip(ROWS, [70, *RECRUITS], strict=False):
            lines += [f"{area} {year} TIME 1 9 9 _ {late * before / 2}"]
            lines += [f"{area} {year} TIME 2 9 9 {s / 2} {(1 - late) * r / 2}"]
        lines += [f"{area} 2005 FORE 1 9 9 9 9"]
    return lines


def spawn_recruit(fixed=(), unestimated=()):
    lines = [PAIRS_HEADER, "S/Rcurve 9 9", "Virg 9 9 9 9 9 - 0 Virg 0", "Init 9 9 9 9 9 - 0 Init 0"]
    lines += ["1996 9 9 9 9 8 -0.1 0 Init_age -0.1"]
    for year, s, r in ROWS:
        end = "-1.1e-16 0 Late 0" if year in unestimated else "0.2 1 Main 0.2"
        lines += [f"{year} {s} 9 9 9 {r} {'_ _ Fixed' if year in fixed else end}"]
    return [*lines, "2005 9 9 9 9 9 0 0 Fore 0"]


def report(series, pairs=None):
    lines = ["#V3.30", "Y TIME_SERIES report:16", "", " TIME_SERIES report:16", *series, ""]
    if pairs:
        lines += [" SPAWN_RECRUIT report:19", "1997 2004 main_recdev:start_end", *pairs, ""]
    return "\n".join([*lines, "SPR_SERIES report:17", "Yr Era SSB Recruits", "1997 TIME 1 2"])


def as_r4ss_writes(lines):
    return pd.read_csv(io.StringIO("\n".join(lines)), sep=" ", na_values="_").to_csv(na_rep="NA")


def test_pairs_come_from_spawn_recruit(write):
    path = write(report(time_series(late=1), spawn_recruit(fixed=[1997], unestimated=[2004])))
    for lag in (None, 0):
        stock, warned = read(path, lag=lag)
        assert_sample(stock, without=[1997, 2004])
        assert "Left out 1997, 2004: with no estimated deviation" in warned
        assert "SPAWN_RECRUIT" in stock.source


@pytest.mark.parametrize("options", [{"lag": 1}, {"recruits": "Recruit_0"}], ids=str)
def test_options_that_speak_of_the_time_series_get_it(write, options):
    stock, _ = read(write(report(time_series(late=1), spawn_recruit(fixed=[1997]))), **options)
    assert_sample(stock, without=[1997, 2004])
    assert "Recruit_0" in stock.source


def test_one_area(write):
    stock, _ = read(write(report(time_series(), spawn_recruit())), where={"Area": 2})
    assert (2 * stock.spawners).tolist() == SPAWNERS


@pytest.mark.parametrize("save", [report, as_r4ss_writes])
@pytest.mark.parametrize("late", [0, 0.25, 1])
def test_recruits_go_to_the_year_of_their_spawning(write, save, late):
    stock, warned = read(write(save(time_series(late))))
    assert_sample(stock, without=[2004] if late else [])
    assert "summed over areas" in warned
    assert ("season before spawning" in warned) == (late > 0)
    assert "No lag" not in warned


def test_a_lag_against_the_seasons_is_warned_of(write):
    assert "does not allow for that" in read(write(report(time_series(late=1))), lag=0)[1]


def test_one_season_that_may_hide_a_lag(write):
    lines = [SERIES_HEADER, f"1 1996 INIT 1 9 9 9 {RECRUITS[0]}"]
    lines += [f"1 {year} TIME 1 9 9 {s} {r}" for year, s, r in ROWS]
    assert "settle in the year after spawning" in read(write(report(lines)))[1]


def test_the_recruit_table_from_r4ss(write):
    assert_sample(read(write(as_r4ss_writes(spawn_recruit(fixed=[1998]))))[0], without=[1998])


def summary(deviations):
    lines = [
        "#V3.30.20;_Stock_Synthesis",
        "#_PARAMETERS",
        "SR_LN(R0) 8.9 0.05 Act 0.4",
        *deviations,
    ]
    lines += ["ForeRecr_2005 0 0.6 Act 0.5", "#_Derived_Quantities", "SSB_Virgin 9 1"]
    lines += [f"SSB_{year} {s} 1" for year, s, _ in [*ROWS, (2005, 9, 9)]]
    lines += [f"Recr_{year} {r} 1" for year, _, r in [*ROWS, (2005, 9, 9)]]
    return "\n".join([*lines, "SSB_MSY 5 1", "ln(SSB)_1997 7.1 0.1"])


def test_the_summary_file(write):
    deviations = [f"Main_RecrDev_{year} -0.1 0.3 Act 0.5" for year in YEARS[1:-1]]
    stock, warned = read(write(summary([*deviations, "Late_RecrDev_2004 0 0 Fix 0.5"])))
    assert_sample(stock, without=[1997, 2004])
    assert "Left out 1997, 2004" in warned


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (summary([]), "no recruitment deviations"),
        (report(time_series(), spawn_recruit(fixed=YEARS)), "no recruitment deviations"),
        ("#V3.30.20;_Stock_Synthesis\n1 2 3\n4 5 6\n", "Read the run's Report.sso"),
    ],
    ids=["summary", "report", "control file"],
)
def test_refusals(write, content, message):
    with pytest.raises(SrgpError, match=message):
        read_stock(write(content))


@pytest.mark.parametrize(
    ("file", "first", "last"),
    [("simple_3.24", 1971, 2001), ("simple_3.30.25", 2011, 2022), ("vendace_3.30.16", 1991, 2019)],
)
@pytest.mark.parametrize("recruits", [None, "Recruit_0"], ids=["SPAWN_RECRUIT", "TIME_SERIES"])
def test_real_reports(real_data, file, first, last, recruits):
    path = real_data / "synthesis" / f"{file}.sso"
    rows = (line.split() for line in path.read_text().splitlines())
    main = np.array([[row[0], row[1], row[5]] for row in rows if row[8:9] == ["Main"]], dtype=float)
    stock, _ = read(path, recruits=recruits)
    assert stock.year.tolist() == list(range(first, last + 1))
    np.testing.assert_array_equal(stock.to_frame(), main)
