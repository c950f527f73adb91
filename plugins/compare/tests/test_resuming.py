"""However a comparison is carried out, it gives the same runs."""

import os
import signal
import sqlite3
from contextlib import closing

import psutil
import pytest

import talbcore

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_stored_run_is_what_solve_gives_for_its_seed(undisturbed, instances):
    runs = undisturbed.printed["runs"]
    assert len(runs) == 18
    assert len({run["seed"] for run in runs}) == 9
    assert len({run["cycle_time"] for run in runs}) > 4
    for run in (run for run in runs if run["method"] == "hill-climb"):
        problem = talbcore.read(instances / f"{run['instance']}.txt")
        result = talbcore.solve(problem, "hill-climb", seed=run["seed"], max_evaluations=300)
        assert (result.cycle_time, result.stations) == (run["cycle_time"], run["stations"])


def test_two_workers_give_the_runs_of_one_even_if_one_is_killed(lab, undisturbed):
    lab.gate.touch()
    process = lab.start("--workers", "2")
    _, worker = lab.held_run()
    os.kill(worker, signal.SIGKILL)
    lab.gate.unlink()
    lab.finish(process)
    assert lab.stored() == undisturbed.stored()


def hear_ctrl_c():
    """A test run in the background would hand down its deafness."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def stop_midway(lab, sent):
    """Returns the exit status, once the worker has gone too."""
    lab.gate.touch()
    process = lab.start(process_group=0, preexec_fn=hear_ctrl_c)
    _, worker = lab.held_run()
    lab.wait_until(lambda: lab.count() == 5)
    os.killpg(process.pid, sent)
    process.communicate()
    lab.wait_until(lambda: has_ended(worker))
    lab.gate.unlink()
    return process.returncode


def test_a_comparison_killed_midway_resumes(lab, undisturbed):
    assert stop_midway(lab, signal.SIGKILL) == -signal.SIGKILL
    _, notices = lab.finish(lab.start())
    assert "5 runs stored, 13 to do" in notices
    assert lab.stored() == undisturbed.stored()


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interruption_stores_no_half_done_run(lab, sent, status):
    assert stop_midway(lab, sent) == status
    assert lab.count() == 5


def test_waiting_for_a_locked_store_is_announced_and_can_be_interrupted(lab, undisturbed):
    lab.store.write_bytes(undisturbed.store.read_bytes())
    with closing(sqlite3.connect(lab.store)) as other:
        other.execute("BEGIN EXCLUSIVE")
        impatient, patient = lab.start(preexec_fn=hear_ctrl_c), lab.start("--dry-run")
        for process in (impatient, patient):
            assert "runs.sqlite is locked by another process" in process.stderr.readline()
        impatient.send_signal(signal.SIGINT)
        impatient.communicate(timeout=60)
        assert impatient.returncode == 130
    assert "18 runs stored" in patient.communicate()[0]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_the_log_and_the_output_loses_no_run(lab):
    with open("/dev/full", "w") as full:
        assert lab.start("--runs", "1", stdout=full, stderr=full).wait() not in (0, 1)
        assert lab.count() == 6
        process = lab.start("--runs", "1", stdout=full)
        _, notices = process.communicate()
    assert process.returncode == 2
    assert "No space left" in notices
    assert "Traceback" not in notices


def test_another_plugin_version_reuses_only_the_other_methods_runs(undisturbed):
    output, _ = undisturbed.start("--dry-run", version="1.1").communicate()
    assert "9 runs stored, 9 to do" in output


def test_a_plugin_edited_in_place_is_pointed_out_and_can_be_rerun(lab, undisturbed):
    lab.store.write_bytes(undisturbed.store.read_bytes())
    lab.environment()
    with (lab.folder / "site-1.0" / "talb_gated.py").open("a") as source:
        source.write("# edited\n")
    output, _ = lab.start("--dry-run").communicate()
    assert "18 runs stored, 0 to do" in output
    assert "gated was edited after" in output
    output, _ = lab.start("--dry-run", "--rerun", "gat*").communicate()
    assert "9 runs stored, 9 to do" in output
