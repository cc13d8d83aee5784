"""A quadratic equation as a linear one for the powers of x; docs/equations.md has the bounds."""
