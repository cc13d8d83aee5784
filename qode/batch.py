"""Many solves, spread over an executor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, Future
from typing import Any

from qode.api import solve
from qode.errors import InputError
from qode.planning.plan import Plan
from qode.problems.base import Problem
from qode.result import Result
from qode.support import checks
from qode.support.progress import progress_bar

Case = Problem | Plan | Mapping[str, Any] | tuple[Problem | Plan, Mapping[str, Any]]


def sweep(
    cases: Iterable[Case],
    executor: Executor | None = None,
    *,
    progress: bool | None = None,
    **options: Any,
) -> list[Result | Exception]:
    """Solve each case, and return in order its result, or the exception that it raised.

    Args:
        cases: Problems or plans; pairs of one and its own options; or mappings of the arguments
            of `qode.solve`, with the problem under "problem".
        executor: Any `concurrent.futures.Executor`, or a Dask client. Without one the cases run
            here, one after another.
        progress: Whether to show a bar; by default, on a terminal or in a notebook.
        **options: Options of `qode.solve` for every case; a case's own take precedence.
    """
    if isinstance(cases, Mapping) or not isinstance(cases, Iterable):
        raise InputError(f"cases must be a list of problems, got {checks.brief(cases)}")
    calls = [{"progress": False} | options | _arguments(case) for case in cases]
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be an Executor, got {checks.brief(executor)}")
    futures: list[Future[Result | Exception]] = []
    outcomes = []
    try:
        if executor is not None:
            futures += (_submit(executor, call) for call in calls)
        with progress_bar("Solving", len(calls), progress) as bar:
            for index, call in enumerate(calls):
                outcomes.append(_outcome(futures[index]) if futures else _attempt(call))
                bar.update()
    finally:
        for future in futures:
            future.cancel()
    return outcomes


def _arguments(case: Case) -> dict[str, Any]:
    if isinstance(case, tuple) and len(case) == 2 and isinstance(case[1], Mapping):
        return {"problem": case[0], **case[1]}
    return dict(case) if isinstance(case, Mapping) else {"problem": case}


def _attempt(call: dict[str, Any]) -> Result | Exception:
    try:
        return solve(**call)
    except Exception as error:
        return error


def _submit(executor: Executor, call: dict[str, Any]) -> Future[Result | Exception]:
    try:
        return executor.submit(_attempt, call)
    except Exception as error:  # a case that cannot be sent, or a pool that has broken
        failed: Future[Result | Exception] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[Result | Exception]) -> Result | Exception:
    try:
        return future.result()
    except Exception as error:  # the worker died, or its answer could not be sent back
        return error
