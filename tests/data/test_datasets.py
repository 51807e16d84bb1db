import hashlib
import http.server
import runpy
import threading
from pathlib import Path

import numpy as np
import pytest

from srgp_pymc.data import datasets, read_stock
from srgp_pymc.data.datasets import download
from srgp_pymc.data.datasets.myers_units import convert_spr0
from srgp_pymc.errors import SrgpError

DATA = Path(__file__).parents[2] / "data"
CONTENT = b"year,ssb\n"
SOURCE = download.Source("owner/name", "abc", "raw data/t.csv", hashlib.sha256(CONTENT).hexdigest())


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback stand-in for the host, which logs the paths asked for."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            self.send_response(self.server.status)
            self.end_headers()
            self.wfile.write(self.server.content)

        def log_message(self, *args):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as host:
        host.asked, host.content, host.status = [], CONTENT, 200
        threading.Thread(target=host.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(download, "BASE_URL", f"http://127.0.0.1:{host.server_port}")
        monkeypatch.setenv("SRGP_DATA_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield host
        host.shutdown()


def test_a_file_is_downloaded_once(server, tmp_path):
    assert download.fetch(SOURCE) == download.fetch(SOURCE) == tmp_path / "cache" / "t.csv"
    assert download.fetch(SOURCE).read_bytes() == CONTENT
    assert server.asked == ["/owner/name/abc/raw%20data/t.csv"]


def test_a_download_needs_no_cache_folder(server, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert download.fetch(SOURCE).read_bytes() == CONTENT


def test_a_wrong_file_is_neither_kept_nor_overwritten(server, tmp_path):
    server.content = b"other"
    with pytest.raises(SrgpError, match="wrong hash"):
        download.fetch(SOURCE)
    assert not list((tmp_path / "cache").iterdir())
    (tmp_path / "cache" / "t.csv").write_bytes(b"edited")
    with pytest.raises(SrgpError, match="SHA-256 differs"):
        download.fetch(SOURCE)
    assert (tmp_path / "cache" / "t.csv").read_bytes() == b"edited"


@pytest.mark.parametrize("offline", [False, True])
def test_a_failed_download_gives_the_address_and_the_place(server, tmp_path, offline):
    server.status = 404
    if offline:
        server.shutdown()
        server.server_close()
    with pytest.raises(SrgpError) as error:
        download.fetch(SOURCE)
    assert SOURCE.url in str(error.value)
    assert str(tmp_path / "cache" / "t.csv") in str(error.value)


@pytest.mark.parametrize(
    ("spawners", "recruits", "expected"),
    [
        ("Tonnes", "Millions", 2000),
        ("Thousand tonnes of females", "Thousands", 0.002),
        ("Thousands of lbs.", "Thousands", 4.409245),
        ("Thousand tonnes", "Tens of millions", 20),
        ("Trillion of eggs", "Millions", 2e-6),
        ("Number per hectare", "Number per hectare", 2),
        ("Tonnes", "Index", None),
        ("Tonnes", "Tonnes", None),
        ("", "Millions", None),
    ],
)
def test_spr0_is_converted_or_left_undeclared(spawners, recruits, expected):
    assert convert_spr0(2.0, spawners, recruits) == pytest.approx(expected)


def test_myers(myers):
    assert len(myers) == 572
    reference = {
        "HERRIspr": (23, 2.88),
        "HERRGB2": (15, 0.91),
        "HERRDOWN": (65, 0.79),
        "COD3M3": (27, 4.1),
        "BLUEFISH": (14, 9014.5),
        "WHITNS2": (74, 0.017),
    }
    assert {name: (len(myers[name]), myers[name].spr0) for name in reference} == reference
    assert sum(s.group == "Gadiformes" and len(s) >= 15 for s in myers.values()) == 62
    assert (myers["PINKBAK3"].semelparous, myers["COD3M3"].semelparous) == (True, False)
    assert myers["COD3M3"].natural_mortality == 0.2
    assert all("spr0 is undeclared" in " ".join(s.notes) for s in myers.values() if s.spr0 is None)


def test_bc_salmon(bc_salmon, real_data, monkeypatch):
    monkeypatch.setenv("SRGP_DATA_DIR", str(real_data / "sources"))
    assert len(bc_salmon) == 153
    fraser = datasets.bc_salmon(subset="fraser_sockeye").values()
    assert (len(fraser), sum(map(len, fraser)), {s.spr0 for s in fraser}) == (17, 850, {None})
    assert [len(s) for s in datasets.bc_salmon(subset="skeena").values()] == [51, 28, 27, 47]
    with pytest.raises(SrgpError, match="fraser_sockeye"):
        datasets.bc_salmon(subset="fraser")


def test_the_example_follows_its_stated_curve(example):
    design = np.column_stack([np.ones(36), example.spawners, example.covariates["temperature"] - 9])
    estimate = np.linalg.lstsq(design, example.y)[0]
    error = 0.35 * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    assert (np.abs(estimate - [1.2, -1 / 50_000, -0.3]) < 3 * error).all()
    assert example.origin_caveat is None
    np.testing.assert_array_equal(read_stock(DATA / "simulated_stock.csv").y, example.y)


def test_the_examples_are_what_their_generator_writes():
    generator = runpy.run_path(str(DATA / "simulate_examples.py"))
    for name, frame in generator["simulate"]().items():
        for folder in generator["FOLDERS"]:
            assert (folder / name).read_text() == frame.to_csv(index=False, lineterminator="\n")
    stocks = datasets.example_stocks().values()
    assert [s.group for s in stocks] == ["salmon"] * 6 + ["groundfish"] * 6
    assert all(s.spr0 for s in stocks)
