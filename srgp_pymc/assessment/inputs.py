"""The stock and the biology that `assess` is given, read as the command reads them."""

import inspect
import os
from typing import Any

import pandas as pd

from srgp_pymc.data import StockData, as_stock, read_stock
from srgp_pymc.data.biology import Biology, read_biology
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.data.cvs import cv_columns
from srgp_pymc.data.run import RunData
from srgp_pymc.errors import SrgpError, listing


def inputs_of(
    data: Any, biology: Any, reading: dict[str, Any], spawner_cv: Any
) -> tuple[StockData | RunData, Biology | None]:
    """The stock or run, and its biology."""
    if "covariates" in reading:
        raise SrgpError("assess takes no covariates. Leave them out, or use fit.")
    if isinstance(data, str | os.PathLike | pd.DataFrame):
        if unknown := reading.keys() - inspect.signature(read_stock).parameters:
            raise SrgpError(
                f"Neither assess nor read_stock takes {listing(sorted(unknown))}. For a run table "
                "with errors, give assess the result of read_run."
            )
        data = read_stock(data, covariates=cv_columns(spawner_cv) or None, **reading)
    elif reading:
        raise SrgpError(
            f"{listing(reading)} is for reading a table, and these data are read already. Leave it "
            "out, or change the stock with its replace method."
        )
    if biology is not None and not isinstance(biology, Biology):
        biology = read_biology(biology)
    if isinstance(data, RunData):
        return data, biology
    return with_biology(as_stock(data), biology) if biology else as_stock(data), biology
