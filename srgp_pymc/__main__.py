"""``python -m srgp_pymc`` is the ``srgp`` command."""

from srgp_pymc.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
