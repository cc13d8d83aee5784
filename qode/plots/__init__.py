"""Pictures of results and plans. Each draws on `ax`, or on a new figure, and returns the axes."""

from qode.errors import require

require("matplotlib", "plot")

from qode.plots.budget import error_budget  # noqa: E402
from qode.plots.costs import cost  # noqa: E402
from qode.plots.diagram import circuit  # noqa: E402
from qode.plots.final import solution  # noqa: E402
from qode.plots.history import trajectory  # noqa: E402
from qode.plots.inverter import polynomial  # noqa: E402
from qode.plots.matrix import pattern  # noqa: E402

__all__ = ["circuit", "cost", "error_budget", "pattern", "polynomial", "solution", "trajectory"]
