import os
import signal
import subprocess
import sys

import pytest
from distributed import LocalCluster
from polars.testing import assert_frame_equal

import twin


def test_auto_compiles_only_what_repays_it():
    assert [twin.run("gk1-station-c", replications=count).info["engine"] for count in (5, 500)] == [
        "simpy",
        "compiled",
    ]


@pytest.mark.parametrize(("name", "count"), [("gk1-station-c", 2000), ("ieee-rts-79", 900)])
def test_worker_count_changes_nothing(name, count):
    serial, parallel = (twin.run(name, replications=count, workers=workers) for workers in (1, 2))
    assert_frame_equal(serial.metrics, parallel.metrics, check_exact=True)


def test_a_cluster_that_loses_a_worker_gives_the_serial_figures():
    serial, killed = twin.run("gk1-station-c", replications=8000, workers=1), []
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:

        def kill_one(done, total):
            if 0 < done < total / 2 and not killed:
                killed.append(next(iter(cluster.workers.values())).pid)
                os.kill(killed[0], signal.SIGKILL)

        remote = twin.run(
            "gk1-station-c", replications=8000, scheduler=cluster.scheduler_address, progress=kill_one
        )
        vary = {"crews.mechanics.size": "1..3"}
        here, there = (
            twin.optimise("gk1-station-c", vary, replications=60, scheduler=address)
            for address in (None, cluster.scheduler_address)
        )
    assert killed
    assert_frame_equal(serial.metrics, remote.metrics, check_exact=True)
    assert_frame_equal(here["curve"], there["curve"], check_exact=True)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import twin\nprint(twin.run('gk1-station-c', replications=40, "
        "engine='simpy', workers=2).info['replications'])"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "40\n"
