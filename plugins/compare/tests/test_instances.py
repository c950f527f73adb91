"""`talb instances`. Clones come from local repositories, to which git is redirected."""

import shutil
import subprocess
from pathlib import Path

import pytest

import talbcore
from talb_compare._instances import _SETS
from talb_compare._planning.reading import read_experiment
from talbcore import InputError

EXPERIMENTS = Path(__file__).parents[3] / "docs" / "experiments"


def fingerprints(folder):
    return {path.name: talbcore.read(path).fingerprint for path in folder.glob("*.txt")}


@pytest.fixture(autouse=True)
def remote(tmp_path, monkeypatch):
    folder = tmp_path / "remote"
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file")
    monkeypatch.setenv("GIT_CONFIG_COUNT", "1")
    monkeypatch.setenv("GIT_CONFIG_KEY_0", f"url.{folder.as_uri()}/.insteadOf")
    monkeypatch.setenv("GIT_CONFIG_VALUE_0", "https://github.com/zixiangliwust/")
    return folder


@pytest.fixture
def stand_ins(remote):
    """The repositories' folders, with made-up lines under the names that are needed."""
    names = {
        "ALBP2": [*_SETS["li2016"], *_SETS["strained"]["names"]],
        "ALBP1": _SETS["mixed"]["names"] + _SETS["zoned"]["names"],
    }
    for kind, wanted in names.items():
        (folder := remote / f"Instances_Two_sided_{kind}" / "Instances").mkdir(parents=True)
        for size, goal in (name[1:].split("_") for name in wanted):
            count = int(size.split("x")[0])
            tasks = [talbcore.Task(task + 1, 4 if count > 24 else 1) for task in range(count)]
            goals = {"cycle_time" if kind == "ALBP1" else "mated_stations": int(goal)}
            problem = talbcore.Problem(tasks, **goals)
            talbcore.write_problem(problem, folder / f"P{len(tasks)}_{goal}.txt")
    (folder := remote / "Instances_SALBP1" / "Instances").mkdir(parents=True)
    for name in ("instance_n=1000_76", "instance_n=20_1", "P70_207_TONGE"):
        (folder / f"{name}.txt").write_text(name)
    return remote


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_cloning_gives_what_a_local_copy_gives(talb, stand_ins, tmp_path):
    with pytest.raises(InputError, match=r"ALBP1 could not be cloned \(.+\). --from"):
        talb("instances", tmp_path / "cloned")
    for repository in stand_ins.iterdir():
        for words in ("init", "add .", "-c user.name=t -c user.email=t@t commit -m instances"):
            subprocess.run(["git", *words.split()], cwd=repository, check=True)
    assert "14 instances, generated" in talb("instances", tmp_path / "cloned").stdout
    talb("instances", tmp_path / "copied", "--from", stand_ins)
    cloned, copied = (
        {path.parts[-2:]: path.read_bytes() for path in (tmp_path / name).glob("*/*")}
        for name in ("cloned", "copied")
    )
    assert cloned == copied
    one_sided = {name for folder, name in cloned if folder == "one-sided"}
    assert one_sided == {"P1000_OTTO_76.txt", "P70_207_TONGE.txt"}
    mixed = talbcore.read(tmp_path / "cloned" / "mixed" / "P205x5_1133.txt")
    assert {max(task.times) for task in mixed.tasks} == {4}
    assert {time for task in mixed.tasks for time in task.times} == {0, 2, 3, 4}
    assert mixed.fingerprint == "424454d8fcce94fd", "the generated set must never change"
    strained = talbcore.read(tmp_path / "cloned" / "strained" / "P205_8.csv")
    assert (strained.mated_stations, strained.numbers("Strain").sum()) == (8, 924)


def test_nothing_is_written_from_a_faulty_copy_or_over_another_file(talb, stand_ins, tmp_path):
    mine = tmp_path / "sets" / "mixed" / "P9x2_4.txt"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    with pytest.raises(InputError, match=r"P9x2_4\.txt: this would be replaced"):
        talb("instances", tmp_path / "sets", "--from", stand_ins)
    next(stand_ins.glob("*ALBP2/*/P9_2.txt")).unlink()
    with pytest.raises(InputError, match="lacks type2/P9_2"):
        talb("instances", tmp_path / "sets", "--from", stand_ins)
    with pytest.raises(InputError, match="has no instances in Instances_Two_sided_ALBP1"):
        talb("instances", tmp_path / "sets", "--from", mine.parent)
    assert (list((tmp_path / "sets").glob("*/*")), mine.read_text()) == ([mine], "mine")


def test_the_sets_are_the_benchmarks_and_serve_every_experiment(talb, benchmarks, needed, tmp_path):
    talb("instances", tmp_path, "--from", benchmarks)
    for name in ("restricted", "restricted-strict"):
        assert fingerprints(tmp_path / name) == fingerprints(benchmarks / name)
    assert fingerprints(tmp_path / "mixed").keys() == fingerprints(benchmarks / "mixed").keys()
    assert fingerprints(tmp_path / "zoned")["P205_1133.txt"] == "816cba625444f5ec"
    shutil.copytree(needed(benchmarks.parent / "staff" / "robots"), tmp_path / "robots")
    studies = [read_experiment(file, tmp_path, {}) for file in EXPERIMENTS.glob("*.toml")]
    assert studies
    assert all(study.cases and study.entrants for study in studies)
