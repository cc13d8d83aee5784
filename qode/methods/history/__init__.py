"""The paper's algorithm: invert C for the history of the solution, in one of three ways."""
