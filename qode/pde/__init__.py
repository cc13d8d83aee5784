"""Partial differential equations: from their text to the operators and states of an ODE."""
