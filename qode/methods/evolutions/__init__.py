"""Decay as a weighted sum of unitary evolutions; docs/lchs.md proves the bounds."""
