"""What to advise when years are repeated, which depends on the column that tells the rows apart."""

from collections.abc import Sequence

from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.options import caveat
from srgp_pymc.data.tables.remedies import Change, Unsettled, to_try
from srgp_pymc.data.tables.rows import block_labels
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_YES = ("1", "true", "t", "yes", "y")


def differing(
    table: Table, cause: str, naming: list[Column] | None, more: list[Column], *, shared: bool
) -> SrgpError:
    """The error for rows of one year that differ under the columns `more`.

    `naming` are the columns that name the stocks, or None if just one stock is wanted.
    `shared` says that such rows repeat one number of spawners.
    """

    def note(ending: str, mend: Remedy) -> Note:
        fact = f"{cause} The rows differ under {some(more)}{ending}"
        columns = [column.name for column in more]
        return caveat("repeated_years", fact, mend, columns=columns, rows=len(table.rows))

    labels = sorted(set(table.labels(more[0])))
    if any(names.heading_rank(label, "spawners") > 1 for label in labels):
        mend = Remedy("Give two of those to {} and {}.", "spawners", "recruits")
        return SrgpError(note(f", which names quantities: {some(labels)}.", mend))
    if is_flag(table, more[0]):
        marked = to_try("{} keeps those marked for use.", picks(table, more))
        return Unsettled(note(".", Remedy("Choose rows with {}.", "where")), marked)
    stocks = any(names.rank(c, "stock") or names.means(c, "assessment") for c in more)
    parts = any(
        names.means(c, "age") or names.means(c, "part") or names.rank(c, "year") for c in more
    )
    if not stocks and (parts or shared):
        mend = Remedy(
            "Add them up to one row a year, with its spawners and its recruits. If they are rival "
            "estimates instead, keep one with {}.",
            "where",
        )
        return SrgpError(note(", and look like parts of one year's total.", mend))
    pick = to_try("To keep one set of rows, use for example {}.", picks(table, more))
    if naming is None:
        return Unsettled(note(".", Remedy("Pick one with {}.", "where")), pick)
    both = [{"stock": [column.name for column in (*naming, *more)]}]
    apart = to_try("If each is a stock of its own, use {}.", both)
    return Unsettled(note(".", Remedy("Set {} or {}.", "stock", "where")), apart, pick)


def picks(table: Table, columns: Sequence[Column]) -> list[Change]:
    """Filters for the first few sets of rows, or for those marked for use."""
    sets = list(dict.fromkeys(zip(*(block_labels(table, c) for c in columns), strict=True)))
    if is_flag(table, columns[0]):
        sets = [labels for labels in sets if labels[0].casefold() in _YES]
    headings = [column.name for column in columns]
    return [{"where": dict(zip(headings, labels, strict=True))} for labels in sets[:3]]


def is_flag(table: Table, column: Column) -> bool:
    """Whether a column marks the rows to use."""
    return names.means(column, "flag") and any(t.casefold() in _YES for t in table.labels(column))
