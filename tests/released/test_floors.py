"""A plugin uses nothing of the core that the oldest release which it asks for lacks."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PROJECTS = sorted(HERE.parents[1].glob("plugins/*/pyproject.toml"))
SURFACES = {
    tuple(map(int, path.parent.name.split("."))): {
        item for item in path.read_text().split() if re.fullmatch(r"talbcore[\w.]+(\(\w+\))?", item)
    }
    for path in HERE.glob("*/surface.txt")
}


def floor_of(project):
    needs = " ".join(tomllib.loads(project.read_text())["project"]["dependencies"])
    return tuple(map(int, re.search(r"talbcore>=([\d.]+)", needs)[1].split(".")))


def core_name(node, imported):
    if isinstance(node, ast.Name):
        return imported.get(node.id)
    if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "talbcore":
        return f"talbcore.{node.attr}"
    return None


def members_in(surface):
    """The methods, properties and fields of the core's classes."""
    return set(re.findall(r"talbcore\.[A-Z]\w*[.(](\w+)", " ".join(surface)))


def too_new(sources, floor):
    """Names and arguments of the core, and members that only later classes of it have."""
    releases = [release for release in SURFACES if release >= floor]
    if not releases:
        return set()  # It asks for the coming release.
    offered, used, members, own = SURFACES[min(releases)], set(), set(), set()
    for nodes in (list(ast.walk(ast.parse(source))) for source in sources):
        imports = [it for it in nodes if isinstance(it, ast.ImportFrom) and it.module == "talbcore"]
        imported = {a.asname or a.name: f"talbcore.{a.name}" for it in imports for a in it.names}
        used |= {core_name(node, imported) for node in nodes} - {None}
        for node in nodes:
            if isinstance(node, ast.Call) and (name := core_name(node.func, imported)):
                arguments = {f"{name}({keyword.arg})" for keyword in node.keywords}
                used |= arguments & SURFACES[max(SURFACES)]
            elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load):
                members.add(node.attr)
            elif isinstance(getattr(node, "ctx", None), ast.Store):
                own.add(getattr(node, "attr", None) or getattr(node, "id", None))
            elif isinstance(node, ast.FunctionDef):
                own.add(node.name)
    later = members_in(SURFACES[max(SURFACES)]) - members_in(offered)
    return (used - offered) | ((members - own) & later)


@pytest.mark.parametrize("project", PROJECTS, ids=lambda path: path.parent.name)
def test_a_plugin_asks_for_the_core_that_it_needs(project):
    sources = [path.read_text("utf-8") for path in project.parent.glob("talb_*/**/*.py")]
    assert sources
    assert too_new(sources, floor_of(project)) == set()


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("from talbcore import Turn as T\nT", "talbcore.Turn"),
        ("talbcore.steps(problem, line)", "talbcore.steps"),
        ("talbcore.amend(problem, overload='5%')", "talbcore.amend(overload)"),
        ("search.problem.overload", "overload"),
    ],
)
def test_a_floor_that_is_too_low_would_be_noticed(source, found):
    assert found in too_new([source], (0, 2))
    assert too_new([source], (0, 3)) == set()
