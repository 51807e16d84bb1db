"""Traces on disk: one netCDF file, written atomically, with no pickle."""

import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.registry import description_of
from srgp_pymc.netcdf import to_netcdf
from srgp_pymc.renamed import formerly


@formerly("idata")
def save(source: xr.DataTree, path: str | os.PathLike[str]) -> Path:
    """Write a trace. A file already at `path` is replaced only once the new one is whole.

    The format's version is the variable ``srgp_format`` of the ``constant_data`` group.

    Parameters
    ----------
    source
        A trace of any of this package's models.
    path
        The netCDF file to write. Its folder is made if need be.

    Returns
    -------
    pathlib.Path
        The file written.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> import tempfile
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     again = srgp.load(srgp.save(idata, f"{folder}/trace.nc"))
    >>> srgp.predict(again).equals(srgp.predict(idata))
    True
    """
    target = Path(path).expanduser()
    if target.is_dir():
        raise SrgpError(f"{target} is a folder. Name a file, such as {target / 'trace.nc'}.")
    content = netcdf_bytes(source)
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_through(partial, content)
        partial.replace(target)
    except OSError as error:
        raise SrgpError(
            f"Cannot write {target}: {error.strerror or error}. Choose another place."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()
    return target


def netcdf_bytes(idata: xr.DataTree) -> bytes:
    """The file that `save` writes. It is made in memory, since HDF5 crashes on a full disk."""
    description_of(idata)
    tree = xr.DataTree.from_dict({n.path: _storable(n.to_dataset(False)) for n in idata.subtree})
    return to_netcdf(tree)


def write_through(path: Path, content: bytes) -> None:
    """Write a file to the disk itself, so that a lack of room shows now, on a network drive too."""
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def load(path: str | os.PathLike[str]) -> xr.DataTree:
    """Read a trace into memory. Every analysis works on it as on the one that was saved.

    Parameters
    ----------
    path
        A file that `save` wrote, in this release or an earlier one.

    Returns
    -------
    xarray.DataTree
        The trace.
    """
    source = Path(path).expanduser()
    if not source.is_file():
        raise SrgpError(f"There is no file {source}. Check the path.")
    try:
        with xr.open_datatree(source, engine="h5netcdf") as tree:
            idata = tree.load()
    except (OSError, ValueError) as error:
        raise SrgpError(
            f"{source} is not a saved trace, or is damaged ({error}). Use a file that save wrote."
        ) from error
    description_of(idata)
    return idata


def _storable(group: xr.Dataset) -> xr.Dataset:
    """The group with what netCDF cannot hold as text: objects, and None, bool or dict attrs."""
    texts = {
        name: variable.copy(data=np.where(variable.isnull(), "", variable.values).astype(str))
        for name, variable in group.data_vars.items()
        if variable.dtype == object
    }
    group = group.assign(texts)
    group.attrs = {key: _attribute(value) for key, value in group.attrs.items()}
    return group


def _attribute(value: Any) -> Any:
    return str(value) if value is None or isinstance(value, bool | dict) else value
