"""Every call that a release accepted is still accepted, and one idea has one name."""

import dataclasses
import json
from pathlib import Path

import pytest
import xarray as xr

import srgp_pymc as srgp
from tests.package.public import public, signatures

RELEASES = sorted((Path(__file__).parent / "saved" / "signatures").glob("*.json"))
FORMER_NAMES = ("idata", "traces", "data", "stocks", "run", "path_or_frame")


def parts(arguments):
    """The arguments that may be given by position, and those that need a name."""
    cut = arguments.index("*") if "*" in arguments else len(arguments)
    return arguments[:cut], arguments[cut + 1 :]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_lost(release):
    now, items = signatures(), public()
    for name, released in json.loads(release.read_text(encoding="utf-8")).items():
        assert name in now
        (placed, named), (placed_now, named_now) = parts(released), parts(now[name])
        if placed and placed[0] in FORMER_NAMES and placed_now[0] == "source":
            with pytest.raises(TypeError, match=f"{placed[0]} is its other name"):
                items[name](None, **{placed[0]: None})
            placed[0] = "source"
        # Users make no results. They read them, so only the fields' names are promised.
        if dataclasses.is_dataclass(items.get(name)) and name not in ("StockData", "Biology"):
            continue
        assert placed_now[: len(placed)] == placed, name
        assert set(named) <= {*placed_now, *named_now}, name
        added = {*placed_now, *named_now} - {*placed, *named}
        assert all("=" in own or own.startswith("*") for own in added), name


def test_what_a_function_reads_is_called_source():
    firsts = {name: own[0] for name, own in signatures().items() if own and name in public()}
    assert not {name for name, first in firsts.items() if first in FORMER_NAMES}


def test_a_former_name_gives_the_same_result(example):
    idata = srgp.fit(data=example, model="ricker", method="quadrature", seed=1, draws=100)
    again = srgp.fit(source=example, model="ricker", method="quadrature", seed=1, draws=100)
    xr.testing.assert_equal(idata["posterior"], again["posterior"])
    points = srgp.reference_points(idata)
    assert points.identical(srgp.reference_points(idata=idata))
    assert points.identical(srgp.reference_points(source=idata))
    with pytest.raises(TypeError, match="got source twice"):
        srgp.reference_points(source=idata, idata=idata)
