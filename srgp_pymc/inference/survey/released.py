"""The rows that version 0.1.0 wrote to a checkpoint, found again and put in today's terms.

Its key hashed the settings as given and the whole stock, notes and all. Today's readers may word
those notes otherwise, but the row itself opens with them. That version's notes had no codes, so
this is the one place that matches text: the text is that version's, and can no longer change.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import product

from srgp_pymc.analysis.curves import NO_SPR0
from srgp_pymc.analysis.points import BY_GENERATION, ON_POINTS
from srgp_pymc.data import StockData
from srgp_pymc.inference.checkpoint import (
    Checkpoint,
    fingerprint,
    is_unset,
    keyed_model,
    keyed_stock,
)
from srgp_pymc.inference.survey.columns import Row, columns_for
from srgp_pymc.inference.survey.settings import Settings
from srgp_pymc.models.registry import plan_for
from srgp_pymc.notes import Note, stored

_VERSION = "0.1.0"
_OPTIONS = ("mean", "noise", "covariates")
_LATER_COLUMNS = re.compile(r"spr_msy.*|.*_censored|curve|yield_per")
"""Those that its earliest rows lack, whose yields were a lifetime's and never censored."""
_ON_THE_SERIES = re.compile(r"Left out \d+ (year|row)s?: |The last \d+ recruitments \(")
_REWORDED = {
    "spr0 is not declared, so it was taken as 1.": NO_SPR0,
    "Natural mortality is not declared": BY_GENERATION,
}
_CODES = {
    r"No draw of the curve has": "no_value",
    r": the stock cannot replace itself": "no_yield",
    r": the data do not show a peak": "no_peak",
    r": b_msy |f_msy": "b_msy_below_data",
    r": b0 ": "b0_beyond_data",
}
_DEFAULTS = frozenset(
    ["76d0fc", "8fbec7", "9b5354", "ada809", "b57cff", "dfc375", "e401b7", "e5e131", "fae96c"]
)
"""`defaults_digest` of each model, noise and preset in that version, whose key left them out."""
_PROBE = {"year": [1, 2, 3, 4, 5], "spawners": [1, 2, 4, 7, 9], "recruits": [3, 4, 9, 8, 6]}


def released_rows(
    checkpoint: Checkpoint, stocks: Mapping[str, StockData], settings: Settings
) -> tuple[dict[str, Row], dict[str, Row]]:
    """By stock: the rows that still hold, and those that do but for their reference points."""
    whole: dict[str, Row] = {}
    outdated: dict[str, Row] = {}
    by_reach: dict[float | None, list[tuple[str, Row]]] = {}
    for key, entry in checkpoint.entries.items():
        if isinstance((row := entry.get("result", {})).get("notes"), str):
            by_reach.setdefault(row.get("reach"), []).append((key, row))
    digests = (
        defaults_digest(m, settings.options["noise"], settings.preset) for m in settings.models
    )
    if not (by_reach and _DEFAULTS.issuperset(digests)):
        return whole, outdated

    options = {k: v for k, v in settings.options.items() if k in _OPTIONS or not is_unset(v)}
    given = settings.to_dict() | {"version": _VERSION, "options": options}
    columns = columns_for(settings.method)
    latest = fingerprint(given, columns)
    earliest = fingerprint(given, [name for name in columns if not _LATER_COLUMNS.fullmatch(name)])
    for name, stock in stocks.items():
        today = keyed_stock(stock) | {"source": stock.source}
        # That version found no units in some files that now give them.
        states = [today, today | dict.fromkeys(("spawner_units", "recruit_units"))]
        for (key, held), state in product(by_reach.get(stock.reach, ()), states):
            row = held | {"failures": stored(held["reason"].splitlines())}
            for own, rest in _divisions(row["notes"].splitlines(), stock):
                if key == fingerprint(latest, state | {"notes": own}):
                    whole[name] = row | stored(_coded(rest))
                elif key == fingerprint(earliest, state | {"notes": own}):
                    outdated[name] = row | stored(
                        n for n in _coded(rest) if n.code not in ON_POINTS
                    )
    return whole, {name: row for name, row in outdated.items() if name not in whole}


def defaults_digest(model: str, noise: str, preset: str) -> str:
    """A short hash of the priors that a model gives a fixed stock."""
    plan = plan_for(model, StockData.from_dict(_PROBE | {"spr0": 1}), preset, noise=noise)
    return fingerprint(keyed_model(plan)["priors"])[:6]


def _divisions(lines: list[str], stock: StockData) -> Iterator[tuple[list[str], list[str]]]:
    """Each way to part a row's notes into those given with its stock, and the rest."""
    for count in range(len(lines) + 1):
        yield lines[:count], lines[count:]
    # A row does not show a note that was given twice, or that ran over several lines.
    own = stock.to_dict()["notes"]
    yield own, [line for line in lines if line not in "\n".join(own).splitlines()]


def _coded(lines: list[str]) -> Iterator[Note]:
    """The notes on the fits. Those on the series are left to the stock, which makes them afresh."""
    for line in lines:
        if not _ON_THE_SERIES.match(line):
            code = next((code for text, code in _CODES.items() if re.search(text, line)), "text")
            today = (note for opening, note in _REWORDED.items() if line.startswith(opening))
            yield next(today, Note(code, line))
