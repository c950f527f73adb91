"""A real cluster on loopback, with workers in processes of their own."""

import contextlib
import os
import signal
import subprocess
import sys

import psutil
import pytest

from talb_compare._running.cluster import _run
from talbcore import InputError

distributed = pytest.importorskip("distributed")

WORKER = """
import asyncio, sys, distributed

async def main():
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False,
                                  dashboard_address="127.0.0.1:0", local_directory=".") as worker:
        await worker.finished()

asyncio.run(main())
"""


@contextlib.contextmanager
def cluster(lab, *versions):
    options = {"host": "127.0.0.1", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, protocol="tcp://", **options) as local:
        command = [sys.executable, "-c", WORKER, local.scheduler_address]
        workers = [
            subprocess.Popen(command, env=lab.environment(version), cwd=lab.folder)
            for version in versions
        ]
        try:
            lab.wait_until(lambda: len(local.scheduler.workers) == len(workers))
            yield local.scheduler_address, [worker.pid for worker in workers]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_two_dask_workers_give_the_local_runs_despite_sigterm_and_a_killed_worker(lab, undisturbed):
    with cluster(lab, "1.0", "1.0") as (address, workers):
        lab.gate.touch()
        process = lab.start("--scheduler", address)
        lab.held_run()
        process.terminate()
        process.communicate()
        assert process.returncode == 143
        lab.wait_until(lambda: not any(psutil.Process(pid).children() for pid in workers))
        for marker in lab.folder.glob("waiting-*"):
            marker.unlink()
        process = lab.start("--scheduler", address)
        dask_worker, _ = lab.held_run()
        assert dask_worker in workers
        os.kill(dask_worker, signal.SIGKILL)
        lab.gate.unlink()
        lab.finish(process)
    assert lab.stored() == undisturbed.stored()


@pytest.mark.parametrize(
    ("version", "fault"), [("0.9", "has talb-gated 0.9"), (None, "lacks talb-gated")]
)
def test_a_worker_with_other_plugins_is_refused(lab, version, fault):
    with cluster(lab, version) as (address, _):
        process = lab.start("--scheduler", address)
        _, notices = process.communicate()
    assert process.returncode == 2
    assert fault in " ".join(notices.split())
    assert lab.count() == 0


def test_a_worker_that_joins_late_checks_itself():
    with pytest.raises(InputError, match=r"has talbcore .*, and 0\.0\.0 is needed"):
        _run(None, {"talbcore": "0.0.0"}, "comparison")
    with pytest.raises(InputError, match=r"has numpy .*, and this machine has none"):
        _run(None, {"numpy": None}, "comparison")
