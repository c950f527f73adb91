"""A plugin declares a setting once, and it works wherever a problem is read, saved or stored."""

import json

import pytest

import talbcore

PLUGIN = """
from typing import ClassVar

import attrs
import talbcore


@attrs.frozen
class Few:
    'At most so many tasks at a station.'

    name: ClassVar[str] = "few"
    most: int = attrs.field(validator=attrs.validators.ge(1))

    def allows(self, line, task, side):
        return line.task_count(side) < self.most

    def violations(self, problem, solution):
        stations = solution.by_station().items()
        return [f"station {n}{s} is crowded" for (n, s), work in stations if len(work) > self.most]


@talbcore.hookimpl
def talb_rules():
    return [Few]


@talbcore.hookimpl
def talb_settings():
    return [
        talbcore.Setting("most_tasks", "Tasks a worker.", type=int, rules=lambda n: [Few(n)]),
        talbcore.Setting("shares", "Any numbers.", type=float, repeats=True),
        talbcore.Setting(
            "house_rules",
            "A file of limits.",
            read=lambda path: [int(word) for word in path.read_text().split()],
            rules=lambda limits: [f"few:most={min(limits)}"],
        ),
    ]
"""
QUICK = ("-a", "hill-climb", "--max-evaluations", 30, "--seed", 1)


@pytest.fixture
def talb(install, talb_process, tmp_path):
    install("talb-few", PLUGIN)
    (tmp_path / "line.csv").write_text("Task,Time\n" + "".join(f"t{n},1\n" for n in range(8)))
    return talb_process


def test_a_setting_survives_solve_save_and_check(talb, tmp_path):
    plans = ("plan.json", "plan.csv", "plan.xlsx")
    flags = ("--cycle-time", 8, "--most-tasks", 2, "--shares", 0.5, "--shares", 2)
    solved = talb("solve", "line.csv", *flags, *QUICK, "--json", *(f"-o{plan}" for plan in plans))
    result = json.loads(solved.stdout)
    assert result["stations"] == 4
    assert result["problem"]["settings"] == {"most_tasks": 2, "shares": [0.5, 2]}
    assert (result["format"], result["problem"]["rules"]) == (3, [])
    for plan in plans:
        checked = talb("check", "line.csv", plan, "-o", "again.json")
        assert "saved under --most-tasks 2 --shares 0.5 --shares 2.0" in checked.stderr
        assert json.loads((tmp_path / "again.json").read_text())["problem"] == result["problem"]
    stricter = talb("check", "line.csv", "plan.xlsx", "--most-tasks", 1)
    assert (stricter.returncode, "is crowded" in stricter.stdout) == (1, True)
    looser = talb("check", "line.csv", "plan.xlsx", "--most-tasks", 3, "--json")
    assert json.loads(looser.stdout)["rules"] == ["few:most=3"]


def test_a_plan_opens_without_the_file_of_a_setting(talb, tmp_path):
    (tmp_path / "limits.txt").write_text("5 3")
    flags = ("--cycle-time", 8, "--house-rules", "limits.txt")
    assert talb("solve", "line.csv", *flags, *QUICK, "-o", "plan.csv").returncode == 0
    (tmp_path / "limits.txt").unlink()
    assert json.loads(talb("check", "line.csv", "plan.csv", "--json").stdout)["rules"] == [
        "few:most=3"
    ]
    assert "--house-rules: there is no file limits.txt" in talb("solve", "line.csv", *flags).stderr


def test_a_setting_is_a_key_of_experiments_and_survives_the_store(talb, tmp_path):
    pytest.importorskip("talb_compare")
    (tmp_path / "study.toml").write_text(
        "runs = 1\nmax_evaluations = 30\n"
        '[[instances]]\nfiles = "line.csv"\ncycle_time = 8\nmost_tasks = 2\nshares = [0.5]\n'
        '[[methods]]\nalgorithm = "hill-climb"\n'
    )
    assert talb("compare", "study.toml", "--store", "runs.sqlite").returncode == 0
    verified = talb("verify", "runs.sqlite", "--rerun", "all", "--json")
    assert json.loads(verified.stdout)["verified"]
    talb("report", "runs.sqlite", "--lines", "lines")
    (line,) = (json.loads(path.read_text()) for path in (tmp_path / "lines").iterdir())
    assert (line["stations"], line["problem"]["settings"]["most_tasks"]) == (4, 2)


def test_a_setting_is_a_keyword(talb, tmp_path):
    talbcore.registry.cache_clear()
    try:
        plain = talbcore.read(tmp_path / "line.csv", 8)
        problem = talbcore.read(tmp_path / "line.csv", 8, most_tasks="2")
        assert problem == talbcore.amend(plain, most_tasks=2)
        assert problem.fingerprint != plain.fingerprint
        assert talbcore.problem_from_json(talbcore.problem_to_json(problem)) == problem
        assert [rule.most for rule in talbcore.amend(problem, most_tasks=3).rules] == [3]
        for value, cause in (("many", "must be a whole number"), (0, "must be >= 1")):
            with pytest.raises(talbcore.InputError, match=f"--most-tasks: .*{cause}"):
                talbcore.amend(plain, most_tasks=value)
        with pytest.raises(talbcore.InputError, match="Did you mean 'most_tasks'"):
            talbcore.amend(plain, most_task=2)
    finally:
        talbcore.registry.cache_clear()


def test_a_plan_names_the_setting_whose_plugin_is_gone(tmp_path):
    problem = talbcore.generate(5, seed=1)
    saved = talbcore.solve(problem, "rpw").to_json()
    saved["problem"]["settings"] = {"most_tasks": 2}
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    with pytest.raises(talbcore.InputError, match="no setting 'most_tasks' is installed"):
        talbcore.read_saved(tmp_path / "plan.json", problem)
