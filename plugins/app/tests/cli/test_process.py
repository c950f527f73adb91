"""Signals, failing streams and a hostile environment lose no line and show no traceback."""

import json
import os
import subprocess
import sys

import pytest

import talbcore

TERMINATING = '''
import os, signal, attrs, talbcore

@attrs.frozen
class Terminating:
    """Receives SIGTERM once it has a line."""

    name = "terminating"

    def run(self, search):
        search.evaluate(search.random_genome())
        search.notify("farewell")
        os.kill(os.getpid(), signal.SIGTERM)
        while True:
            search.evaluate(search.random_genome())

@talbcore.hookimpl
def talb_algorithms():
    return [Terminating]
'''


@pytest.fixture(autouse=True)
def line(tmp_path):
    talbcore.write_problem(talbcore.generate(60, seed=2, mated_stations=10), tmp_path / "line.txt")


def test_sigterm_saves_the_line(install, talb_process, tmp_path):
    install("talb-terminating", TERMINATING)
    done = talb_process("solve", "line.txt", "-a", "terminating", "-o", "line.json")
    saved = json.loads((tmp_path / "line.json").read_text())
    assert (done.returncode, saved["interrupted"], len(saved["tasks"])) == (143, True, 60)
    assert saved["notices"] == ["farewell"]
    assert "farewell" in done.stderr

    done = talb_process("sweep", "line.txt", "--from", 9, "-a", "terminating", "--json")
    assert (done.returncode, json.loads(done.stdout)["most_efficient"]) == (143, 9)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_behind_a_stream_is_no_missing_line(tmp_path):
    command = [sys.executable, "-m", "talbcore", "solve", "line.txt", "-a", "rpw", "--json"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
        unheard = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=full)
    assert done.returncode == 2
    assert done.stderr.endswith("standard output cannot be written: No space left on device\n")
    assert (unheard.returncode, json.loads(unheard.stdout)["status"]) == (0, "feasible")


@pytest.mark.skipif(os.name != "posix", reason="it needs a POSIX shell")
def test_closed_streams_lose_no_line(tmp_path):
    command = '"$0" -m talbcore solve line.txt -a rpw -o line.json >&- 2>&-'
    done = subprocess.run(["sh", "-c", command, sys.executable], cwd=tmp_path)
    assert (done.returncode, (tmp_path / "line.json").exists()) == (0, True)


def test_disabling_the_jit_gets_a_sentence(talb_process):
    done = talb_process("demo", "-a", "rpw", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 2
    assert done.stderr.startswith("Error: talb's kernels cannot run under NUMBA_DISABLE_JIT")


@pytest.mark.parametrize(
    ("platform", "word", "typed"),
    [
        ("linux", "my line.xlsx", "'my line.xlsx'"),
        ("win32", r"C:\lines\a.xlsx", r"C:\lines\a.xlsx"),
        ("win32", "R&D lines\\", '"R&D lines\\\\"'),
    ],
)
def test_hints_are_quoted_for_the_shell_at_hand(monkeypatch, platform, word, typed):
    monkeypatch.setattr(sys, "platform", platform)
    assert talbcore.quoted(word) == typed
