"""A report's figure as files: plotted and laid out once, whatever the number of formats."""

import io
from dataclasses import dataclass
from typing import Any

import matplotlib
import matplotlib.figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.layout_engine import ConstrainedLayoutEngine

from srgp_pymc.quiet import held_back
from srgp_pymc.report.document import Figure

# Text stays text, so that the browser's fonts draw a name in any script.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "srgp", "font.size": 11}
_NO_GLYPH = r"Glyph \d+ .*missing from|Matplotlib currently does not"
_DPI = 150  # Word shows a figure at three quarters of its size, which makes this 200.


@dataclass(frozen=True)
class Picture:
    """A figure as SVG, for the page; and as PNG, for Word, if that was asked for."""

    svg: bytes
    png: bytes = b""


def drawn(figure: Figure, *, png: bool = False) -> Picture:
    """The figure, drawn without pyplot so that no window or screen is needed."""
    svg, raster = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context(), held_back(_NO_GLYPH):
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        engine = ConstrainedLayoutEngine()
        sheet = matplotlib.figure.Figure(figsize=figure.size, dpi=_DPI, layout=engine)
        pixels = FigureCanvasAgg(sheet)
        figure.draw(sheet.add_subplot())
        # savefig would lay the figure out again for each format, and draw it twice for each.
        engine.execute(sheet)
        sheet.set_layout_engine("none")
        if png:
            pixels.print_png(raster, metadata={"Software": None}, pil_kwargs={"compress_level": 1})
        FigureCanvasSVG(sheet).print_svg(svg, metadata={"Date": None, "Creator": None})
    return Picture(svg.getvalue(), raster.getvalue())
