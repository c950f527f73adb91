"""Runs that go wrong, and runs that only seem to. The algorithms here belong to no package."""

import os
import queue
import subprocess
import sys
import threading
import time
from typing import ClassVar

import attrs
import numba.core.compiler_lock
import pytest

import talb_compare

HOG = "import time\nend = time.time() + 2\nprint(flush=True)\nwhile time.time() < end: pass"


@attrs.frozen
class Unruly:
    name: ClassVar[str] = "unruly"
    habit: str

    def run(self, search):
        search.evaluate(search.random_genome())
        match self.habit:
            case "raises":
                raise ZeroDivisionError("on purpose")
            case "dies":
                os._exit(7)
            case "sleeps":
                time.sleep(1000)
            case "dozes":
                while True:
                    time.sleep(0.01)
            case "spins":
                while True:
                    pass
            case "prints":
                print("chatter")
            case "compiles":
                with numba.core.compiler_lock.global_compiler_lock:
                    time.sleep(1.2)
            case "plods":
                for _ in range(12):
                    time.sleep(0.1)
                    search.checkpoint()
            case "starves":
                os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
                with subprocess.Popen([sys.executable, "-c", HOG], stdout=subprocess.PIPE) as rival:
                    rival.stdout.readline()
                    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
                    started = time.time()
                    while time.time() < started + 1.5:
                        pass


def outcomes(problem, habits, **options):
    report = talb_compare.compare(
        problem, map(Unruly, habits), runs=1, patience=0.7, quiet=True, **options
    )
    return dict(zip(habits, report.runs, strict=True)), report


def test_failures_are_recorded_and_the_other_runs_go_on(generated, tmp_path):
    habits = ["raises", "dies", "sleeps", "spins", "prints", "compiles", "plods"]
    options = {"max_evaluations": 10, "store": tmp_path / "runs.sqlite", "workers": 2}
    runs, report = outcomes(generated(30), habits, **options)
    assert [run["status"] for run in runs.values()] == ["failed"] * 4 + ["feasible"] * 3
    assert "on purpose" in runs["raises"]["error"]
    assert "Traceback" in runs["raises"]["error"]
    assert "killed its worker twice (exit status 7)" in runs["dies"]["error"]
    assert "hung" in runs["sleeps"]["error"]
    assert "hung" in runs["spins"]["error"]
    assert "4 runs failed" in repr(report)
    assert outcomes(generated(30), habits, **options)[0] == runs


def test_a_run_that_dozes_past_its_cpu_budget_fails(generated):
    runs, _ = outcomes(generated(30), ["dozes"], cpu_limit=0.1)
    assert "past its budget" in runs["dozes"]["error"]


@pytest.mark.skipif(sys.platform != "linux", reason="sets Linux scheduling policies")
def test_a_starved_run_does_not_fail_even_behind_a_launcher(generated, tmp_path, monkeypatch):
    # On Windows, a virtual environment's python.exe starts the real one and waits for it.
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    run = outcomes(generated(30), ["starves"], max_evaluations=10)[0]["starves"]
    assert run["status"] == "feasible"
    assert run["seconds"] >= 1.5


def test_the_main_thread_never_waits_without_a_timeout(generated, monkeypatch):
    """On Windows, Ctrl-C cannot end such a wait."""
    timeouts = []

    def wait(condition, timeout=None, original=threading.Condition.wait):
        starting = sys._getframe(2).f_code.co_name == "start"
        if threading.current_thread() is threading.main_thread() and not starting:
            timeouts.append(timeout)
        return original(condition, timeout)

    monkeypatch.setattr(queue, "SimpleQueue", queue.Queue)
    monkeypatch.setattr(threading.Condition, "wait", wait)
    outcomes(generated(30), ["prints"], max_evaluations=10)
    assert timeouts
    assert None not in timeouts
