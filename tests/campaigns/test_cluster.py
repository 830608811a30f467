import socket
import subprocess
import sys

import pytest

from atolab.campaigns import places
from benchmarks.cluster import loopback_cluster
from tests.campaigns.conftest import GRID, RUNS, outcomes_of, results_in, wait_until

distributed = pytest.importorskip("distributed", reason="needs the extra 'dask'")


def test_a_cluster_gives_the_same_results_although_a_worker_is_killed(hop, finished, tmp_path):
    with loopback_cluster(workers=2) as (address, workers), distributed.Client(address) as watcher:
        command = ["campaign", "run", hop, *GRID, "--scheduler", address, "--out", tmp_path]
        with subprocess.Popen([sys.executable, "-m", "atolab", *command], stdout=subprocess.DEVNULL) as campaign:
            wait_until(lambda: results_in(tmp_path) and all(watcher.processing().values()))
            workers[0].kill()
            assert len(results_in(tmp_path)) < RUNS
            assert campaign.wait(180) == 1
        assert len(watcher.nthreads()) == 1
    assert outcomes_of(tmp_path) == outcomes_of(finished)


def test_without_a_scheduler_the_campaign_waits_in_its_folder(atolab, hop, tmp_path, monkeypatch):
    monkeypatch.setattr(places, "CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        refused = atolab("campaign", "run", hop, "--scheduler", address, "--out", tmp_path)
    assert refused.status == 2
    assert f"--scheduler {address}: no Dask scheduler answers" in refused.err
    assert (tmp_path / "campaign.sqlite").is_file()
