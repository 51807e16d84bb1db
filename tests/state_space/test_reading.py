"""`read_run` and `RunData`."""

import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from srgp_pymc.data.run import read_run_or_pairs
from srgp_pymc.errors import collecting
from srgp_pymc.models.state_space.layout import Layout
from srgp_pymc.notes import coded

FIELD = Path(__file__).parents[1] / "data" / "field" / "more"
AGES = ["age4", "age5", "age6"]


def read(table, **options):
    with collecting():
        return srgp.read_run(table, name="Simulated run", **options)


def changed(frame, columns, value):
    table = frame.copy()
    table.loc[table["year"] == 1990, columns] = value
    return table


def test_a_run_survives_its_own_table_and_pickling(simulated, frame):
    assert read(frame) == simulated[0] == pickle.loads(pickle.dumps(simulated[0]))
    assert simulated[0].until(2000) == read(frame, years=(None, 2000))


def test_a_messy_file_reads_as_the_clean_one(frame):
    clean = frame.round(2)
    headings = [
        "Return Year",
        "Escapement",
        "CV (%)",
        "Total catch",
        "Catch SE",
        "1.2",
        "1.3",
        "2.3",
    ]
    table = clean.assign(
        escapement_cv=20, harvest_cv=0.1 * clean["harvest"], age5=clean["age5"] - 3
    ).set_axis(headings, axis=1)
    body = table.assign(**{"2.2": 3}).iloc[::-1].to_csv(sep=";", decimal=",", index=False)
    found = read(io.StringIO(f"River report;;\n\n{body}Mean;5;;7\nSource: simulated\n"))
    pd.testing.assert_frame_equal(found.to_frame(), clean)


def test_any_two_totals_give_the_third(frame):
    table = frame.assign(run=frame["escapement"] + frame["harvest"])
    ways = [
        read(table),
        read(table.drop(columns=["harvest", "harvest_cv"]), harvest_cv=0.1),
        read(
            table[["year", "run", "harvest", *AGES]],
            run="run",
            harvest="harvest",
            escapement_cv=0.2,
        ),
    ]
    for run in ways:
        pd.testing.assert_frame_equal(run.to_frame(), frame)


def test_shares_take_a_sample_size(frame):
    shares = frame.assign(**{age: frame[age] / 100 for age in AGES})
    assert_allclose(read(shares.assign(n_aged=40)).age_counts, 0.4 * frame[AGES])
    assert_allclose(read(frame, sample_size=40).age_counts, 0.4 * frame[AGES])
    with pytest.warns(srgp.SrgpWarning, match="100 fish a year were assumed"):
        srgp.read_run(shares)


def test_the_brood_table_is_that_of_read_stock(frame):
    with collecting():
        plain = srgp.read_stock(frame)
    built = read(frame).brood_table()
    assert_array_equal(built.year, plain.year)
    assert_allclose(built.recruits, plain.recruits)
    assert (built.spr0, built.semelparous) == (1, True)


def test_an_index_is_scaled_through_the_years_that_it_shares(frame):
    late, early = frame["year"] > 1997, frame["year"] < 1995
    table = frame.assign(
        escapement=frame["escapement"].where(late),
        tower=(2 * frame["escapement"]).where(frame["year"] > 1990),
        tower_cv=0.1,
        weir=(0.5 * frame["escapement"]).where(early),
    )
    run = read(table, indices={"weir": 0.3, "tower": None})
    assert_allclose(run.brood_table().spawners, frame["escapement"][:24])
    assert "Not used: 'tower'" in read(table).notes[0]
    with pytest.raises(srgp.SrgpError, match="weir shares no year"):
        read(table, indices="weir")


@pytest.mark.parametrize(
    ("columns", "value", "options", "message"),
    [
        ("escapement_cv", -0.2, {}, "negative in 1990"),
        ("escapement_cv", np.inf, {}, "infinite in 1990"),
        ("harvest_cv", 15, {}, "15 in 1990, which looks like a percentage"),
        ("harvest", 1e7, {"run": "run", "harvest": "harvest"}, "harvest is above the run in 1990"),
        ("harvest", 1e7, {}, "harvest is above the run in 1990"),
        ("escapement", -5, {}, "negative in year 1990"),
        (AGES, [10, 20, 30], {"sample_size": 50}, "do not add up to 100 in 1990"),
        (AGES, [10.5, 20, 30], {}, "do not add up to 100 in 1990"),
    ],
)
def test_a_bad_value_is_refused_with_its_year(frame, columns, value, options, message):
    table = frame.assign(run=frame["escapement"] + frame["harvest"])
    with pytest.raises(srgp.SrgpError, match=message):
        read(changed(table, columns, value), **options)


def test_what_is_assumed_is_said(frame):
    notes = read(changed(frame, "escapement", 0).drop(columns="harvest_cv")).notes
    assert "no count: 1990" in notes[0]
    assert "0.1 was assumed. Set harvest_cv=" in notes[1]
    assert "age 6 in any year" in read(frame.assign(age6=np.nan)).notes[-1]
    assert "missing in 1990" in read(changed(frame, "escapement_cv", np.nan)).notes[0]


