"""The errors and warnings that qode raises on purpose."""

import importlib
from types import ModuleType


class QodeError(Exception):
    """Base of every error that qode raises on purpose."""

    def __str__(self) -> str:
        return "\n".join(map(printable, super().__str__().split("\n")))


class InputError(QodeError, ValueError):
    """A problem, an option or a file is not valid."""


class LimitError(QodeError):
    """The request is valid, but needs more memory or work than is allowed."""


class MissingExtraError(QodeError, ImportError):
    """An optional dependency is not installed."""


class PromiseWarning(UserWarning):
    """The result may be further from x(T) than epsilon."""


class MethodWarning(UserWarning):
    """Another method ran in place of the one expected, or would be far quicker."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional module, or say how to install the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which is not installed; "
            f"run: pip install {_requirements(extra) or module.partition('.')[0]} "
            f'(or in a checkout of qode: pip install ".[{extra}]")'
        ) from error


def printable(text: str) -> str:
    """`text` on one line, with escapes for the characters that a terminal would act on."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def _requirements(extra: str) -> str:
    """The packages of an extra. "qode[extra]" will not do: on PyPI, qode is another project."""
    from importlib import metadata

    try:
        listed = [line.partition(";") for line in metadata.requires("qode") or []]
    except metadata.PackageNotFoundError:
        return ""
    wanted = f"extra == '{extra}'"
    return " ".join(
        f'"{package.strip()}"' for package, _, when in listed if wanted in when.replace('"', "'")
    )
