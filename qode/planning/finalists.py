"""The best designs of each method for a problem, searched when they are first asked for."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property

from qode.errors import InputError, QodeError
from qode.methods import registry
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.options import Options
from qode.methods.task import LinearTask, Task
from qode.planning import objective, refusals
from qode.problems.base import Problem
from qode.reductions import tasks_for
from qode.reductions.entries import has_loaded_entries
from qode.reductions.loading import cheaper_to_load
from qode.support.checks import in_double_precision

# The queries that some methods make for each unit of |A| T: far fewer than they have been seen to.
# Their searches are slow, and are skipped while another method costs less than that.
LEAST_QUERIES = {"kernel": 8.0, "qsvt": 30.0, "lcu": 50.0, "lchs": 0.9}
LEAST_QUERY_CX = 10
LEAST_SYSTEM_CX = 100  # for a query of C, and the further ones that qsvt and lcu make


class Finalists:
    """The tasks that pose a problem, and what each method makes of them.

    Attributes:
        floors: For each method, a cost that none of its designs is expected to beat.
        searched: The designs of the methods that have been searched so far, and have any.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        methods = registry.selected(options.method)
        if getattr(problem, "T", None) == 0:
            methods = [registry.get(registry.AT_TIME_ZERO)]
            options = Options(
                epsilon=options.epsilon, objective=options.objective, rounding=options.rounding
            )
        self._methods, self._options = {method.name: method for method in methods}, options
        self.searched: dict[str, list[Design]] = {}
        self._errors: dict[str, QodeError] = {}
        self._problem = problem
        with in_double_precision():
            queries = any(method.makes_queries for method in methods)
            self._tasks = tasks_for(problem, options, queries=queries)
            # Stepping through a source that depends on time takes as many queries as a form
            # without that dependence, so such a form sets the floor wherever there is one.
            linear = [task for task in self._tasks if isinstance(task, LinearTask)]
            floor = min(map(_linear_floor, linear or self._tasks)) if len(methods) > 1 else 0.0
        self.floors = {
            name: floor * LEAST_QUERIES[name] if name in LEAST_QUERIES else 0.0
            for name in self._methods
        }

    def of(self, name: str) -> list[Design]:
        """The designs of one method; none if it cannot solve the problem."""
        if name not in self.searched and name not in self._errors:
            with in_double_precision():
                try:
                    self.searched[name] = self._search(self._methods[name])
                except QodeError as error:
                    self._errors[name] = error
            if name == registry.DEFAULT and name in self.searched:
                # The other inverters of C make more queries, though they call O_x less often.
                each = 1 if self._options.objective == "queries" else LEAST_SYSTEM_CX
                floor = each * min(design.queries for design in self.searched[name])
                for other in self.floors.keys() & {"qsvt", "lcu"}:
                    self.floors[other] = max(self.floors[other], floor)
        return self.searched.get(name, [])

    def all(self) -> dict[str, list[Design]]:
        """The designs of each method that can solve the problem."""
        found = {name: designs for name in self._methods if (designs := self.of(name))}
        self.require_any()
        return found

    def unsearched(self) -> list[str]:
        """The methods that nothing has asked for yet."""
        return [name for name in self._methods if name not in self.searched | self._errors]

    def require_any(self) -> None:
        """If no method has a design, raise the most telling of their errors."""
        if not self.searched:
            errors = [self._errors[name] for name in self._methods]
            raise min(errors, key=refusals.vagueness)

    @cached_property
    def _exact_tasks(self) -> list[Task]:
        return tasks_for(self._problem, self._options, queries=False)

    def _search(self, method: Method) -> list[Design]:
        # A method without queries reads the entries of A themselves, and not an encoding.
        near = (has_loaded_entries(task) and not method.misfit(task) for task in self._tasks)
        tasks = self._exact_tasks if not method.makes_queries and any(near) else self._tasks
        designs = _designs(method, tasks, self._options)
        # Nearby vectors take a share of epsilon, so they are tried only where loading matters.
        leader = min(designs, key=objective.rough_rank)
        others = [design for found in self.searched.values() for design in found]
        best = min([leader, *others], key=objective.rough_rank)
        if cheaper := cheaper_to_load(leader, best, method.name):
            with suppress(QodeError):
                designs += _designs(method, cheaper, self._options)
        return designs


def _linear_floor(task: Task) -> float:
    """The cost of |A| T queries, for the encoding that makes that cheapest."""
    if not isinstance(task, LinearTask):
        return math.inf if registry.get(registry.DEFAULT).misfit(task) else 0.0
    in_queries, costs = task.options.objective == "queries", []
    for A, _ in task.forms:
        each = 1 if in_queries else A.cost(controlled=False) + LEAST_QUERY_CX
        costs.append(min(A.alpha, A.shifted(-A.center).alpha) * task.problem.T * each)
    return min(costs)


def _designs(method: Method, tasks: list[Task], options: Options) -> list[Design]:
    """The designs that only the user's own parameters can push beyond epsilon."""
    method.check(options)
    if options.objective == "queries" and not method.makes_queries:
        raise InputError(
            f'method="{method.name}" makes no queries, so objective="queries" does not apply to '
            "it; choose another method or objective"
        )
    fitting = [task for task in tasks if not method.misfit(task)]
    if not fitting:
        raise refusals.misfit(method, tasks)
    designs, errors = [], []
    for task in fitting:
        try:
            designs += method.designs(task)
        except QodeError as error:
            errors.append(error)
    if kept := [design for design in designs if not design.miss or refusals.is_forced(design)]:
        return kept
    nearest = min(designs, key=lambda d: sum(d.errors.values())).task if designs else fitting[0]
    raise errors[0] if errors else refusals.beyond_reach(method, nearest, designs)
