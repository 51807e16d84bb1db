"""The `srgp` command."""
