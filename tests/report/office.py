"""A small assessment, and its Word file parsed for tests."""

import io

import docx
import pandas as pd

from srgp_pymc.report.document import Answer, Figure, Report, Section, Table
from srgp_pymc.report.word import word_bytes

ANSWERS = [Answer("Goal", "Aim for an escapement of 500.", "low", "Few broods.")]
FRAME = pd.DataFrame({"model": ["ricker"], "b_msy": [1234.5]})


def figure(caption, **options):
    return Figure(caption, lambda ax: ax.set_axis_off(), **options)


def assessment(*sections, **fields):
    fields = {"answers": ANSWERS, "models": {"ricker": "Ricker"}} | fields
    return Report(fields.pop("title", "Clear Creek"), [], sections=sections, **fields)


def section(title, **options):
    return Section(title, "Words.", [figure(f"{title} plot")], [Table(title, FRAME)], **options)


def in_word(report):
    return docx.Document(io.BytesIO(word_bytes(report)))


def styled(document, *styles):
    """The text, with that of fields and links, of each paragraph in these styles."""
    own = (p for p in document.paragraphs if p.style.name in styles)
    return ["".join(p._p.xpath(".//w:t/text()")) for p in own]
