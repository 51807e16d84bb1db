import pytest

from srgp_pymc.errors import SrgpError
from srgp_pymc.inference.checkpoint import open_checkpoint


def everything_in(path):
    with open_checkpoint(path) as checkpoint:
        return {key: checkpoint.get(key) for key in checkpoint.entries}


def test_a_file_cut_at_any_byte_keeps_its_whole_lines_and_takes_more(tmp_path):
    path = tmp_path / "deep" / "work.jsonl"
    with open_checkpoint(path) as checkpoint:
        checkpoint.add("a", {"x": 0.1 + 0.2})
        end_of_first = path.stat().st_size - 1
        checkpoint.add("b", {"x": "é\n"})
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        with open_checkpoint(path) as checkpoint:
            checkpoint.add("c", {})
        held = everything_in(path)
        expected = {"c": {}}
        expected |= {"a": {"x": 0.1 + 0.2}} if size >= end_of_first else {}
        expected |= {"b": {"x": "é\n"}} if size >= len(whole) - 1 else {}
        assert held == expected


def test_a_full_disk_is_named_and_costs_no_earlier_result(tmp_path, full_disk):
    path = tmp_path / "work.jsonl"
    with (
        pytest.raises(SrgpError, match="Make room"),
        full_disk(200),
        open_checkpoint(path) as checkpoint,
    ):
        checkpoint.add("a", {"x": 1})
        checkpoint.add("b", {"x": "long" * 100})
    assert everything_in(path) == {"a": {"x": 1}}


def test_another_file_is_left_alone(tmp_path):
    path = tmp_path / "stocks.csv"
    path.write_text("year,spawners\n")
    with pytest.raises(SrgpError, match="not a checkpoint"), open_checkpoint(path):
        pass
    assert path.read_text() == "year,spawners\n"


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(SrgpError, match="Name a file"), open_checkpoint(tmp_path):
        pass


def test_two_runs_cannot_share_a_checkpoint(tmp_path):
    path = tmp_path / "work.jsonl"
    with (
        open_checkpoint(path),
        pytest.raises(SrgpError, match="Another run"),
        open_checkpoint(path),
    ):
        pass
