"""A tree of plain arrays as a netCDF-4 file, written straight to HDF5.

xarray's own writer asks the file about every dimension for every variable, which takes ten times
as long, and it imports Dask if that is installed. It is used only for a tree that is not plain.
"""

import io
from collections.abc import Hashable, Mapping
from typing import Any

import h5py
import numpy as np
import xarray as xr

_NO_COORDINATE = "This is a netCDF dimension but not a netCDF variable.{:10}"  # netCDF's own mark


def to_netcdf(tree: xr.DataTree) -> bytes:
    """The file, which reads back as would that of ``tree.to_netcdf``."""
    if not all(map(_is_plain, tree.subtree)):
        return bytes(tree.to_netcdf(engine="h5netcdf"))
    content, numbered = io.BytesIO(), 0
    with h5py.File(content, "w", track_order=True) as file:
        for node in tree.subtree:
            group = file if node is tree else file.create_group(node.path, track_order=True)
            _write_group(group, node.to_dataset(inherit=False), numbered)
            numbered += len(node.sizes)
    return content.getvalue()


def _is_plain(node: xr.DataTree) -> bool:
    """Whether it has only numbers, booleans and text, none of them inherited or to be encoded."""
    arrays = (
        isinstance(name, str)
        and name.isidentifier()
        and (name not in node.dims or array.dims == (name,))
        and array.dtype.kind in "biufU"
        and array.size > 0
        and not array.encoding
        and not array.attrs.keys() & {"coordinates", "_FillValue", "dtype"}
        and _are_plain(array.attrs)
        for name, array in node.variables.items()
    )
    return all(arrays) and _are_plain(node.attrs) and (node.is_leaf or not node.variables)


def _are_plain(attributes: Mapping[Any, Any]) -> bool:
    def plain(value: Any) -> bool:
        items = value if isinstance(value, list | tuple) else [value]
        return bool(items) and any(
            all(isinstance(item, kind) and not isinstance(item, bool) for item in items)
            for kind in (str, int | float | np.integer | np.floating)
        )

    return all(isinstance(name, str) and plain(value) for name, value in attributes.items())


def _write_group(group: h5py.Group, data: xr.Dataset, first_id: int) -> None:
    """netCDF's dimensions are HDF5's scales, numbered through the whole file."""
    stored = {name: _write_array(group, name, array) for name, array in data.variables.items()}
    ids = {dim: np.int32(number) for number, dim in enumerate(data.sizes, start=first_id)}
    for dim, size in data.sizes.items():
        label = dim if dim in stored else _NO_COORDINATE.format(size)
        if dim not in stored:
            stored[dim] = group.create_dataset(dim, (size,), ">f4", track_order=True)
        stored[dim].make_scale(label)
        stored[dim].attrs["_Netcdf4Dimid"] = ids[dim]
    for name, array in data.variables.items():
        if name not in ids:
            for axis, dim in enumerate(array.dims):
                h5py.h5ds.attach_scale(stored[name].id, stored[dim].id, axis)
    others = [str(name) for name in data.coords if name not in ids]
    _write_attributes(group, data.attrs | ({"coordinates": " ".join(others)} if others else {}))


def _write_array(group: h5py.Group, name: Hashable, array: xr.Variable) -> h5py.Dataset:
    marks = {"dtype": "bool"} if array.dtype == bool else {}
    values = array.values.astype(np.int8) if marks else _in_hdf5(array.values)
    dataset = group.create_dataset(name, data=values, track_order=True)
    _write_attributes(dataset, array.attrs | marks)
    return dataset


def _write_attributes(owner: h5py.HLObject, attributes: Mapping[Any, Any]) -> None:
    for name, value in attributes.items():
        owner.attrs[name] = _in_hdf5(
            np.asarray(value) if isinstance(value, str) else np.ravel(value)
        )


def _in_hdf5(values: np.ndarray) -> np.ndarray:
    return values.astype(h5py.string_dtype()) if values.dtype.kind == "U" else values
