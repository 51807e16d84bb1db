"""Choose among the FLStocks in R data, and the data frames beside them."""

from collections.abc import Mapping, Sequence

from srgp_pymc.data.assessments import flr, quantities
from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.files import refuse_options
from srgp_pymc.data.tables.layout import names_series
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.r_data import fl_stocks, r_grids
from srgp_pymc.data.tables.table import some
from srgp_pymc.data.tables.workbook import EVERY_SHEET
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting


def chosen_stocks(
    file: str, objects: bytes, options: Options, name: str | None, *, pairs: bool
) -> list[Assessment]:
    """The FLStocks that may be meant: none, if a data frame beside them has what is wanted."""
    slots = fl_stocks(file, objects, options.encoding)
    if not slots:
        return []
    keys = [place.rpartition("$")[2] for place in slots]
    stocks = {}
    for place, key in zip(slots, keys, strict=True):
        title, key = flr.title_of(slots[place]), place if keys.count(key) > 1 else key
        origin = f"{file}, FLStock {key!r}" if key else f"{file}, an FLStock"
        origin += f" ({title})" if title not in (None, key) else ""
        # An unnamed list has only positions.
        called = title if not key or key.isdecimal() else key
        stocks[place] = Assessment(origin, name=called or key or None, title=title)

    if isinstance(options.sheet, list | tuple):
        each = [_called(stocks, sheet) for sheet in options.sheet]
        places = [place for own in each for place in own] if all(each) else []
        return [flr.from_slots(stocks[place], slots[place]) for place in dict.fromkeys(places)]
    by_sheet = options.sheet not in (None, EVERY_SHEET)
    asked = options.sheet if by_sheet else name
    places = [] if asked is None else _called(stocks, asked)
    by_position = by_sheet and not isinstance(asked, str)
    if (by_position or not places) and _has_table(file, objects, options, pairs=pairs):
        return []
    refuse_options(options, ("header", "separator"), f"{file} is R data")
    # The name of a file's only stock is just a label.
    if not places and (by_sheet or (name is not None and len(stocks) > 1)):
        raise SrgpError(_choice(f"{file} has no FLStock {asked!r}. It has", list(stocks.values())))
    return [flr.from_slots(stocks[place], slots[place]) for place in places or stocks]


def only(found: Sequence[Assessment]) -> Assessment:
    """The assessment, where there must be just one."""
    if len(found) > 1:
        raise SrgpError(_choice(f"The file holds {len(found)} FLStocks:", found))
    return found[0]


def _choice(fact: str, found: Sequence[Assessment]) -> Note:
    listed = [f"{s.name} ({s.title})" if s.title not in (None, s.name) else s.name for s in found]
    return Note(
        "choose_stock",
        f"{fact} {some(listed, most=60)}.",
        Remedy("Choose one, as in {}.", Setting("name", found[0].name)),
        names=[stock.name for stock in found],
    )


def _called(stocks: Mapping[str, Assessment], asked: str | int) -> list[str]:
    """The places of the stocks with this name, in their list or their own slot, or position."""
    if not isinstance(asked, str):
        return list(stocks)[int(asked) : int(asked) + 1]
    labels = {place: (place, stock.name, stock.title) for place, stock in stocks.items()}
    exact = [place for place, own in labels.items() if asked in own[:2]]
    keys = {place: map(names.key, filter(None, own)) for place, own in labels.items()}
    return exact or [place for place, own in keys.items() if names.key(asked) in own]


def _has_table(file: str, objects: bytes, options: Options, *, pairs: bool) -> bool:
    """Whether an ordinary table was asked for, or has the headings of pairs or of a biology."""
    try:
        grids = r_grids(file, objects, options)
    except SrgpError:
        return False
    if options.sheet not in (None, EVERY_SHEET):
        return True
    if pairs:
        return any(names_series(grid, options) for grid in grids)
    headings = ({quantities.named(str(cell)) for cell in grid.rows[0]} for grid in grids)
    return any(len(own.intersection(quantities.REQUIRED)) > 1 for own in headings)
