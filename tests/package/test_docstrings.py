"""The reference is built from the docstrings, so each is held to its code."""

import dataclasses
import doctest
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

from tests.package.public import members, public

PUBLIC = public()
MOST_USED = """
    read_stock StockData fit diagnose summarize predict reference_points reproductive_rate
    allee_index compare average_reference_points escapement_goal stock_status project forecast
    fit_mle make_conditional_gp Prior save plots.plot_curve
""".split()  # noqa: SIM905
EXAMPLES = {
    name: doctest.DocTestParser().get_doctest(item.__doc__, {}, name, None, None)
    for name, item in PUBLIC.items()
}
WITH_OUTPUT = [name for name, own in EXAMPLES.items() if any(line.want for line in own.examples)]


def described(doc, *sections):
    """The names that these sections list. Each entry must say something."""
    entries = [entry for section in sections for entry in doc[section]]
    assert all(entry.desc for entry in entries)
    return [name.strip().lstrip("*\\") for entry in entries for name in entry.name.split(",")]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_gives_every_argument_and_what_is_returned(name):
    item = PUBLIC[name]
    doc = NumpyDocString(inspect.cleandoc(item.__doc__))
    assert doc["Summary"]
    if inspect.isclass(item) and issubclass(item, Exception):
        return
    taken = [own for own in inspect.signature(item).parameters if not own.startswith("_")]
    if inspect.isfunction(item):
        assert sorted(described(doc, "Parameters")) == sorted(taken)
        assert doc["Returns"]
        assert all(entry.desc or entry.type.endswith("Axes") for entry in doc["Returns"])
        return
    if dataclasses.is_dataclass(item) and not doc["Parameters"]:  # a result
        assert set(taken) <= set(described(doc, "Attributes")) <= set(members(item))
    else:
        assert sorted(described(doc, "Parameters")) == sorted(taken)
    for own in members(item):
        if inspect.isroutine(member := getattr(item, own, None)) or isinstance(member, property):
            assert inspect.getdoc(member), own


def test_the_most_used_have_an_example():
    assert set(MOST_USED) <= set(WITH_OUTPUT)


@pytest.mark.parametrize("name", WITH_OUTPUT)
def test_an_example_gives_what_it_shows(name):
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(EXAMPLES[name]).failed
