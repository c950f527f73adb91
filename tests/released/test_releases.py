"""What was written against a release, or stored with it, keeps working.

Each folder here holds what one release offered and wrote, and is never edited. Its programs are run
by `tests/test_docs.py`, and its experiment store is opened in `plugins/compare/tests`.
"""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import talbcore
import talbcore.testing
from talb_app._cli import talb
from talbcore._plugins.registry import Registry

HERE = Path(__file__).parent
PLUGINS = sorted(HERE.glob("*/plugins/*.py"))
# A scaffold that the next release wrote alike, but for its API version, is put to work only once.
DISTINCT = {
    re.sub(r"TALB_API = \d+|#.*|\s", "", path.read_text()): path for path in PLUGINS
}.values()


def title(path):
    return str(path.relative_to(HERE))


def stored(name):
    release, file = name.split("/")
    return HERE / release / "stored" / file


def has_name(item):
    path, argument, position = re.fullmatch(r"([\w.]+)(?:\((\w+)\))?(?: at (\d+))?", item).groups()
    owner, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(owner)
    if name not in getattr(owner, "__all__", dir(owner)):
        return False
    arguments = list(inspect.signature(getattr(owner, name)).parameters) if argument else [None]
    return argument in (arguments[int(position) :][:1] if position else arguments)


def has_flag(name, flag=None):
    context = click.Context(talb, help_option_names=["-h", "--help"])
    command = talb.get_command(context, name)
    options = command.get_params(context) if command else []
    flags = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
    return command is not None and flag in {None, *flags}


def has_component(kinds, spec):
    kind, (name, _, parameter) = kinds.removesuffix("s"), spec.partition(":")
    if name not in talbcore.registry().names(kind):
        return False
    component = talbcore.registry().entry(kind, name).component
    return parameter in {"", *inspect.signature(component).parameters}


def is_offered(item):
    first, *rest = item.split()
    if "." in first:
        return has_name(item)
    return has_flag(*rest) if first == "talb" else has_component(first, *rest)


@pytest.mark.parametrize("surface", sorted(HERE.glob("*/surface.txt")), ids=title)
def test_everything_is_still_offered(surface):
    items = surface.read_text().splitlines()
    assert [item for item in items if not is_offered(item)] == []


@pytest.mark.parametrize(
    "item",
    [
        "talbcore.Search.fly",
        "talbcore.solve(problem) at 1",
        "talbcore.solve(luck)",
        "talb solve --luck",
        "talb fly",
        "algorithms sa:luck",
    ],
)
def test_a_loss_would_be_noticed(item):
    assert not is_offered(item)


@pytest.mark.parametrize(
    ("name", "fingerprint"),
    [
        ("0.1.0/line.csv", "c1cc0aaaf15f548e"),
        ("0.1.0/line.xlsx", "c1cc0aaaf15f548e"),
        ("0.1.0/mixed.xlsx", "d32fbae7744c2b61"),
        ("0.1.0/tagged.txt", "cd8a92a07f3ebd76"),
        ("0.2.1/line.csv", "a94d7748c6ead3d5"),
        ("0.3.0/line.csv", "31a069f8d1a163d9"),
    ],
)
def test_a_problem_opens_whole(name, fingerprint):
    assert talbcore.read(stored(name)).fingerprint == fingerprint


def test_what_a_fingerprint_leaves_out_opens_too():
    for name in ("line.csv", "line.xlsx", "mixed.xlsx"):
        problem = talbcore.read(stored(f"0.1.0/{name}"))
        assert (problem.unit, problem.tasks[5].name) == ("s", "Lift cab, left")
    assert (problem.models, problem.demands) == (("Standard", "Long"), (200, 80))
    problem = talbcore.read(stored("0.2.1/line.csv"))
    assert {"Strain", "Tool", "Take rate", "Position"} <= problem.tasks[7].data.keys()
    assert (problem.labels("Take rate")[7], problem.labels("Position")[7]) == ("60%", "front")


@pytest.mark.parametrize(
    ("name", "instance", "solution"),
    [
        *(
            (f"{release}/{file}", "line.csv", "solution.json")
            for release in ("0.1.0", "0.2.1")
            for file in ("solution.json", "plan.csv", "plan.xlsx")
        ),
        ("0.1.0/tagged-solution.json", "tagged.txt", "tagged-solution.json"),
    ],
)
def test_a_line_opens_whole(name, instance, solution):
    saved = json.loads(stored(name).with_name(solution).read_text())
    given = {"cycle_time": saved["cycle_time"]} if instance == "line.csv" else {}
    rules = saved["problem"].get("rules", [])
    problem = talbcore.read(stored(name).with_name(instance), rules=rules, **given)
    assert problem.fingerprint == saved["problem"]["fingerprint"]
    line = talbcore.read_solution(stored(name), problem)
    assert talbcore.check(problem, line) == []
    assert (line.cycle_time, line.stations) == (saved["cycle_time"], saved["stations"])
    assert {(p.task, p.mated_station, p.side, p.start) for p in line.placements} == {
        (t["id"], t["mated_station"], t["side"], tuple(t["start"])) for t in saved["tasks"]
    }


