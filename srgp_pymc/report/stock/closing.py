"""What any report on one stock says of its data and of its fits' priors."""

import re
from functools import partial

import pandas as pd

from srgp_pymc.assessment.fits import Fits
from srgp_pymc.data import StockData
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.names import PARAMETERS
from srgp_pymc.report.plots.parameters import (
    comparable_priors,
    draw_prior_posterior,
    prior_posterior_table,
)
from srgp_pymc.report.sections import trace
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.text import number

_PRIORS_DRAWN = ("ln_alpha", "tau2")  # the level and the GP's flexibility, which data pin least
_A_TABLE = re.compile(r"_((brood|run)_?table[\d._]*|broods|sr|data|summary)$", re.IGNORECASE)
_ITEMS = {
    "spr0": "unfished spawners per recruit (spr0)",
    "natural_mortality": "natural mortality, a year",
}


def name_of(data: StockData) -> str:
    """The stock's name. One that was a file's loses its underscores, and its word for a table."""
    name = data.name or "Stock and recruitment"
    if " " in name or "_" not in name:
        return name
    words = _A_TABLE.sub("", name).replace("_", " ").strip() or name
    return words[0].upper() + words[1:]


def size_of(data: StockData) -> str:
    """The length of the series: ``30 pairs, brood years 1981 to 2010``."""
    span = f", brood years {data.year[0]} to {data.year[-1]}" if data.has_years else ""
    return f"{len(data)} pairs{span}"


def title_of(data: StockData) -> str:
    return f"{data.name or 'Stock and recruitment'}: {size_of(data)}"


def data_part(data: StockData) -> Part:
    """What is known of the stock, the pairs fitted, and the rows left out."""
    facts = {
        "source": data.source,
        "species": data.species,
        "spr0": data.spr0,
        "natural_mortality": data.natural_mortality,
        "spawner_units": data.spawner_units,
        "recruit_units": data.recruit_units,
    }
    text = (
        f"Spawners range from {number(data.spawners.min())} to "
        f"{number(data.spawners.max())}, a factor of {number(data.contrast, digits=2)}. "
        f"{units_note(data)}"
    )
    given = [
        (_ITEMS.get(key, key.replace("_", " ")), value if isinstance(value, str) else f"{value:g}")
        for key, value in facts.items()
        if value
    ]
    frame = data.to_frame()
    exact = frame.map(lambda value: f"{value:.10g}")
    tables = [Table(f"The {len(data)} pairs", exact, folded=True)]
    if given:
        tables.insert(0, Table("The stock", pd.DataFrame(given, columns=["item", "value"])))
    left_out = pd.DataFrame(data.left_out)
    if data.left_out:
        tables.append(Table("Rows left out", left_out, folded=True))
    stock = {"name": data.name, "pairs": len(data), **facts, "left_out": left_out}
    return Part(
        sections=[Section("Data", text, tables=tables, folded=True)],
        results={"stock": stock},
        tables={"data": frame},
    )


def closing_part(fits: Fits, seed: int | None, *, figures: bool = True) -> Part:
    """Diagnostics, priors and versions, with the first model's priors against its posterior."""
    first, idata = next(iter(fits.traces.items()))
    tables = {name: prior_posterior_table(idata, name) for name in comparable_priors(idata)}
    drawn = [
        Figure(
            f"Prior and posterior of {PARAMETERS[name]} in {fits.labels[first]}. Where the two "
            "agree, the data say little.",
            partial(draw_prior_posterior, table),
            size=(6.0, 2.7),
        )
        for name, table in tables.items()
        if figures and name in _PRIORS_DRAWN
    ]
    return Part(
        sections=[
            trace.diagnostics_section(fits.traces),
            trace.priors_section(fits.traces, drawn),
            trace.versions_section(seed),
        ],
        results=trace.trace_results(fits.traces, seed=seed),
        tables={"prior_posterior": pd.concat(tables, names=["parameter"])} if tables else {},
    )
