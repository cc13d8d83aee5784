"""The errors and warnings that qode raises on purpose."""

import importlib
from types import ModuleType


class QodeError(Exception):
    """Base of every error that qode raises on purpose."""


class InputError(QodeError, ValueError):
    """A problem, an option or a file is not valid."""


class LimitError(QodeError):
    """The request is valid, but needs more memory or work than is allowed."""


class MissingExtraError(QodeError, ImportError):
    """An optional dependency is not installed."""


class PromiseWarning(UserWarning):
    """The result may be further from x(T) than epsilon."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional module, or say how to install the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which is not installed; "
            f'in the qode checkout, run: pip install ".[{extra}]"'
        ) from error
