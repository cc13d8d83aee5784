"""Blocks every network address but the one in QODE_TEST_SOCKET, while that variable is set.

Python imports this file at start-up wherever its folder is on PYTHONPATH, so it also guards the
processes that the tests start.
"""

import os
import sys

VARIABLE = "QODE_TEST_SOCKET"


class BlockedSocket(BaseException):
    """No `Exception`, so that the client cannot swallow it."""


def _guard(event, arguments):
    if not event.startswith("socket.") or (allowed := os.environ.get(VARIABLE)) is None:
        return
    if event in ("socket.connect", "socket.sendto", "socket.sendmsg"):
        address = arguments[1]
    elif event.startswith(("socket.getaddrinfo", "socket.gethostby", "socket.getnameinfo")):
        address = arguments
    else:
        return
    if address is not None and ":".join(map(str, address[:2])) != allowed:
        raise BlockedSocket(f"{event} to {address!r} is blocked")


sys.addaudithook(_guard)
