"""Circuits of size polylog(N) for functions: as states, as diagonals and as phases."""
