"""Sorts the tests into those of `make test` and the slow ones that `make test-all` adds."""

import gc
from collections import Counter

import pytest


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if thinned := item.get_closest_marker("thinned"):
            if seen[item.function] % thinned.args[0]:
                item.add_marker(pytest.mark.slow)
            seen[item.function] += 1


def pytest_collection_finish():
    """Keep the imported libraries and the collected tests out of every later garbage collection."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)
