"""A report as one HTML page that needs no other file, no network and no script."""

import base64
import io
import warnings
from collections.abc import Sequence
from typing import Any

import jinja2
import matplotlib
import matplotlib.figure

from srgp_pymc.report.document import Figure, Report
from srgp_pymc.report.text import cells

# Text stays text, so that the browser's fonts draw a name in any script.
_SVG_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "srgp", "font.size": 11}


def render(report: Report, *, files: Sequence[str] = ()) -> str:
    """The page, which ends by naming the `files` that lie beside it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("srgp_pymc.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("report.html")
    return template.render(report=report, files=files, cells=cells, image=_image)


def _image(figure: Figure) -> str:
    """The figure as a data address, drawn without pyplot so that no window or screen is needed."""
    svg = io.BytesIO()
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SVG_SETTINGS)
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        canvas = matplotlib.figure.Figure(figsize=figure.size, layout="constrained")
        figure.draw(canvas.add_subplot())
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
