"""The templates of the page and of Word's text. Whatever they are given is escaped."""

from functools import cache, partial

import jinja2

from srgp_pymc.notes import worded


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("srgp_pymc.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def filled(template: str, **values: object) -> str:
    """The file of that name in templates/, whose `prose` gives a note without its remedies."""
    prose = partial(worded, audience="page")
    return _environment().get_template(template).render(prose=prose, **values)
