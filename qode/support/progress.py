"""A progress bar for long work, on a terminal or in a notebook."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

QUIET_SECONDS = 1.5


def progress_bar(label: str, total: float | None, shown: bool | None) -> tqdm:
    """A bar that appears once the work has run a while; with `shown=None`, only for a person."""
    notebook = "ipykernel" in sys.modules
    if shown is None:
        shown = notebook or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        total=total and total * (1 + 1e-9),
        desc=label,
        disable=not shown,
        delay=QUIET_SECONDS,
        leave=False,
        file=sys.stdout if notebook else sys.stderr,
        bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        if total is not None
        else "{desc}: {elapsed}",
    )


@contextmanager
def ticking(label: str, shown: bool | None) -> Iterator[None]:
    """Show the time that passes, for work whose length is not known."""
    done = threading.Event()
    with progress_bar(label, None, shown) as bar:

        def tick() -> None:
            while not done.wait(QUIET_SECONDS / 3 + 0.01):
                bar.update()

        thread = threading.Thread(target=tick, daemon=True)
        if not bar.disable:
            thread.start()
        try:
            yield
        finally:
            done.set()
            if thread.is_alive():
                thread.join()
