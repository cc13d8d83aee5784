"""Talking to IBM's service within a time limit, with its failures as one-line errors.

The client finds the credentials by itself. They are read here only to keep them out of messages.
"""

from __future__ import annotations

import logging
import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from types import ModuleType
from typing import Any, TypeVar

from qiskit.exceptions import QiskitError

from qode.errors import InputError, QodeError, require

ACCOUNT_HELP = (
    "save an account with QiskitRuntimeService.save_account, or set QISKIT_IBM_TOKEN and "
    "QISKIT_IBM_INSTANCE"
)
STALL = 60.0  # seconds after which an unanswered request is given up
THREAD = "qode-request"

_BROKEN_LINK = {
    *("ConnectionError", "RetryError", "ReadTimeout", "ConnectTimeout"),
    *("ChunkedEncodingError", "ContentDecodingError", "JSONDecodeError"),  # an answer was cut off
}

Answer = TypeVar("Answer")


class Outage(QodeError):
    """The service cannot be reached or answers with a server error, which may pass."""


class Throttled(Outage):
    """The service turns a request away, because the account has made too many."""


class Connection:
    """A `QiskitRuntimeService`; unless one is given, that of the default account.

    Attributes:
        deadline: The `time.monotonic()` beyond which no answer is waited for.
    """

    def __init__(self, service: Any = None, *, patience: float = 1.0) -> None:
        self.deadline = math.inf
        self._given = self._service = service
        self._stall = STALL * patience

    def ask(self, action: str, request: Callable[[Any], Answer]) -> Answer:
        """`request(service)`, or a `QodeError` that says why it could not `action`."""
        if self._service is None:
            log_in = runtime().QiskitRuntimeService
            with explained("log in"):
                self._service = self._in_time("log in", log_in)
        service = self._service
        try:
            with explained(action, service):
                return self._in_time(action, lambda: request(service))
        except Outage:
            self._service = self._given  # the client remembers a failed listing as an empty one
            raise

    def _in_time(self, action: str, call: Callable[[], Answer]) -> Answer:
        """The client has no read timeout, so it runs in a thread that can be left behind."""
        answer: Future[Answer] = Future()

        def run() -> None:
            try:
                answer.set_result(call())
            except BaseException as error:
                answer.set_exception(error)

        seconds = min(self._stall, self.deadline - time.monotonic())
        if seconds > 0:
            threading.Thread(target=run, name=THREAD, daemon=True).start()
            if wait([answer], seconds).done:
                return answer.result()
        if seconds == self._stall:
            self._stall *= 2  # so that a slow download does end
        raise Outage(f"could not {action}: IBM's service did not answer in time")


def runtime() -> ModuleType:
    """The client's package."""
    return require("qiskit_ibm_runtime", "ibm")


@contextmanager
def explained(action: str, service: Any = None) -> Iterator[None]:
    """Turn what the client raises while trying to `action` into a `QodeError`."""

    def is_apt(entry: logging.LogRecord) -> bool:  # it blames the instance for any failed listing
        return not str(entry.msg).startswith("Invalid instance")

    log = logging.getLogger("qiskit_ibm_runtime.qiskit_runtime_service")
    log.addFilter(is_apt)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unable to retrieve IBM Cloud access token")
            yield
    except QodeError:
        raise
    except (QiskitError, OSError, ValueError) as error:
        # The client's own exceptions may quote a request, so they are not chained.
        raise _explanation(error, action, service) from None
    finally:
        log.removeFilter(is_apt)


def redacted(text: object, service: Any) -> str:
    """`text` on one line of bounded length, without the API key."""
    line = " ".join(str(text).split())
    account = service.active_account() if service is not None else {}
    for secret in filter(None, (account.get("token"), os.environ.get("QISKIT_IBM_TOKEN"))):
        line = line.replace(secret, "***")
    return line if len(line) <= 300 else line[:297] + "..."


def _explanation(error: BaseException, action: str, service: Any) -> QodeError:
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    names = {type(cause).__name__ for cause in causes}
    codes = [code for cause in causes if (code := getattr(cause, "status_code", -1)) > 0]
    if "AccountNotFoundError" in names:
        return InputError(
            f"no IBM account was found; {ACCOUNT_HELP} (a backend such as fake_boston needs none)"
        )
    if 429 in codes or "too many 429" in str(error):
        return Throttled(
            f"could not {action}: the account is over IBM's limit on requests a minute"
        )
    if names & _BROKEN_LINK or any(code >= 500 for code in codes):
        return Outage(f"could not {action}: IBM's service is unreachable or has a server error")
    if names & {"IBMNotAuthorizedError", "InvalidAccountError"}:
        return InputError(
            f"could not {action}: IBM rejected the credentials; check the API key and the "
            f"instance, then {ACCOUNT_HELP}"
        )
    return QodeError(f"could not {action}: {redacted(getattr(error, 'message', error), service)}")
