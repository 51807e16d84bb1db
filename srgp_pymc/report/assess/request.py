"""What `assess` is given and asked for, checked before anything is fitted."""

import inspect
import os
from collections.abc import Sequence
from typing import Any

import pandas as pd

from srgp_pymc.analysis.advice.basis import count, share
from srgp_pymc.data import StockData, as_stock, read_stock
from srgp_pymc.data.biology import Biology, read_biology
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.data.run import RunData
from srgp_pymc.data.validate import positive_or_none
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.report.stock.advice import Advice


def inputs_of(
    data: Any, biology: Any, reading: dict[str, Any], columns: Sequence[str]
) -> tuple[StockData | RunData, Biology | None]:
    """The stock or run, and its biology. `columns` are those to keep beside the pairs."""
    if "covariates" in reading:
        raise SrgpError("assess takes no covariates. Leave them out, or use fit.")
    if isinstance(data, str | os.PathLike | pd.DataFrame):
        if unknown := reading.keys() - inspect.signature(read_stock).parameters:
            raise SrgpError(
                f"Neither assess nor read_stock takes {listing(sorted(unknown))}. For a run table "
                "with errors, give assess the result of read_run."
            )
        data = read_stock(data, covariates=columns or None, **reading)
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


def advice_for(data: StockData, biology: Biology | None, asked: dict[str, Any]) -> Advice:
    """What to work out for this stock, with every setting checked before anything is fitted."""
    goal = {k: share(k, asked.get(k, v)) for k, v in (("fraction", 0.9), ("probability", 0.8))}
    wanted = bool(asked.keys() & goal.keys())
    if wanted and (biology or data.spr0 is None):
        raise SrgpError("An escapement goal needs spr0 and no biology. Leave out its settings.")
    if "limit" in asked and "limit_share" in asked:
        raise SrgpError("Give limit or limit_share, not both.")
    limit = {"limit": positive_or_none(asked["limit"], "limit")} if "limit" in asked else {}
    if "limit_share" in asked:
        limit = {"limit_share": share("limit_share", asked["limit_share"])}
    status = {"recent": count("recent", asked["recent"])} if "recent" in asked else {}
    if (limit or status) and not data.has_years:
        raise SrgpError("Status needs the brood years. Give the data a year column.")
    salmon = data.spr0 and (data.semelparous or (data.spr0 == 1 and not data.natural_mortality))
    return Advice(
        goal=goal if wanted or salmon else None,
        status=status if data.has_years else None,
        biology=biology if biology and biology.fished else None,
        limit=limit,
    )
