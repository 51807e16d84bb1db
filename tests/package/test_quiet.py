"""Holding back warnings in one thread."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from srgp_pymc.quiet import held_back


def test_only_the_warnings_asked_for_are_held_back():
    with held_back("gly", UserWarning) as heard:
        warnings.warn("glyph", stacklevel=1)
        for other in (UserWarning("font"), RuntimeWarning("glyph")):
            with pytest.raises(type(other)):
                warnings.warn(other, stacklevel=1)
    assert heard == ["glyph"]


def test_threads_that_overlap_keep_their_own_warnings_and_leave_the_filters_as_they_were():
    before, mine, theirs = list(warnings.filters), held_back(), held_back()
    with ThreadPoolExecutor(1) as other:
        heard_here = mine.__enter__()
        assert other.submit(warnings.warn, "shown").exception().args == ("shown",)
        heard_there = other.submit(theirs.__enter__).result()
        warnings.warn("here", stacklevel=1)
        mine.__exit__(None, None, None)
        other.submit(warnings.warn, "there").result()
        other.submit(theirs.__exit__, None, None, None).result()
    assert (heard_here, heard_there) == (["here"], ["there"])
    assert warnings.filters == before


def test_a_warning_that_was_already_shown_once_is_still_heard():
    def speak():
        warnings.warn("again", stacklevel=1)

    with warnings.catch_warnings(record=True):
        warnings.simplefilter("default")
        speak()
        with held_back() as heard:
            speak()
    assert heard == ["again"]
