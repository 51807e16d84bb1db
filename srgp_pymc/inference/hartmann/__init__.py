"""Hartmann's variants, fitted side by side."""
