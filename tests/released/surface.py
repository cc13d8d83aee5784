"""The public surface of qode. To store that of a release: python surface.py > COMMIT.json"""

import argparse
import importlib
import inspect
import json

import qode

MODULES = {
    "": qode.__all__,
    "system": qode.system.__all__,
    "inversion": qode.inversion.__all__,
    "plots": qode.plots.__all__,
}


def parameters(function):
    """Each parameter's kind, and its default if it has one."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return {}
    return {p.name: [p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found}


def members(value):
    """The public attributes of an object, with the parameters of those that are methods."""
    names = [name for name in dir(value) if not name.startswith("_")]
    found = {name: inspect.getattr_static(value, name) for name in names}
    return {n: parameters(v) if inspect.isfunction(v) else None for n, v in found.items()}


def objects():
    problem = qode.example("short")
    plan = qode.plan(problem, 0.1, method="taylor")
    return {
        "problem": problem,
        "plan": plan,
        "gauge": plan.gauge,
        "resources": plan.resources(),
        "result": qode.solve(plan),
        "stencil": qode.Stencil({0: 1}, 1),
        "encoding": qode.encode([[1, 2], [3, 4]]),
        "forecast": qode.forecast(plan, "fake_boston"),
        "job": qode.submit(plan, "fake_boston", shots=100, force=True),
    }


def flags():
    """For each command, the choices of each flag."""
    commands = argparse.ArgumentParser().add_subparsers()
    for name in ("solve", "estimate", "export", "hardware"):
        importlib.import_module(f"qode.cli.{name}").register(commands)
    return {
        command: {
            flag: action.choices and list(action.choices)
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in commands.choices.items()
    }


def surface():
    callables = {}
    for module, names in MODULES.items():
        home = getattr(qode, module) if module else qode
        for name in names:
            callables[f"{module}.{name}".lstrip(".")] = parameters(getattr(home, name))
    attributes = {name: members(value) for name, value in objects().items()}
    return {"callables": callables, "attributes": attributes, "flags": flags()}


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
