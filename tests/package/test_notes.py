"""A note is worded once, and reaches each audience in its own terms."""

import copy
import pickle

import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.errors import warn
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note, Remedy, Setting

NOTE = Note(
    "rough",
    "Only 12 draws {sic}.",
    Remedy("Raise {}, or set {} and {}.", "target_accept", Setting("noise", "ar1"), "tune"),
    Remedy("Add {}.", Setting("semelparous", True)),
    draws=np.int64(12),
)


def test_each_audience_gets_the_fact_and_its_own_remedy():
    python = 'Raise target_accept=, or set noise="ar1" and tune=. Add semelparous=True.'
    flags = "Raise --target-accept, or set --noise ar1 and --tune. Add --semelparous."
    assert NOTE == NOTE.worded("python") == f"Only 12 draws {{sic}}. {python}"
    assert NOTE.worded("terminal") == f"Only 12 draws {{sic}}. {flags}"
    assert NOTE.about("Cod --north").worded("page") == "Cod --north: Only 12 draws {sic}."


@pytest.mark.parametrize(
    ("setting", "typed"),
    [
        (Setting("recruits", ["Age 3", "Age 4"]), '--recruits "Age 3,Age 4"'),
        (Setting("where", {"river": "Nass"}), "--where river=Nass"),
        (Setting("missing", -9), "--missing=-9"),
        (Setting("indices", flag="--index"), "--index"),
    ],
)
def test_a_setting_is_typed_as_a_shell_needs_it(setting, typed):
    assert setting.typed("terminal") == typed


def test_a_note_stays_whole_in_a_warning_an_error_a_pickle_and_a_trace(example, tmp_path):
    with pytest.warns(srgp.SrgpWarning, match="Only 12") as caught:
        warn(NOTE)
    fishery = srgp.Fishery([2001, 2000], catch=[np.nan, 5])
    stock = example.replace(notes=[NOTE, "My own."], fishery=fishery)
    srgp.save(srgp.fit(stock, "ricker", "quadrature", draws=10, seed=1), tmp_path / "fit.nc")
    saved = plan_of(srgp.load(tmp_path / "fit.nc")).data
    assert saved.notes == (NOTE, "My own.")
    assert saved.fishery.known("catch").to_dict() == {2000: 5}
    error = pickle.loads(pickle.dumps(srgp.SrgpError(NOTE)))
    for back in (caught[0].message.note, error.note, copy.deepcopy(NOTE), saved.notes[0]):
        assert (back.code, back.values, back.remedies) == ("rough", {"draws": 12}, NOTE.remedies)


def test_a_note_on_a_files_other_columns_does_not_make_another_stock(example):
    table = example.to_frame()[["year", "spawners", "recruits"]]
    plain, wider = srgp.read_stock(table), srgp.read_stock(table.assign(flow=table["year"] % 7))
    assert [note.code for note in wider.notes] == ["other_columns"]
    assert wider == plain != plain.replace(notes=["My own."])
