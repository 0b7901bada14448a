"""A Dask cluster that cannot do the work does not leave the builder waiting."""

import threading
import warnings
from functools import partial

import pytest

from build_tables import _runners

distributed = pytest.importorskip("distributed")
TASKS = {number: partial(list, [number]) for number in range(30)}


@pytest.fixture
def cluster():
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "scheduler_kwargs": scheduler}
    with distributed.LocalCluster(n_workers=0, processes=False, threads_per_worker=1, **options) as running:
        yield running


def test_with_no_workers_it_says_so_and_gives_up(cluster, monkeypatch):
    monkeypatch.setattr(_runners, "_NO_WORKER_SECONDS", 0)
    with pytest.warns(UserWarning, match="has no workers"), pytest.raises(ConnectionError, match="dask worker tcp:"):
        _runners.on_cluster(TASKS, print, cluster.scheduler_address)


def test_a_worker_that_comes_late_does_the_work(cluster, monkeypatch):
    received = {}
    monkeypatch.setattr(warnings, "warn", lambda text, *_, **__: "has no workers" in str(text) and cluster.scale(1))
    _runners.on_cluster(TASKS, received.__setitem__, cluster.scheduler_address)
    assert received == {number: [number] for number in TASKS}


def test_losing_the_last_worker_is_noticed(cluster, monkeypatch):
    cluster.scale(1)
    cluster.wait_for_workers(1)

    def stop_worker(*_):
        for worker in list(cluster.workers.values()):
            cluster.sync(worker.close)
        cluster.scale(0)
        monkeypatch.setattr(_runners, "_NO_WORKER_SECONDS", 0)

    with pytest.warns(UserWarning, match="has no workers"), pytest.raises(ConnectionError, match="resumes"):
        _runners.on_cluster(TASKS, stop_worker, cluster.scheduler_address)


def test_losing_the_scheduler_while_waiting_is_noticed(cluster, monkeypatch):
    closing = threading.Thread(target=cluster.close)
    monkeypatch.setattr(warnings, "warn", lambda text, *_, **__: "has no workers" in str(text) and closing.start())
    with pytest.raises(ConnectionError, match="failed.*resumes"):
        _runners.on_cluster(TASKS, print, cluster.scheduler_address)
    closing.join()
