"""Reading problems, and the arrays that they name, from files."""

from qode.problem.files.problems import load

__all__ = ["load"]
