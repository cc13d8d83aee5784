"""A progress bar for long work, on a terminal or in a notebook."""

import sys

from tqdm import tqdm

QUIET_SECONDS = 1.5


def progress_bar(label: str, total: float, shown: bool | None) -> tqdm:
    """A bar that appears once the work has run a while; with `shown=None`, only for a person."""
    notebook = "ipykernel" in sys.modules
    if shown is None:
        shown = notebook or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        total=total * (1 + 1e-9),
        desc=label,
        disable=not shown,
        delay=QUIET_SECONDS,
        leave=False,
        file=sys.stdout if notebook else sys.stderr,
        bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
    )
