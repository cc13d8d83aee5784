"""Programs written against a release keep working."""

import json
from pathlib import Path

import pytest

import qode
from tests.released.surface import surface

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("surfaces/*.json"))
COSTS = json.loads((HERE / "costs.json").read_text())
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


@pytest.fixture(scope="module")
def now():
    return json.loads(json.dumps(surface()))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def assert_takes_the_same_calls(name, old, new):
    def positional(parameters):
        return [n for n, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]

    assert positional(new)[: len(positional(old))] == positional(old), name
    for parameter, (_, default) in old.items():
        assert parameter in new, (name, parameter)
        assert default is None or new[parameter][1] == default, (name, parameter)
    for parameter in new.keys() - old.keys():
        assert new[parameter][1] is not None or new[parameter][0] in VARIADIC, (name, parameter)


def test_functions_and_classes(released, now):
    for name, old in released["callables"].items():
        if name != "Plan":  # only qode.plan makes one
            assert_takes_the_same_calls(name, old, now["callables"][name])


def test_attributes_and_methods(released, now):
    for kind, members in released["attributes"].items():
        for name, old in members.items():
            assert name in now["attributes"][kind], (kind, name)
            if old:
                assert_takes_the_same_calls(name, old, now["attributes"][kind][name])


def test_flags(released, now):
    for command, flags in released["flags"].items():
        for flag, choices in flags.items():
            assert set(choices or ()) <= set(now["flags"][command][flag] or ()), (command, flag)


@pytest.mark.parametrize("name", [name for name in COSTS if qode.example(name).size <= 16])
def test_no_example_costs_more_than_in_the_last_release(name):
    for method, released in COSTS[name].items():
        if released is not None:
            plan = qode.plan(qode.example(name), method=method)
            assert plan.resources().cx / plan.success_probability <= released + 0.1
