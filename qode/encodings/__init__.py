"""Block encodings of A and C, and the oracles that prepare the right-hand side."""
