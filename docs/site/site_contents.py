"""The site's contents, from the tables that a reader on a git host uses.

A table under ``<!-- contents: Caption -->`` lists pages by the links in its first column. A
notebook there gets its first picture beside it.
"""

import json
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

_TABLE = re.compile(r"<!-- contents(?:: (?P<caption>.+))? -->\n\n(?P<rows>(?:\|.*\n)+)")
_PAGE = re.compile(r"\[([^]]+)\]\(([^)#]+\.(?:md|ipynb))\)")


def add_contents(app: Sphinx, docname: str, source: list[str]) -> None:
    folder = (app.srcdir / docname).parent

    def with_toctree(table: re.Match[str]) -> str:
        rows, entries = [], []
        for row in table["rows"].splitlines():
            _, first, rest = row.split("|", 2)
            for title, page in _PAGE.findall(first):
                entries.append(f"{title} <{page}>")
                if page.endswith(".ipynb"):
                    first += f"![]({first_picture(folder / page)}) "
            rows.append(f"|{first}|{rest}")
        options = [":hidden:", *([f":caption: {table['caption']}"] if table["caption"] else [])]
        return "\n".join([*rows, "", "```{toctree}", *options, *entries, "```", ""])

    source[0] = _TABLE.sub(with_toctree, source[0])


def first_picture(notebook: Path) -> str:
    """A notebook's first stored plot, as a data URI."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    picture = next(data["image/png"] for data in shown if "image/png" in data)
    return "data:image/png;base64," + "".join(picture).strip()


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", write_index)
