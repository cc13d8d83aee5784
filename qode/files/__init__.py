"""Reading problems, and the arrays that they name, from files."""

from qode.files.problems import load

__all__ = ["load"]
