import importlib.util
import os
import signal

import numpy as np
import pytest
from support import docword, need, topic_counts

import dspca
from dspca.corpus import _passes, _pieces


@pytest.fixture(scope="module")
def client():
    need(importlib.util.find_spec("distributed"), "Dask is not installed: see the [dask] extra")
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    monkeypatch.setattr(_pieces, "PIECE_BYTES", 300)
    monkeypatch.setattr(_passes, "RECORD_BYTES", 0)  # So that a local run sums in the same order.
    (tmp_path / "docword").write_text(docword(topic_counts()))
    return tmp_path / "docword"


def assert_equals_a_local_run(corpus, executor):
    local, remote = (dspca.corpus_spca(corpus, 3, 2, executor=e) for e in (None, executor))
    assert all(np.array_equal(local[key], remote[key]) for key in local)


def test_a_cluster_gives_the_local_answer(client, corpus):
    assert_equals_a_local_run(corpus, client)
    assert_equals_a_local_run(corpus, client.get_executor())


def test_a_worker_is_killed_midway(client, corpus):
    executor, victim = client.get_executor(), min(client.run(os.getpid).values())

    class Killing:
        submitted = 0

        def submit(self, *arguments):
            future = executor.submit(*arguments)
            self.submitted += 1
            if self.submitted == 15:
                os.kill(victim, signal.SIGKILL)
            return future

    assert_equals_a_local_run(corpus, Killing())
    assert victim not in client.run(os.getpid).values()