@pytest.mark.parametrize("file", ["solution.json", "plan.csv", "plan.xlsx"])
def test_a_line_is_still_held_to_the_rules_that_it_was_saved_under(file, tmp_path):
    instance, heavier = stored("0.2.1/line.csv"), tmp_path / "line.csv"
    heavier.write_text(instance.read_text().replace(",6,hoist,", ",8,hoist,"))
    for path, status in ((instance, 0), (heavier, 1)):
        arguments = ["check", str(path), str(instance.with_name(file)), "--cycle-time", "100"]
        assert CliRunner().invoke(talb, arguments).exit_code == status


def as_saved_by_0_3():
    return talbcore.read(
        stored("0.3.0/line.csv"),
        cycle_time=100,
        overload="25%",
        rules=["walk:column=Position", "change:column=Tool,time=2", "close:stations=3R"],
        at_most={"peak:column=Strain": 12},
    )


@pytest.mark.parametrize("file", ["solution.json", "plan.csv", "plan.xlsx"])
def test_a_line_with_an_overload_and_added_time_opens_whole(file):
    saved, problem = json.loads(stored("0.3.0/solution.json").read_text()), as_saved_by_0_3()
    assert problem.fingerprint == saved["problem"]["fingerprint"]
    assert problem.labels("Skill")[0] == "axle"
    line = talbcore.read_solution(stored(f"0.3.0/{file}"), problem)
    assert talbcore.check(problem, line) == []
    assert (line.cycle_time, line.stations) == (saved["cycle_time"], saved["stations"])
    assert {(p.task, p.mated_station, p.side, *map(float, p.start)) for p in line.placements} == {
        (t["id"], t["mated_station"], t["side"], *t["start"]) for t in saved["tasks"]
    }


@pytest.mark.parametrize("file", ["solution.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize(
    ("old", "new", "status"),
    [("", "", 0), (",6,hoist,1,", ",13,hoist,1,", 1), (",6,hoist,1,", ",6,hoist,90,", 1)],
    ids=["as saved", "over the cap", "too far to walk"],
)
def test_a_line_is_still_held_to_its_cap_and_its_walking(file, old, new, status, tmp_path):
    instance = tmp_path / "line.csv"
    instance.write_text(stored("0.3.0/line.csv").read_text().replace(old, new))
    arguments = ["check", str(instance), str(stored(f"0.3.0/{file}"))]
    assert CliRunner().invoke(talb, arguments).exit_code == status


@pytest.fixture
def load(install):
    """Installs a plugin of a release, and returns its one component."""

    def component(path):
        name, kind = path.stem.replace("_", "-"), path.stem.removeprefix("old_")
        install(name, path.read_text())
        return Registry().entry(kind.replace("builder", "algorithm"), name).component

    return component


@pytest.mark.parametrize("path", PLUGINS, ids=title)
def test_a_plugin_loads_and_conforms(path, load):
    component = load(path)
    if path in DISTINCT:
        talbcore.testing.conform(component)


def test_a_method_that_builds_lines_still_obeys_a_rule_and_serves_a_goal(load):
    builder, rule, goal = (
        load(HERE / "0.2.1" / "plugins" / f"old_{kind}.py")
        for kind in ("builder", "rule", "objective")
    )
    plain = talbcore.generate(12, seed=1, cycle_time=1000)
    problem = talbcore.amend(plain, rules=[rule(most=2)], then=[goal])
    result = talbcore.solve(problem, builder, seed=1, max_evaluations=20)
    assert max(map(len, result.solution.by_station().values())) == 2
    assert list(result.goals) == ["old-objective"]


def test_a_plugin_keeps_a_name_that_talb_took_later(install):
    source = (HERE / "0.1.0" / "plugins" / "old_objective.py").read_text()
    install("old-objective", source.replace('"old-objective"', '"smoothness"'))
    registry = Registry()
    assert not registry.broken
    assert registry.entry("objective", "smoothness").package == "old-objective"
    assert registry.entry("objective", "talbcore/smoothness").package == "talbcore"
