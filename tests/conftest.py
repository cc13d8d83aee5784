"""Sorts the tests into those of `make test` and the slow ones that `make test-all` adds."""

import gc
from collections import Counter

import pytest


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    seen, covered = Counter(), set()
    for item in items:
        if thinned := item.get_closest_marker("thinned"):
            kinds = kinds_of(item)
            if seen[item.function] % thinned.args[0] and kinds <= covered:
                item.add_marker(pytest.mark.slow)
            elif not item.get_closest_marker("slow"):
                covered |= kinds
            seen[item.function] += 1


def kinds_of(item):
    """The methods, forms and kinds that a case names. Thinning keeps one case of each."""
    given = item.callspec.params
    named = {"method", "form", "kind", "case", "name"} & given.keys()
    return {(item.function, key, given[key]) for key in named if isinstance(given[key], str)}


def pytest_collection_finish():
    """Keep the imported libraries and the collected tests out of every later garbage collection."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)
