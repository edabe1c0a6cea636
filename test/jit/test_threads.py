"""Large batches are shared among threads, and give what one thread gives."""

import os
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from robokin_ros.jit import COMPILED
from robokin_ros.jit.threads import in_parts
from support.arms import arm, random_configurations

pytestmark = pytest.mark.skipif(
    not COMPILED or len(os.sched_getaffinity(0)) < 2, reason="this needs Numba and two cores"
)


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


def threads_of_rows(count, least):
    owners = np.zeros(count, np.uint64)

    def work(part):
        owners[part] += np.uint64(threading.get_ident())

    in_parts(work, count, least)
    return set(owners.tolist())


def test_each_row_goes_to_one_thread():
    assert threads_of_rows(19, 10) == {threading.get_ident()}
    assert len(threads_of_rows(21, 10) - {0}) == len(threads_of_rows(1001, 10)) == 2


@pytest.mark.parametrize("name", ["NUMBA_NUM_THREADS", "OMP_NUM_THREADS"])
def test_the_usual_variables_bound_the_threads(monkeypatch, name):
    monkeypatch.setenv(name, "1")
    assert threads_of_rows(1000, 10) == {threading.get_ident()}


def test_an_error_on_another_thread_is_raised():
    with pytest.raises(ZeroDivisionError):
        in_parts(lambda part: 1 / (part.start == 0), 100, 10)


def test_a_large_batch_has_the_rows_of_small_ones():
    chain = arm("kr16")
    poses = chain.fk(random_configurations(chain, 20_001))
    poses[::7, :3, 3] *= 2
    rows, counts = chain.ik_batch(poses)
    for first in range(0, len(poses), 4000):
        few_rows, few_counts = chain.ik_batch(poses[first : first + 4000])
        assert_array_equal(counts[first : first + 4000], few_counts)
        assert_array_equal(rows[first : first + 4000, :8], few_rows[:, :8])
