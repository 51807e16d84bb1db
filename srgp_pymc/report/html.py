"""A report as one HTML page that needs no other file, no network and no script."""

import base64
from collections.abc import Sequence

from srgp_pymc.report import paper
from srgp_pymc.report.document import Report
from srgp_pymc.report.drawing import Picture, drawn
from srgp_pymc.report.layout import laid_out
from srgp_pymc.report.templating import filled


def render(report: Report, pictures: Sequence[Picture] = (), *, files: Sequence[str] = ()) -> str:
    """The page, from its figures' `pictures` if already drawn. It ends by naming `files`."""
    layout = laid_out(report)
    addresses = {
        number: "data:image/svg+xml;base64," + base64.b64encode(picture.svg).decode()
        for number, picture in enumerate(pictures or map(drawn, layout.figures), start=1)
    }
    values = {"report": report, "layout": layout, "addresses": addresses, "files": files}
    return filled("report.html", **values, paper=paper)
