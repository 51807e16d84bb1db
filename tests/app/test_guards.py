"""What the server refuses, and what it leaves behind."""

import asyncio
import http.client
import io
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from websockets.sync.client import connect

from srgp_pymc.app import command, files
from srgp_pymc.app.guard import Guard
from srgp_pymc.app.workers import WAITING, Workers
from srgp_pymc.cli.main import main
from srgp_pymc.errors import SrgpError
from tests.app.driving import ROOT, App, until
from tests.app.naps import nap

SOCKET = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
SOCKET["Sec-WebSocket-Key"] = "c2l4dGVlbiBsZXR0ZXJzIQ=="


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with App.started("srgp_pymc", tmp_path_factory.mktemp("real")) as app:
        yield app


def status(app, method="GET", path="/", **headers):
    with closing(http.client.HTTPConnection(urlsplit(app.address).netloc, timeout=60)) as link:
        link.request(method, path, headers=headers)
        with link.getresponse() as reply:
            return reply.status


def test_it_listens_on_this_machine_alone(real):
    held = psutil.Process(real.process.pid).net_connections()
    assert {link.laddr.ip for link in held if link.status == "LISTEN"} == {"127.0.0.1"}


def test_a_foreign_host_or_origin_is_refused(real):
    own = real.address.rstrip("/")
    assert status(real) == status(real, Host="localhost:1") == status(real, Origin=own) == 200
    assert status(real, path="/websocket/", Origin=own, **SOCKET) == 101
    hosts = [{"Host": host} for host in ("other.example", "localhost.other.example")]
    origins = [{"Origin": o} for o in ("http://other.example", "null", "http://127.0.0.1:1")]
    for foreign in hosts + origins:
        assert status(real, **foreign) == 403
        assert status(real, path="/websocket/", **foreign, **SOCKET) == 403


def test_an_upload_too_large_is_refused_before_any_of_it_is_sent(real):
    assert status(real, "POST", "/upload/any/data", **{"Content-Length": "200000001"}) == 413
    assert status(real, "POST", "/upload/any/data", **{"Transfer-Encoding": "chunked"}) == 411
    assert status(real, "POST", "/upload/any/data") == 404
    assert status(real, "POST", "/session/any/upload/any") == 405


def test_one_tab_too_many_is_told_so(real):
    address = real.address.replace("http", "ws") + "websocket/"
    told = []
    with ExitStack() as tabs:
        for _ in range(21):
            tab = tabs.enter_context(
                connect(address, proxy=None, max_queue=None, close_timeout=0.5)
            )
            tab.send('{"method": "init", "data": {}}')
            told += next(m for m in map(json.loads, tab) if "custom" in m)["custom"]
    assert told == ["state"] * 20 + ["ended"]


def test_a_stopped_server_leaves_no_process_and_no_file(real):
    workers = psutil.Process(real.process.pid).children()
    assert len(workers) >= 2 and list(real.temporary.iterdir())
    real.process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
    real.process.wait()
    assert "Traceback" not in real.printed
    until(lambda: not any(map(alive, workers)))
    assert os.name == "nt" or not list(real.temporary.iterdir())


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_folder_of_a_killed_server_goes_when_the_next_starts(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        ended.wait()
    (tmp_path / f"srgp-app-{ended.pid}-left").mkdir()
    assert {files.new_root(), files.new_root()} == set(tmp_path.iterdir())


def test_a_worker_ends_with_a_killed_server():
    code = (
        "from srgp_pymc.app.workers import _Worker; "
        "from tests.app.naps import nap; w = _Worker('time'); w.pipe.send((nap, (600,))); "
        "print(w.pipe.recv()[1], flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, **pipes) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    until(lambda: not alive(worker))


def test_sharing_takes_a_flag_and_admits_only_the_names_given(monkeypatch, capsys):
    bound, served = [], []
    listening = command._listening
    monkeypatch.setattr(
        command, "_listening", lambda at, port: bound.append(at) or listening("127.0.0.1", 0)
    )
    server = SimpleNamespace(serve=lambda _, names, ready: served.append(names) or ready())
    monkeypatch.setitem(sys.modules, "srgp_pymc.app.server", server)
    assert main(["app", "--no-browser", "--share", "Office-PC"]) == 0
    assert bound == ["0.0.0.0"] and "no login" in capsys.readouterr().out

    guard = Guard(None, served[0])
    for host, admitted in ((b"office-pc:8765", True), (b"other.example", False)):
        scope = {"type": "http", "method": "GET", "headers": [(b"host", host)]}
        assert (guard._refusal(scope) is None) == admitted


def test_the_command_says_what_stands_in_its_way(monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--port", str(taken.getsockname()[1])]) == 2
    assert "Give --port another" in capsys.readouterr().err
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    assert main(["app"]) == 2
    assert "needs Shiny" in capsys.readouterr().err


def test_the_queue_is_bounded_and_a_cancelled_task_gives_up_its_place():
    async def scene():
        workers, heard = Workers(1, 1, "time"), asyncio.Queue()
        try:
            first = asyncio.create_task(workers.run(nap, 600, hear=heard.put))
            pid = await heard.get()
            second = asyncio.create_task(workers.run(nap, 0, hear=heard.put))
            assert await heard.get() is WAITING
            with pytest.raises(SrgpError) as refused:
                await workers.run(nap, 0)
            assert refused.value.note.code == "queue_full"
            first.cancel()
            assert await second == "rested" and not psutil.pid_exists(pid)
        finally:
            workers.close()

    asyncio.run(scene())


@pytest.mark.parametrize("name", ["~root", "-x.csv", "example"])
def test_a_files_name_is_never_a_home_folder_a_flag_or_a_data_set(name, tmp_path):
    kept = files.Files.uploaded(tmp_path, [(name, io.BytesIO(b"1"))])
    assert kept.sources == (f"./{name}",)