def test_other_tables_are_refused(frame):
    with pytest.raises(srgp.SrgpError, match="this is a brood table"):
        read(frame.rename(columns={"year": "brood year"}))
    with pytest.raises(srgp.SrgpError, match="At least 5 are needed"):
        read(frame[:9])
    with pytest.raises(srgp.SrgpError, match="one age from 1 to 20"):
        srgp.RunData(frame["year"], ages=2.5, escapement=frame["escapement"])


def test_a_rare_age_joins_its_neighbour(frame):
    at = Layout(read(frame.assign(age7=frame.index % 2)))
    assert at.ages.tolist() == [4, 5, 6]
    assert_array_equal(at.age_counts[:, 2], frame["age6"] + frame.index % 2)
    assert "Age 7" in at.notes[0]


@pytest.mark.parametrize("options", [{"run": "N"}, {"ages": ["A4", "A5"]}])
def test_the_run_is_not_also_the_sample_size(options):
    run = read(FIELD / "run_named_n.csv", escapement_cv=0.1, **options)
    assert_allclose(run.age_counts.sum(axis=1), 100)
    assert coded(run.notes, "sample_size_assumed")
    pairs = run.brood_table()
    assert (len(pairs), pairs.spawners.sum(), pairs.recruits.sum()) == (
        11,
        83500,
        pytest.approx(237100),
    )


@pytest.mark.parametrize(
    "options",
    [{"sample_size": "harvest"}, {"indices": "age4"}, {"indices": "year"}, {"run_cv": "age5"}],
)
def test_no_column_serves_twice(frame, options):
    with pytest.raises(srgp.SrgpError, match="used twice"):
        read(frame, **options)


def test_the_cvs_of_several_harvests_are_combined(capsys):
    table = pd.read_csv(FIELD / "two_harvest_cvs.csv").rename(
        columns=lambda c: c.replace("net", "seine")
    )
    options = {"run": "total", "harvest": ["seine", "sport"], "ages": 4}

    def combined(seine, sport):
        return np.hypot(seine * table["seine"], sport * table["sport"]) / table[
            ["seine", "sport"]
        ].sum(axis=1)

    run = read(table, **options)
    assert_allclose(run.series["harvest"].cv, combined(0.02, 0.04))
    assert (run.brood_table().spawners.sum(), run.brood_table().recruits.sum()) == (94200, 137300)
    assert not run.notes
    listed = read(table, harvest_cv=[0.3, "sport_cv"], **options)
    assert_allclose(listed.series["harvest"].cv, combined(0.3, 0.04))
    partly = read(table.drop(columns="sport_cv"), **options)
    assert_allclose(partly.series["harvest"].cv, combined(0.02, 0.1))
    assert coded(partly.notes, "cv_assumed")[0].values["series"] == "sport"
    assert_allclose(read(table.assign(harvest_cv=0.07), **options).series["harvest"].cv, 0.07)
    with pytest.raises(srgp.SrgpError, match="'sport' is negative"):
        read(table.assign(sport_cv=-0.04), **options)
    flags = "--run total --harvest net,sport --ages 4 --harvest-cv 0.5,sport_cv"
    assert main(["check", str(FIELD / "two_harvest_cvs.csv"), *flags.split()]) == 0
    assert "(CV 0.5, 'sport_cv')" in capsys.readouterr().out


def test_a_table_is_a_run_if_it_or_an_option_states_the_error(frame):
    def taken(table, **options):
        with collecting() as notes:
            data = read_run_or_pairs(table, **options)
        exact = len(coded(notes, "counts_exact"))
        assert exact == len(coded(data.notes, "counts_exact"))
        return "run" if isinstance(data, srgp.RunData) else "exact" if exact else "pairs"

    bare = frame.drop(columns="escapement_cv")
    assert taken(frame) == taken(frame, spr0=1, semelparous=True) == "run"
    assert taken(bare, escapement_cv=0.2) == taken(bare, want="run") == "run"
    assert taken(bare) == taken(frame, want="pairs") == taken(frame, spr0=0.5) == "exact"
    assert taken(frame, spawner_cv=0.2) == taken(read(frame).brood_table().to_frame()) == "pairs"

    rivals = frame.rename(columns=lambda c: c.replace("escapement", "sonar")).assign(
        weir=frame["escapement"] / 2, weir_cv=0.1
    )
    for table, options, code in (
        (frame.assign(escapement_cv=20), {}, "bad_cv"),
        (rivals, {}, "several_counts"),
        (frame, {"escapement_cv": 0.1, "lag": 2}, "bad_option"),
        (frame, {"colour": "red"}, "unknown_option"),
    ):
        with pytest.raises(srgp.SrgpError) as refusal:
            taken(table, **options)
        assert refusal.value.note.code == code
