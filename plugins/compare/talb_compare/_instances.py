"""Lays out the benchmark: copies the public instances, and derives the other sets from them."""

import os
import random
import re
import shutil
import subprocess
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

import talbcore
from talb_compare._common import notice
from talb_compare._reports.report import write_file
from talbcore import InputError, Problem

_OWNER = "https://github.com/zixiangliwust/"
_SETS: dict[str, Any] = tomllib.loads(Path(__file__).with_name("instances.toml").read_text("utf-8"))
_ABSENT, _LEAST = 0.15, 0.6


def lay_out(folder: Path, copy: Path | None) -> Iterator[str]:
    """Yields a line about each set. Nothing is written unless all can be, and nothing replaced."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        made = Path(name, "sets")
        try:
            for title, public in _SETS["public"].items():
                _take(title, public, copy or _clone(public["repository"], Path(name)), made)
            for path, problem in _derived(made):
                (made / path).parent.mkdir(exist_ok=True)
                talbcore.write_problem(problem, made / path)
            files = {path.relative_to(made): path.read_bytes() for path in made.glob("*/*")}
            for path, content in files.items():
                if (old := folder / path).exists() and old.read_bytes() != content:
                    raise InputError(f"{old}: this would be replaced; name another folder")
        except OSError as error:
            raise InputError(f"{error.filename or name}: {error.strerror}") from None
    for path, content in files.items():
        write_file(folder / path, content)
    for title, about in _SETS["about"].items():
        if count := sum(path.parent.name == title for path in files):
            yield f"{folder / title}: {talbcore.counted(count, 'instance')}, {about}"


def _clone(repository: str, scratch: Path) -> Path:
    address = _OWNER + repository
    notice(f"Cloning {address}")
    command = ["git", "clone", "-q", "--depth=1", "-c", "core.autocrlf=false", address]
    cause = "git is not installed"
    if shutil.which("git"):
        quietly = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
        done = subprocess.run(command, cwd=scratch, env=quietly, capture_output=True, check=False)
        if not done.returncode:
            return scratch
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
    raise InputError(f"{address} could not be cloned ({cause}). --from takes a local copy.")


def _take(title: str, public: dict[str, Any], copy: Path, made: Path) -> None:
    """Copy a set from a clone of its repository, or from a folder that was laid out before."""
    places = [copy / public["repository"] / "Instances", copy / title]
    found = {
        re.sub(r"^instance_n=(\d+)", r"P\1_OTTO", path.stem): path
        for place in places
        for path in place.glob("*.txt")
    }
    lack = f"{copy} has no instances in {public['repository']}/Instances or in {title}"
    if not found and not public.get("optional"):
        raise InputError(lack)
    if not found:
        notice(f"{lack}, so that set is left out.")
    (made / title).mkdir(parents=True)
    for name in found.keys() & public.get("only", found):
        shutil.copyfile(found[name], made / title / f"{name}.txt")


def _derived(made: Path) -> Iterator[tuple[Path, Problem]]:
    def public(name: str) -> Problem:
        if not (made / f"{name}.txt").exists():
            raise InputError(f"the copy lacks {name}.txt, from which other instances are derived")
        return talbcore.read(made / f"{name}.txt")

    for name, restrictions in _SETS["li2016"].items():
        strict = attrs.evolve(public(f"type2/{name}"), **restrictions)
        yield Path("restricted-strict", f"{name}.txt"), strict
        yield (
            Path("restricted", f"{name}.txt"),
            attrs.evolve(strict, apart=(), separate=strict.apart),
        )
    example = attrs.evolve(public("type1/P9_4"), **_SETS["tang2015"])
    yield Path("restricted-strict", "P9_worked_example.txt"), example
    for name in _SETS["mixed"]["names"]:
        graph, models, cycle_time = re.split("[x_]", name)
        problem = public(f"type1/{graph}_{cycle_time}")
        yield Path("mixed", f"{name}.txt"), _mixed(problem, int(models))
    for name in _SETS["zoned"]["names"]:
        yield Path("zoned", f"{name}.txt"), _zoned(public(f"type1/{name}"))
    for name in _SETS["strained"]["names"]:
        yield Path("strained", f"{name}.csv"), _strained(public(f"type2/{name}"))


def _strained(problem: Problem) -> Problem:
    """Each task's strain is a whole number from 0 to 9, whatever its time."""
    draw = random.Random(_SETS["strained"]["seed"] + len(problem.tasks)).random
    tasks = [attrs.evolve(task, data={"Strain": int(10 * draw())}) for task in problem.tasks]
    return attrs.evolve(problem, tasks=tasks)


def _mixed(problem: Problem, models: int) -> Problem:
    """One model keeps a task's time. Each other skips the task or takes 60 to 100% as long."""
    # Only `random()` gives the same numbers in every version of Python.
    draw = random.Random(_SETS["mixed"]["seed"] + len(problem.tasks)).random
    tasks = []
    for task in problem.tasks:
        shares = []
        for _ in range(models):
            is_absent = draw() < _ABSENT
            share = _LEAST + (1 - _LEAST) * draw()  # Drawn even if unused: the set depends on it.
            shares.append(0.0 if is_absent else share)
        shares[int(draw() * models)] = 1
        times = [round(share * float(task.times[0])) for share in shares]
        tasks.append(attrs.evolve(task, times=times))
    return attrs.evolve(problem, tasks=tasks)


def _zoned(problem: Problem) -> Problem:
    """A tenth of the tasks are in pairs that share a station, and a tenth in pairs kept apart."""
    arrays, ids = problem.arrays, [task.id for task in problem.tasks]
    draw, count = random.Random(_SETS["zoned"]["seed"] + len(ids)).random, len(ids) // 20
    work, precedes = arrays.times[:, 0], arrays.precedes
    together: dict[int, int] = {}
    for one, other in sorted(sorted(arrays.arcs.tolist()), key=lambda _: draw()):
        direct = not (precedes[one] & precedes[:, other]).any()
        short = work[one] + work[other] <= work.max()
        free = not {one, other} & {*together, *together.values()}
        if direct and short and free and (arrays.sides[one] & arrays.sides[other]).any():
            together[one] = other
    pairs = [(ids[one], ids[other]) for one, other in together.items()][:count]
    rest = sorted((it for it in ids if not any(it in pair for pair in pairs)), key=lambda _: draw())
    return attrs.evolve(
        problem, together=pairs, apart=list(zip(rest[:count], rest[count:], strict=False))
    )
