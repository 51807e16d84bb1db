"""A report for Word, in its own styles and fields, so that any part can be pasted elsewhere.

The text is templates/word.xml. python-docx sets each cell and style by a search of the whole
document, which is slow, so it makes only the package: pictures, footer and properties.
"""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import count
from typing import Any

import docx
from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt

from srgp_pymc.report import paper
from srgp_pymc.report.document import Report
from srgp_pymc.report.drawing import Picture, drawn
from srgp_pymc.report.layout import laid_out
from srgp_pymc.report.templating import filled
from srgp_pymc.report.text import xml_legal

_LONGEST_PROPERTY = 255


def word_bytes(report: Report, pictures: Sequence[Picture] = ()) -> bytes:
    """The .docx file, from its figures' `pictures` if these are already drawn, with PNG."""
    layout = laid_out(report)
    made_by = f"srgp-pymc {version('srgp-pymc')}"
    document = _blank(report, made_by)
    pictures = pictures or [drawn(figure, png=True) for figure in layout.figures]
    images = {
        number: document.part.get_or_add_image(io.BytesIO(picture.png))[0]
        for number, picture in enumerate(pictures, start=1)
    }
    values = {"report": report, "layout": layout, "images": images, "made_by": made_by}
    document.element.body[:0] = _elements("word.xml", **values, paper=paper, ids=count(1))
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _blank(report: Report, made_by: str) -> Document:
    """A document with our styles, paper and footer, and nothing of python-docx's own template."""
    document = docx.Document()
    document.styles.element[:] = _elements("word-styles.xml")
    document.part.numbering_part.element[:] = _elements("word-bullets.xml")
    document.settings.element[:] = _elements("word-settings.xml")
    for links in (document.part.rels, document.part.package.rels):
        for key, link in list(links.items()):
            if (
                link.reltype.endswith("stylesWithEffects")
                or link.reltype == RELATIONSHIP_TYPE.THUMBNAIL
            ):
                del links[key]

    section = document.sections[0]
    section.page_width, section.page_height = map(Pt, paper.A4)
    section.left_margin = section.right_margin = Pt((paper.A4[0] - paper.WIDTH) / 2)
    section.top_margin = section.bottom_margin = Pt((paper.A4[1] - paper.HEIGHT) / 2)
    section.footer.is_linked_to_previous = False
    section.footer.part.element[:] = _elements("word-footer.xml", made_by=made_by)

    properties = document.core_properties
    properties.title = xml_legal(report.title)[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = made_by
    properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    return document


def _elements(template: str, **values: object) -> list[Any]:
    xml = xml_legal(filled(template, **values))
    return list(parse_xml(f"<w:body {nsdecls('w', 'r', 'wp', 'a', 'pic')}>{xml}</w:body>"))
