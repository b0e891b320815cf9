"""A cluster gives the same bits as a local run, even if a worker dies."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import arbdet


def matrix(n, seed=0):
    return np.random.default_rng(seed).normal(size=(n, n))


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options)
    with cluster, Client(cluster) as client:
        yield client


def test_shards_merge_to_the_local_result(client):
    local, spread = arbdet.det(matrix(8), method="enumerate"), arbdet.det(matrix(8), client=client)
    assert (spread.parts, spread.arborescences, spread.lower) == (local.parts, 9**7, local.lower)


def test_a_study_is_the_same_on_a_cluster(client):
    local, spread = (
        arbdet.study("spread", [5, 7], seeds=9, k=200, tol=0.1, client=own)
        for own in (None, client)
    )
    assert spread.to_pandas().equals(local.to_pandas()) and spread.to_svg() == local.to_svg()


def test_a_sweep_of_curves_keeps_its_order(client):
    matrices = [matrix(6, 0), matrix(6, 1).tolist(), matrix(7, 2)]
    local, spread = arbdet.curves(matrices, 500), arbdet.curves(matrices, 500, client=client)
    assert [(c.sums, c.svg, c.last.upper) for c in spread] == [
        (c.sums, c.svg, c.last.upper) for c in local
    ]


def test_a_worker_that_dies_mid_run_changes_nothing(client):
    a = matrix(10)
    address, process = next(iter(client.run(os.getpid).items()))
    # Stopped first, so that it surely holds unfinished shards when it is killed.
    os.kill(process, signal.SIGSTOP)
    with ThreadPoolExecutor(1) as background:
        run = background.submit(arbdet.det, a, client=client, shards=12)
        deadline = time.monotonic() + 60
        while not client.processing()[address] and time.monotonic() < deadline:
            time.sleep(0.02)
        held = client.processing()[address]
        os.kill(process, signal.SIGKILL)
        assert held
        assert run.result(300).parts == arbdet.det(a, method="enumerate").parts


def test_a_missing_part_is_an_error():
    with pytest.raises(ValueError, match="1/2 is missing"):
        arbdet.merge([arbdet.part(matrix(4), 0, 2)])
