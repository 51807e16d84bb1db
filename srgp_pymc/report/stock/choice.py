"""Which model the data support."""

import pandas as pd

from srgp_pymc.report.document import Part
from srgp_pymc.report.sections.comparison import comparison_finding, comparison_section
from srgp_pymc.report.stock.fits import Fits


def comparison_part(fits: Fits) -> Part:
    """Leave-one-out prediction and evidence, if there are models to compare."""
    if not fits.several:
        return Part()
    table = fits.comparison.rename_axis("model")
    return Part(
        findings=[comparison_finding(table, fits.labels)],
        sections=[comparison_section(table)],
        results={"comparison": table},
        tables={"comparison": table},
    )


def future_part(fits: Fits, future: pd.DataFrame | None) -> Part:
    return Part()
