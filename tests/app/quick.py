"""The command, with few refits. A worker imports this module again, and so has few too."""

import sys

import pytest

from srgp_pymc.cli.main import main
from tests.assess.quick import fewer_refits

fewer_refits(pytest.MonkeyPatch())

if __name__ == "__main__":
    sys.exit(main())
