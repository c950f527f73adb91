"""Fixtures for the core's tests and the plugins'."""

import collections
import copy
import functools
import json
import os
import posixpath
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import attrs
import hypothesis
import numpy as np
import pytest

import talbcore

SHARED = Path(os.environ.get("TALB_SHARED", Path(__file__).resolve().parent.parent / "shared"))

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public instances, which the project does not carry."""
    if not (SHARED / "benchmarks").is_dir():
        pytest.skip("the benchmark instances are absent; TALB_SHARED names their parent folder")
    return SHARED / "benchmarks"


@pytest.fixture(scope="session")
def needed():
    """Returns a path among the shared files, and skips the test if nothing is there."""

    def present(path):
        if not path.exists():
            pytest.skip(f"{path} is absent; `talb instances` does not make it")
        return path

    return present


@pytest.fixture
def outside_check(tmp_path):
    """Asserts that the checker that comes with the benchmarks accepts a result."""
    tool = SHARED / "tools" / "check_solution.py"
    if not tool.is_file():
        pytest.skip("the outside checker is absent; TALB_SHARED names the folder with tools/")

    def run(instance, result):
        solution = tmp_path / "solution.json"
        solution.write_text(json.dumps(result.to_json()))
        command = [sys.executable, "-S", tool, instance, solution]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.stdout.strip() == "valid", f"{instance}: {done.stdout}{done.stderr}"

    return run


@pytest.fixture
def watch(monkeypatch):
    """Runs an algorithm on a generated line, and returns what it asked of `Search`.

    That is a list of (*arguments, answer) for each method, and for each move such as `swap+insert`.
    Costs are not refreshed, so that they stay what the algorithm saw.
    """
    calls = collections.defaultdict(list)

    def recorded(name, function, skip=0):
        def call(*arguments, **keywords):
            seen = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments[skip:]]
            answer = function(*arguments, **keywords)
            calls[name].append((*seen, copy.copy(answer)))
            return answer

        return call

    for name in ("evaluate", "evaluate_all", "draw_orders", "genome_from_keys"):
        monkeypatch.setattr(
            talbcore.Search, name, recorded(name, getattr(talbcore.Search, name), 1)
        )
    operator = talbcore.Search.operator
    monkeypatch.setattr(
        talbcore.Search,
        "operator",
        lambda search, *names: recorded("+".join(names), operator(search, *names)),
    )

    def run(algorithm, evaluations):
        calls.clear()
        result = talbcore.solve(
            run.problem, algorithm, seed=1, max_evaluations=evaluations, iterative=False
        )
        assert result.evaluations == evaluations
        return calls.copy()

    run.problem = talbcore.generate(60, seed=2, order_strength=0.4, mated_stations=10)
    return run


@pytest.fixture
def within_run():
    """Calls `function(search)` as a run's algorithm, and returns its answer and the result.

    By default costs are not refreshed, so that they stay what the function saw.
    """

    def run(problem, function, seed=1, iterative=False, **parts):
        answers = []

        @attrs.frozen
        class Probe:
            name = "probe"

            def run(self, search):
                answers.append(function(search))

        result = talbcore.solve(
            problem, Probe(), seed=seed, max_evaluations=10**7, iterative=iterative, **parts
        )
        assert answers, "the run ended before the function did"
        return answers[0], result

    return run


@pytest.fixture
def decoded(within_run):
    """The cost of one task order (by default the problem's), and its line as `{"1L": "a b"}`."""

    def run(problem, order=None, **parts):
        ids = [task.id for task in problem.tasks]
        genome = np.array([ids.index(task) for task in (order.split() if order else ids)])
        cost, result = within_run(problem, lambda search: search.evaluate(genome).cost, **parts)
        stations = result.solution.by_station() if result.solution else {}
        return cost, {
            f"{number}{side}": " ".join(placement.task for placement in work)
            for (number, side), work in stations.items()
        }

    return run


@pytest.fixture
def published(decoded):
    """`decoded` as a paper has it: without the core's foresight."""
    return functools.partial(decoded, foresight=False)


@pytest.fixture(scope="session")
def line_of():
    """Makes a problem whose tasks are written as `a:3L b:1E`."""

    def problem(text, precedence=(), **rest):
        tasks = [talbcore.Task(word[0], int(word[2:-1]), word[-1]) for word in text.split()]
        return talbcore.Problem(tasks, precedence, **rest)

    return problem


@pytest.fixture(scope="session")
def sound_workbook():
    """Asserts that the parts of an .xlsx file agree, and returns its texts as Excel shows them.

    Excel offers to repair a workbook whose parts contradict each other, where other programs
    open it without a word.
    """

    def check(path):
        with zipfile.ZipFile(path) as archive:
            parts = {
                name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()
            }
        _check_links(parts)
        _check_names(parts)
        for name, part in parts.items():
            if part.tag.endswith("}worksheet"):
                _check_panes(name, part)
                _check_grid(name, part, len(parts["xl/styles.xml"].find("{*}cellXfs")))
        texts = (t.text or "" for part in parts.values() for t in part.iterfind(".//{*}t"))
        return [re.sub("_x([0-9A-Fa-f]{4})_", lambda m: chr(int(m[1], 16)), t) for t in texts]

    return check


def _check_links(parts):
    for name in (name for name in parts if name.endswith(".rels")):
        for link in parts[name]:
            target = posixpath.normpath(posixpath.join("/", name, "../..", link.get("Target")))
            assert target[1:] in parts, f"{name} links to {target}, which is missing"


def _check_names(parts):
    """Of the sheets, and where print areas and charts refer to them."""
    book = parts["xl/workbook.xml"]
    sheets = [sheet.get("name") for sheet in book.iterfind(".//{*}sheet")]
    assert len({name.casefold() for name in sheets}) == len(sheets)
    assert all(re.fullmatch(r"[^\\/?*:\[\]]{1,31}", name) for name in sheets)
    names = book.findall(".//{*}definedName")
    assert len({(name.get("name"), name.get("localSheetId")) for name in names}) == len(names)
    for name in names:
        assert sheets[int(name.get("localSheetId"))] in name.text
    charts = (part for name, part in parts.items() if name.startswith("xl/charts/"))
    for formula in (formula for chart in charts for formula in chart.iterfind(".//{*}f")):
        assert formula.text.rpartition("!")[0].strip("'") in sheets


def _check_panes(name, sheet):
    for view in sheet.iterfind(".//{*}sheetView"):
        pane = view.find("{*}pane")
        split = {} if pane is None else pane.attrib
        rows = ["top", "bottom"] if float(split.get("ySplit", 0)) else ["top"]
        columns = ["Left", "Right"] if float(split.get("xSplit", 0)) else ["Left"]
        panes = {row + column for row in rows for column in columns}
        selected = [selection.get("pane", "topLeft") for selection in view.iterfind("{*}selection")]
        assert {*selected, split.get("activePane", "topLeft")} <= panes, f"{name} lacks a pane"
        assert len(set(selected)) == len(selected), f"{name} has two selections in a pane"


def _check_grid(name, sheet, style_count):
    from openpyxl.worksheet.cell_range import CellRange

    merges = (CellRange(merge.get("ref")) for merge in sheet.iterfind(".//{*}mergeCell"))
    merged = [cell for merge in merges for cell in merge.cells]
    assert len(set(merged)) == len(merged), f"{name} has merged ranges that overlap"
    columns = sheet.findall(".//{*}col")
    sized = [n for c in columns for n in range(int(c.get("min")), int(c.get("max")) + 1)]
    assert sized == sorted(set(sized)), f"{name} sizes a column twice"
    assert all(float(column.get("width", 0)) <= 255 for column in columns), name
    assert all(float(row.get("ht", 0)) <= 409.5 for row in sheet.iterfind(".//{*}row")), name
    for cell in sheet.iterfind(".//{*}c"):
        assert int(cell.get("s", 0)) < style_count, f"{name} uses a style that is missing"
        if cell.get("t", "n") == "n" and (value := cell.findtext("{*}v")):
            assert np.isfinite(float(value)), f"{name} holds {value}"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a one-module plugin visible through its entry point, to this process and to `talb`."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    def add(package, source):
        module = package.replace("-", "_")
        (site / f"{module}.py").write_text(source)
        info = site / f"{module}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[talb]\n{package} = {module}\n")
        monkeypatch.syspath_prepend(site)
        sys.modules.pop(module, None)

    return add


@pytest.fixture
def talb_process(tmp_path):
    """Runs the real command in a scratch folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "talbcore", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, **options)

    return run
