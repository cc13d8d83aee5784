import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from dask.distributed import Client, LocalCluster

import qode

TIMES = (0.5, 1.0, 1.5)


def cases():
    good = [qode.LinearODE(-1, 1, T) for T in TIMES]
    planned = qode.plan(good[2], method="taylor")
    return [good[0], (good[0], {"epsilon": 7}), {"problem": good[1], "method": "taylor"}, planned]


def assert_outcomes(outcomes):
    first, failed, *rest = outcomes
    assert isinstance(failed, qode.InputError)
    assert [result.x[0] for result in (first, *rest)] == pytest.approx(
        np.exp(-np.array(TIMES)), rel=2e-3
    )
    assert [result.plan.method for result in (first, *rest)] == ["kernel", "taylor", "taylor"]


def test_without_an_executor():
    assert_outcomes(qode.sweep(cases()))


def test_on_threads():
    with ThreadPoolExecutor(3) as pool:
        assert_outcomes(qode.sweep(cases(), pool))


@pytest.mark.slow
def test_on_a_dask_cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **settings) as cluster, Client(cluster) as client:
        assert_outcomes(qode.sweep(cases(), client.get_executor()))
        assert_outcomes(qode.sweep(cases(), client))


class Fatal:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_case_that_cannot_be_sent_or_kills_its_worker_loses_no_finished_result():
    problem = qode.LinearODE(-1, 1, 1)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        unsent, result, died = qode.sweep([lambda: 0, problem, Fatal()], pool, backend="emulator")
    assert isinstance(unsent, Exception)
    assert isinstance(died, Exception)
    assert result.x == pytest.approx([np.exp(-1)], rel=2e-3)


def test_the_options_of_a_case_take_precedence():
    problem = qode.LinearODE(-1, 1, 1)
    results = qode.sweep([problem, (problem, {"epsilon": 0.1})], epsilon=0.01, backend="emulator")
    assert [result.plan.epsilon for result in results] == [0.01, 0.1]
    with pytest.raises(qode.InputError, match="list of problems"):
        qode.sweep(problem)
