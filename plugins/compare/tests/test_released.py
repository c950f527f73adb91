"""The store and the experiment file that each release wrote, on two generated instances."""

import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

import talb_compare
import talbcore

RELEASED = Path(__file__).with_name("released")


@pytest.fixture(params=["0.1.0", "0.2.1", "0.3.0"])
def released(request, tmp_path):
    """A release that has no instances of its own used those of the first."""
    shutil.copytree(RELEASED / "instances", tmp_path / "instances")
    return shutil.copytree(RELEASED / request.param, tmp_path, dirs_exist_ok=True)


def rows(store):
    with closing(sqlite3.connect(store)) as connection:
        query = "SELECT seed, status, cycle_time, stations, evaluations FROM runs"
        return sorted(connection.execute(query))


def test_the_store_is_reported_on_whole_and_left_untouched(released, talb):
    store = released / "runs.sqlite"
    before = store.read_bytes()
    shown = talb("report", store, "--json", "--lines", released, "-o", released / "report.md")
    report = json.loads(shown.stdout)
    keys = ("seed", "status", "cycle_time", "stations", "evaluations")
    assert sorted(tuple(map(run.get, keys)) for run in report["runs"]) == rows(store)
    assert (len(report["runs"]), report["pending"]) == (8, 0)
    for name in ("g1", "g2"):
        problem = talbcore.read(released / "instances" / f"{name}.txt")
        lines = [talbcore.read_solution(it, problem) for it in released.glob(f"{name}*.line.json")]
        assert lines
        assert not any(talbcore.check(problem, line) for line in lines)
    assert store.read_bytes() == before


def test_the_store_can_be_added_to_and_its_experiment_run_again(released):
    pytest.importorskip("talb_ga")
    if "nsga2" in (released / "study.toml").read_text():
        pytest.importorskip("talb_pymoo")
    store = released / "runs.sqlite"
    old = talb_compare.report(store).runs
    shutil.copy(released / "study.toml", released / "again.toml")
    new = talb_compare.run_experiment(released / "again.toml", store=store, quiet=True).runs
    keys = ("instance", "method", "seed")
    assert [list(map(run.get, keys)) for run in new] == [list(map(run.get, keys)) for run in old]
    assert all(run["stations"] for run in new)
    with closing(sqlite3.connect(store)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (4,)
    assert len(rows(store)) in (8, 16)  # Runs are reused only under the same versions.
    assert talb_compare.report(store, "study").runs == old


@pytest.mark.parametrize("released", ["0.3.0"], indirect=True)
def test_a_store_with_its_instances_verifies(released, talb):
    store = released / "runs.sqlite"
    before = store.read_bytes()
    shown = talb("verify", store)
    assert shown.exit_code == 0
    assert "Verified: 8 runs stored; 8 agree, 0 differ, 0 unchecked." in shown.stdout
    assert store.read_bytes() == before


@pytest.mark.parametrize("released", ["0.1.0", "0.2.1"], indirect=True)
def test_verify_checks_what_it_can_and_says_what_the_store_lacks(released, talb):
    store = released / "runs.sqlite"
    before = store.read_bytes()
    shown = talb("verify", store, "--rerun", "all")
    assert shown.exit_code == 1
    assert "Unchecked: 8 runs: the store lacks their instances" in shown.stdout
    assert "0 agree, 0 differ, 8 unchecked" in shown.stdout
    assert store.read_bytes() == before
    with closing(sqlite3.connect(store)) as connection, connection:
        connection.execute("UPDATE runs SET stations = stations - 1 WHERE rowid = 1")
    assert talb_compare.verify(store)["differ"] == 1


@pytest.fixture
def rounded(tmp_path):
    """Release 0.3.0 wrote it under `walk`, at a pace that gives no whole ticks."""
    pytest.importorskip("talb_rules")
    return shutil.copy(RELEASED / "0.3.0-rounded" / "runs.sqlite", tmp_path)


def test_a_store_with_rounded_figures_verifies(rounded):
    found = talb_compare.verify(rounded)
    assert (found["verified"], found["agree"]) == (True, 4)


@pytest.mark.parametrize("change", [-0.001, 0.1])
def test_rounding_excuses_no_other_figure(rounded, change):
    with closing(sqlite3.connect(rounded)) as sql, sql:
        for row, text, blob in sql.execute("SELECT rowid, trace, result FROM runs").fetchall():
            trace, result = json.loads(text), json.loads(zlib.decompress(blob))
            for step in trace:
                step[6 if "front" in result else 3] += change
            for point in result.get("front", {}).get("points", ()):
                point["values"][0] += change
            cells = json.dumps(trace), zlib.compress(json.dumps(result).encode()), row
            sql.execute("UPDATE runs SET trace = ?, result = ? WHERE rowid = ?", cells)
    assert talb_compare.verify(rounded)["differ"] == 4
