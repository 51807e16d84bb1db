"""The terms that a report explains at its end. Their words are in glossary.toml."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Term(NamedTuple):
    """A term, what it means, and the regular expression that finds where it is `used`."""

    name: str
    meaning: str
    used: str


@cache
def terms() -> tuple[Term, ...]:
    """Every term, in alphabetical order."""
    text = files("srgp_pymc.report").joinpath("glossary.toml").read_text(encoding="utf-8")
    return tuple(Term(name, **entry) for name, entry in tomllib.loads(text).items())


def terms_in(text: str) -> list[Term]:
    """The terms that this text uses."""
    return [term for term in terms() if re.search(term.used, text)]
