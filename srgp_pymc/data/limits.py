"""How much the readers and the models accept. Each limit lies far above real use."""

from srgp_pymc.errors import SrgpError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000

SINGLE_STOCK_POINTS = 10_000
DENSE_POINTS = 2_000
MULTI_STOCK_POINTS = {"hartmann": 20_000, "hierarchical_gp": 50_000, "liermann": 200_000}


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
