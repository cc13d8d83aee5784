"""A parser on which a new flag takes no abbreviation away from an older one."""

import argparse
from typing import Any, NoReturn

from qode.cli.report import tell

_PLANNING = (
    "help example A x0 b T epsilon method parameters amplify no-amplify weighted no-weighted "
    "m k p final-norm growth-rate",
    "K u0 v0 M C f F1 F2 F0 H jumps rho0 objective rescale no-rescale order",
)
_RUNNING = (
    "json backend shots seed observable tomography no-tomography readout-mitigation "
    "dynamical-decoupling twirling force max-work",
    "correct-norm no-correct-norm correct-expectations",
)
# For each command, groups of its flags. A group lists what each release added, the oldest first.
_RELEASED = {
    "solve": (_PLANNING, _RUNNING, ("output plot", "t-eval decompose precision confidence")),
    "estimate": (_PLANNING, ("json", "observable precision confidence error-rate gate-time")),
    "export": (_PLANNING, ("output no-flag max-gates", "flat clifford-t")),
    "submit": (_PLANNING, _RUNNING, ("record forecast wait mode", "")),
    "fetch": (("help wait cancel json", ""),),
}


class Parser(argparse.ArgumentParser):
    """Reports an error on one line, and gives an ambiguous prefix to the flag that had it first."""

    def error(self, message: str) -> NoReturn:
        tell(f"error: {message} (see '{self.prog} --help')")
        self.exit(2)

    def _get_option_tuples(self, option_string: str) -> list[Any]:
        matches = super()._get_option_tuples(option_string)
        for added in zip(*_RELEASED.get(self.prog.split()[-1], ()), strict=True):
            flags = [f"--{name}" for names in added for name in names.split()]
            if older := [match for match in matches if match[1] in flags]:
                return older if len(older) == 1 else matches
        return matches
