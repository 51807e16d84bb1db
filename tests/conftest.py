"""Fixtures for the whole suite."""

import os
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")

REAL_DATA = Path(os.environ.get("SRGP_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data sets, which their licences keep out of the repository."""
    if not REAL_DATA.is_dir():
        reason = f"no real data in {REAL_DATA}; SRGP_TEST_DATA names the folder"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return REAL_DATA


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A run started in the background inherits an ignored SIGINT, and some tests send one."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def full_disk():
    """Within `full_disk(room)`, the system refuses to let any file grow past `room` bytes."""
    resource = pytest.importorskip("resource")

    @contextmanager
    def limited(room):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited


def _dataset(name, folder):
    from srgp_pymc.data import datasets

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SRGP_DATA_DIR", str(folder / "sources"))
        return getattr(datasets, name)()


@pytest.fixture(scope="session")
def myers(real_data):
    return _dataset("myers", real_data)


@pytest.fixture(scope="session")
def bc_salmon(real_data):
    return _dataset("bc_salmon", real_data)


@pytest.fixture(scope="session")
def example():
    from srgp_pymc.data import datasets

    return datasets.example()


@pytest.fixture
def ax():
    import matplotlib.figure

    return matplotlib.figure.Figure(layout="constrained").add_subplot()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each folder's tests in one worker, so that they share compiled models."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
