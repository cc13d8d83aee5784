"""A weighted sum of evolutions, each a product formula; docs/trotter.md has the construction."""
