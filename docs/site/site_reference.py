"""The reference: a page for each part of the package, from its public names and docstrings."""

import inspect
from collections import defaultdict
from types import ModuleType

from sphinx.application import Sphinx

import srgp_pymc as srgp

MARK = "<!-- reference -->"
"""Where docs/interface.md lists the pages."""

PAGES = {
    "The assessment": ["report"],
    "Advice": ["analysis.advice", "inference.recommended", "inference.ices"],
    "Data": ["data"],
    "Data sets": [srgp.datasets],
    "Models and priors": ["models"],
    "Fitting and refitting": ["inference"],
    "Reading a trace": ["analysis"],
    "Plots and their tables": [srgp.plots],
    "Saving, errors and notes": ["storage", "errors", "notes"],
}
"""Each page's public modules, or the folders that its top-level names come from."""


def names_by_page() -> dict[str, tuple[ModuleType, list[str]]]:
    """Each page's module and names. A name goes by the deepest folder that holds it."""
    parts = {part: title for title, own in PAGES.items() for part in own}
    folders = sorted((part for part in parts if isinstance(part, str)), key=len, reverse=True)
    modules, names = dict.fromkeys(PAGES, srgp), defaultdict(list)
    for name in srgp.__all__:
        public = getattr(srgp, name)
        if isinstance(public, ModuleType):
            modules[parts[public]], names[parts[public]] = public, public.__all__
            continue
        home = public.__module__.removeprefix("srgp_pymc.")
        folder = next((folder for folder in folders if f"{home}.".startswith(f"{folder}.")), None)
        if folder is None:
            raise LookupError(f"No page of the reference has {name}. Add {home} to PAGES.")
        names[parts[folder]].append(name)
    return {title: (modules[title], names[title]) for title in PAGES}


def page(title: str, module: ModuleType, names: list[str]) -> str:
    classes = [name for name in names if inspect.isclass(getattr(module, name))]
    functions = sorted(set(names) - set(classes), key=lambda name: ("plot_" not in name, name))
    lines = [title, "=" * len(title), "", f".. currentmodule:: {module.__name__}", ""]
    lines += [f"Each is ``{module.__name__}.NAME``.", "", ".. autosummary::", "   :nosignatures:"]
    lines += ["", *(f"   {name}" for name in functions + classes), ""]
    lines += [f".. autofunction:: {name}\n" for name in functions]
    lines += [f".. autoclass:: {name}\n   :members:\n" for name in classes]
    return "\n".join(lines)


def file_name(title: str) -> str:
    return title.lower().replace(",", "").replace(" ", "-")


def write_pages(app: Sphinx) -> None:
    folder = app.srcdir / "docs" / "reference"
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.rst"):
        old.unlink()
    for title, (module, names) in names_by_page().items():
        (folder / f"{file_name(title)}.rst").write_text(page(title, module, names), "utf-8")


def list_pages(app: Sphinx, docname: str, source: list[str]) -> None:
    entries = [f"/docs/reference/{file_name(title)}" for title in PAGES]
    toctree = "\n".join(["```{toctree}", ":maxdepth: 1", *entries, "```"])
    source[0] = source[0].replace(MARK, toctree)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
    app.connect("source-read", list_pages)
