"""The `qode` command. Nothing heavy is imported until a subcommand runs."""

import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import Any, TextIO

import qode
from qode.cli.parsing import Parser
from qode.cli.report import tell
from qode.errors import QodeError

# Each module has `register(commands)`, which adds its parsers and sets `run` on them.
_COMMAND_MODULES = ("solve", "estimate", "export", "hardware")


class _Output:
    """Standard output, whose failures are told apart from those of any other file."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._stream is None or self._stream.closed:
            raise QodeError("cannot write to standard output: it is closed")
        encoding = self._stream.encoding or "utf-8"
        return self._guarded("write", text.encode(encoding, "replace").decode(encoding))

    def flush(self) -> None:
        if not (self._stream is None or self._stream.closed):
            self._guarded("flush")

    def _guarded(self, action: str, *text: str) -> Any:
        try:
            return getattr(self._stream, action)(*text)
        except OSError as error:
            with suppress(OSError, ValueError):  # Python flushes what is left again at exit
                os.dup2(os.open(os.devnull, os.O_WRONLY), self.fileno())
            if isinstance(error, BrokenPipeError):
                raise
            raise QodeError(f"cannot write to standard output: {error.strerror}") from None


def build_parser() -> Parser:
    """The parser of all the commands."""
    parser = Parser(prog="qode", description="Solve dx/dt = Ax + b with quantum circuits.")
    parser.add_argument("--version", action="version", version=f"qode {qode.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMAND_MODULES:
        importlib.import_module(f"qode.cli.{name}").register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    output: Any = _Output(sys.stdout)
    try:
        with redirect_stdout(output), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                arguments = build_parser().parse_args(argv)
                return arguments.run(arguments) or 0
            finally:
                output.flush()
    except QodeError as error:
        tell(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        tell("interrupted")
        return 130
    except BrokenPipeError:  # the reader of a pipe has left, as `head` does
        return 141


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")
