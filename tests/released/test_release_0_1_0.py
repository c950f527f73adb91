"""What was written against release 0.1.0, or stored with it, keeps working.

`0.1.0/` holds what that release offered and wrote, and is never edited. Its programs are run by
`tests/test_docs.py`, and its experiment store is opened in `plugins/compare/tests`.
"""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import click
import pytest

import talbcore
import talbcore.testing
from talbcore._cli import talb
from talbcore._plugins.registry import Registry

RELEASE = Path(__file__).with_name("0.1.0")
STORED = RELEASE / "stored"
KINDS = ("algorithm", "decoder", "objective", "operator", "encoding")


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


def test_everything_is_still_offered():
    items = (RELEASE / "surface.txt").read_text().splitlines()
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
        ("line.csv", "c1cc0aaaf15f548e"),
        ("line.xlsx", "c1cc0aaaf15f548e"),
        ("mixed.xlsx", "d32fbae7744c2b61"),
        ("tagged.txt", "cd8a92a07f3ebd76"),
    ],
)
def test_a_problem_opens_whole(name, fingerprint):
    problem = talbcore.read(STORED / name)
    assert problem.fingerprint == fingerprint
    if name != "tagged.txt":  # The fingerprint leaves out names, units and demands.
        assert (problem.unit, problem.tasks[5].name) == ("s", "Lift cab, left")
    if name == "mixed.xlsx":
        assert (problem.models, problem.demands) == (("Standard", "Long"), (200, 80))


@pytest.mark.parametrize("name", ["solution.json", "plan.csv", "plan.xlsx", "tagged-solution.json"])
def test_a_line_opens_whole(name):
    if name.startswith("tagged"):
        problem, stored = talbcore.read(STORED / "tagged.txt"), STORED / name
    else:
        problem, stored = talbcore.read(STORED / "line.csv", 90), STORED / "solution.json"
    line, saved = talbcore.read_solution(STORED / name, problem), json.loads(stored.read_text())
    assert talbcore.check(problem, line) == []
    assert (line.cycle_time, line.stations) == (saved["cycle_time"], saved["stations"])
    assert {(p.task, p.mated_station, p.side, p.start) for p in line.placements} == {
        (t["id"], t["mated_station"], t["side"], tuple(t["start"])) for t in saved["tasks"]
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_scaffold_loads_and_conforms(kind, install):
    install(f"old-{kind}", (RELEASE / "plugins" / f"old_{kind}.py").read_text())
    component = Registry().entry(kind, f"old-{kind}").component
    talbcore.testing.conform(component)


def test_a_plugin_keeps_a_name_that_talb_took_later(install):
    source = (RELEASE / "plugins" / "old_objective.py").read_text()
    install("old-objective", source.replace('"old-objective"', '"smoothness"'))
    registry = Registry()
    assert not registry.broken
    assert registry.entry("objective", "smoothness").package == "old-objective"
    assert registry.entry("objective", "talbcore/smoothness").package == "talbcore"
