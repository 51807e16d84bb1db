"""Invented numbers in the layouts of public files, against their model-labelled readings."""

import re
import shlex
from pathlib import Path

import pytest

from srgp_pymc.cli.main import main
from srgp_pymc.errors import SrgpError, collecting
from tests.data.sample import load

FIELD = Path(__file__).with_name("field")
WHOLE = (12, 89100, 162300)
LAGGED = (11, 86200, 148200)

# A file and its flags: the pairs, the sums of spawners and recruits, and words of a warning.
READINGS = {
    "run_table_age_percent.csv": (7, 48500, 95600, "broods were built"),
    "run_table_age_percent.csv --recruits a1.1,a1.2,a1.3": (7, 48500, 95600, "not complete"),
    "long_by_age.csv": (*WHOLE, None),
    "long_by_age.csv --stock age": (*WHOLE, "ages are not stocks"),
    "long_by_quantity.csv": (*WHOLE, "No lag was given"),
    "long_by_quantity.csv --lag 1": (*LAGGED, None),
    "long_by_quantity.csv --spawners SSB --recruits Rect --lag 1": (*LAGGED, None),
    "long_tsid.csv --lag 1": (*LAGGED, None),
    "where_not_equal.csv --where origin!=hatchery": (*WHOLE, None),
    "ss_settles_next_year.sso": (11, 86200, 153900, "season before spawning"),
    "ss_settles_next_year.sso --lag 1": (11, 86200, 153900, "Stock Synthesis"),
    "ss_summary_like.sso": (*WHOLE, "does not mark them"),
    "ss_one_area.sso": (*WHOLE, "Stock Synthesis"),
    "plain.csv": (*WHOLE, None),
    "plain.csv --years 2001:2005 --years 2007:2012": (11, 87000, 154700, None),
    "plain.csv --exclude-years 2006": (11, 87000, 154700, None),
    "unfinished_broods.csv": (12, 89100, 150720, "last broods (2011, 2012)"),
    "unfinished_broods.csv --years :2010": (10, 75000, 137700, None),
    "use_flag.csv --where UseFlag=1": (*WHOLE, None),
    "banner_spill.csv": (*WHOLE, "ages were summed"),
    "no_header.dat --spawners @B --recruits @C": (*WHOLE, None),
    "japanese.csv --lag 0": (*WHOLE, None),
    "workspace.rdata": (*WHOLE, None),
    "sentinel.csv": (23, 175300, 316200, "missing values: -989898"),
    "sentinel.csv --missing -989898": (23, 175300, 316200, "2012 (missing recruits)"),
    "more/scenarios.csv --recruits recruit50": (16, 124400, 283800, None),
    "more/run_named_n.csv --run N": (11, 83500, 237100, "broods were built"),
    "more/two_blocks.csv --ages 2": (14, 110000, 360700, "several blocks of rows"),
    "more/two_harvest_cvs.csv --run total --harvest net,sport --ages 4": (
        12,
        94200,
        137300,
        "built",
    ),
    "more/run_mostly_blank.csv --ages Age*": (11, 83500, 237100, "'Run' is blank in 2002-2016"),
    "more/total_mostly_blank.csv": (16, 124400, 341600, "sum of 'Age 4', 'Age 5' was used"),
}


def read(command):
    file, *flags = shlex.split(command)
    with collecting() as warned:
        stocks = load(FIELD / file, *flags, many=True)
    sums = (sum(getattr(s, key).sum() for s in stocks.values()) for key in ("spawners", "recruits"))
    return stocks, (sum(map(len, stocks.values())), *sums), "\n".join(warned)


@pytest.mark.parametrize("command", READINGS)
def test_readings(command):
    *expected, warning = READINGS[command]
    stocks, found, warned = read(command)
    assert found == pytest.approx(expected, abs=1e-6)
    assert {stock.year[0] for stock in stocks.values()} == {2001}
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("vpa_blocks.csv", r"several tables.*lines 4, 9, 14.*Copy the years"),
        ("no_header.dat", r"no header.*\(@B starts 5200"),
        ("long_by_quantity.csv --spawners 'SSB @B' --recruits 'Rect @N'", "no column 'SSB @B'"),
        ("long_by_quantity.csv --spawners est --recruits hi", "names quantities: Rect, SSB"),
        ("run_table_age_percent.csv --recruits a1.2", "shares, not recruits"),
        ("run_table_age_percent.csv --recruits a1.* --lag 0", "shares, not recruits"),
        ("no_header.dat --spawners @A --recruits @B", "holds years, not fish"),
        ("more/scenarios.csv", "The median is .*--recruits recruit50"),
        ("more/scenarios.csv --recruits recruit10,recruit50,recruit90", "cannot be ages"),
    ],
)
def test_refusals(command, message):
    with pytest.raises(SrgpError, match=message):
        read(command)


@pytest.mark.parametrize("file", ["use_flag.csv", "no_header.dat"])
def test_following_the_error_gives_the_right_table(file):
    with pytest.raises(SrgpError) as refusal:
        read(file)
    flags = re.findall(r'--\w+ (?:"[^"]+"|[\w=]+)', str(refusal.value))
    assert read(" ".join([file, *flags]))[1] == WHOLE


def test_a_column_of_flags_taken_for_stocks_is_pointed_out():
    assert "marks the rows to use" in read("use_flag.csv --stock Stock,UseFlag")[2]


def test_a_lone_area_is_not_the_stocks_name():
    assert list(read("ss_one_area.sso")[0]) == ["ss_one_area"]


def test_check_counts_the_stocks_left_out(write, capsys):
    path = write((FIELD / "sentinel.csv").read_text().replace("-989898", "-5"))
    assert main(["check", str(path)]) == 0
    assert "1 stock, 12 pairs, and 1 left out" in capsys.readouterr().out


def test_japanese_as_windows_saves_it(write):
    text = (FIELD / "japanese.csv").read_text(encoding="utf-8")
    path = write(re.sub(r"(?m)^(\d{4})", r"\1年", text).encode("cp932"))
    stock = load(path, "--lag", "0")
    assert (len(stock), stock.spawners.sum(), stock.recruits.sum()) == WHOLE
