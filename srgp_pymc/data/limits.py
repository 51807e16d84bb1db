"""How much the readers and the models accept. Each limit lies far above real use."""

from srgp_pymc.errors import SrgpError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 16_384
MAX_CELLS = 10_000_000
MAX_FILES = 2_000

SINGLE_STOCK_POINTS = 10_000
DENSE_POINTS = 2_000
MULTI_STOCK_POINTS = {"hartmann": 20_000, "hierarchical_gp": 50_000, "liermann": 200_000}


def check_size(name: str, size: int, *, unpacked: bool = False) -> None:
    """Refuse a file, or the contents of a packed workbook, of more bytes than the limit."""
    limit = MAX_UNPACKED_BYTES if unpacked else MAX_FILE_BYTES
    if size > limit:
        state = " when unpacked" if unpacked else ""
        raise SrgpError(
            f"{name} is too large{state}: the limit is {limit / 1e6:g} MB. "
            "Save only the stocks and columns that you need."
        )


def check_files(name: str, count: int) -> None:
    """Refuse a folder, or a list, of more files than the limit."""
    if count > MAX_FILES:
        raise SrgpError(
            f"{name} has over {MAX_FILES:,} files, which is the limit. Give one assessment's files."
        )


def check_shape(name: str, rows: int, cells: int, *, columns: int = 0) -> None:
    """Refuse a table of more rows, cells or columns than the limits."""
    sizes = {
        "rows": (rows, MAX_ROWS),
        "cells": (cells, MAX_CELLS),
        "columns": (columns, MAX_COLUMNS),
    }
    for what, (count, limit) in sizes.items():
        if count > limit:
            raise SrgpError(
                f"{name} spans {count:,} {what}: the limit is {limit:,}. Save only the stocks "
                "and columns that you need, and clear any stray cell far from the table."
            )


def check_points(model_name: str, n: int, *, dense: bool = False) -> None:
    """Refuse more pairs, over all stocks, than a model can fit in reasonable time and memory.

    `dense` marks a form whose cost is cubic in `n`: Munch's GP with a rough kernel, and
    Hartmann's models with a discrepancy (+df).
    """
    limit = DENSE_POINTS if dense else MULTI_STOCK_POINTS.get(model_name, SINGLE_STOCK_POINTS)
    if n > limit:
        form = " in this form, whose cost grows with the cube of the points" if dense else ""
        raise SrgpError(
            f"{n:,} points are too many for {model_name}: the limit is {limit:,}{form}. "
            "Fit fewer years or stocks at a time."
        )
