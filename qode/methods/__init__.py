"""The methods, one folder each, and what they have in common."""

DEFAULT = "kernel"
