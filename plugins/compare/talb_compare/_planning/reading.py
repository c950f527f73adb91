"""Makes an experiment of a TOML file, or of flags or arguments named like its keys."""

import contextlib
import difflib
import glob
import re
import stat
import tomllib
import typing
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import click

import talbcore
from talb_compare._common import BLOCKS, NAME, REFERENCES, RUNS
from talb_compare._planning.experiment import (
    COMPONENTS,
    PARTS,
    SWITCHES,
    Case,
    Entrant,
    Experiment,
    as_list,
    cross,
    one_of,
    whole_number,
)
from talb_compare._planning.plan import KINDS, Budget
from talb_compare._planning.references import Table, as_reference
from talbcore import InputError

FORMAT = 3
"""Its `reference` may name a file, and format 2 added keys. Older files are read as they are."""
_FLAGS: list[Any] = talbcore.reading_options(click.Command("read")).params
_FLAG_TYPES: dict[str, Any] = {"boolean": bool, "integer": int, "float": int | float}
READING: dict[str, Any] = {
    flag.name: kind | list if flag.multiple else kind
    for flag in _FLAGS
    for kind in [_FLAG_TYPES.get(flag.type.name, str)]
}
"""The options of `talbcore.read`, with the types of their values."""
READING |= dict.fromkeys(("cycle_time", "available_time"), int | float | str)
READING |= {"demand": int | float | list | dict, "at_most": dict}
_GIVEN = ("cycle_time", "mated_stations", "available_time")
_SETTINGS = talbcore.registry().names("setting")
_FILES = [flag.name for flag in _FLAGS if flag.metavar == "FILE"]
_PROTOCOL: dict[str, Any] = {"runs": int, "reference": str, "goals": str | list}
_PROTOCOL |= dict.fromkeys(KINDS, int | float | list) | READING
"""How an instance is read and run."""
_COMMON: dict[str, Any] = dict.fromkeys(PARTS, str | list | dict) | dict.fromkeys(
    SWITCHES, bool | list
)
_COMMON |= {"as_published": bool}
_INSTANCES = {"files": str | list, "exclude": str | list, "group": str, **_PROTOCOL}
_METHODS = {"algorithm": str | list, "label": str, "grid": dict, **_COMMON}
_TOP: dict[str, Any] = {"format": int, "name": str, "seed": int, "blocks": str}
_TOP |= {"instances": list, "methods": list, **_PROTOCOL, **_COMMON}
_PAPERWORK = re.compile(r"\.|~\$|readme|licen[cs]e|.*\.(md|toml|sqlite(-\w+)?)$", re.IGNORECASE)
_LEFT_BY_SYSTEMS = re.compile(
    r"desktop\.ini|(eh)?thumbs(_vista)?\.db|icon\r|#.*#|.*(\.(lnk|url|tmp|bak)|~|zone\.identifier)",
    re.IGNORECASE,
)
"""What a file manager or an editor puts into a folder."""
_TYPE_NAMES = {
    int: "a whole number",
    float: "a decimal number",
    bool: "true or false",
    str: "text in quotes",
    list: "a list with entries",
    dict: "a table",
}


def experiment_of(instances: Any, **settings: Any) -> Experiment:
    """An experiment on problems, files or folders. `settings` are the keys of a file's tables."""
    settings["algorithm"] = as_list(settings.get("algorithm"))
    if not settings["algorithm"]:
        raise InputError("name the algorithms to compare (-a), or give an experiment file")
    entrants = cross(settings, {})
    sources = [found for source in as_list(instances) for found in _sources_at(source)]
    sources = [source for source in sources if not _is_reference(source, settings)]
    tables: dict[Path, Table] = {}
    return _experiment(settings, [_case(source, settings, tables) for source in sources], entrants)


def read_experiment(path: Path, folder: Path | None, given: Mapping[str, Any]) -> Experiment:
    """Read a TOML experiment. `given` holds top-level keys that win over the whole file."""
    with _at(str(path)):
        text = _text(path)
        top = _checked(_parsed(text), _TOP, "instances", "methods")
        if top.get("format", FORMAT) not in range(1, FORMAT + 1):
            raise InputError(f"this is format {top['format']}; talb-compare reads 1 to {FORMAT}")
        Budget.among(top)
        entrants, cases, tables = [], [], dict[Path, Table]()
        for number, table in enumerate(top["methods"], 1):
            with _at(f"[[methods]] number {number}"):
                entrants += _entrants(top | _checked(table, _METHODS, "algorithm"))
        for number, table in enumerate(top["instances"], 1):
            with _at(f"[[instances]] number {number}"):
                table = _over(top, _checked(table, _INSTANCES, "files"))
                if table.get("reference", "best") not in REFERENCES:
                    table["reference"] = path.parent / table["reference"]
                cases += _cases(table, given, folder or path.parent, tables)
        experiment = _experiment({"name": path.stem, **top, **given}, cases, entrants)
        return attrs.evolve(experiment, file=text)


def _experiment(top: Mapping[str, Any], cases: list[Case], entrants: list[Entrant]) -> Experiment:
    blocks = None if top.get("blocks") is None else one_of("blocks", top["blocks"], BLOCKS)
    name, seed = top.get("name", NAME), whole_number("seed", top.get("seed", 0), 0)
    return Experiment(name=name, cases=cases, entrants=entrants, seed=seed, blocks=blocks)


def _over(general: Mapping[str, Any], special: Mapping[str, Any]) -> dict[str, Any]:
    """Merge general and special settings. The special ones win.

    Their budget, cycle time or length also replaces a general one of another kind.
    """
    replaced = [key for keys in (KINDS, _GIVEN) if special.keys() & keys for key in keys]
    return {key: value for key, value in general.items() if key not in replaced} | {**special}


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError("is not UTF-8, as TOML must be; save it again as UTF-8") from None


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not valid TOML: {error}") from None


def check_keys(table: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    for key in table:
        if key not in known:
            near = difflib.get_close_matches(key, known, n=1)
            hint = f"Did you mean {near[0]!r}?" if near else f"The keys are: {', '.join(known)}."
            raise InputError(f"unknown key {key!r}. {hint}")


def _checked(table: Any, types: Mapping[str, Any], *required: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"must be a table with {' and '.join(required)}, not {table!r}")
    check_keys(table, types)
    for key, value in table.items():
        if not isinstance(value, types[key]) or value == []:
            kinds = typing.get_args(types[key]) or [types[key]]
            wanted = " or ".join(_TYPE_NAMES[kind] for kind in kinds)
            raise InputError(f"{key} must be {wanted}, not {value!r}")
        if types[key] == str | list and not all(isinstance(it, str) for it in as_list(value)):
            raise InputError(f"each entry of {key} must be {_TYPE_NAMES[str]}, not {value!r}")
    for key in required:
        if key not in table:
            raise InputError(f"{key} is missing")
    return table


def _check_choices(table: Mapping[str, Any], key: str, allowed: Any) -> None:
    for value in as_list(table.get(key)):
        if isinstance(value, dict) and not (
            value and all(at in ("I", "II") and isinstance(it, str) for at, it in value.items())
        ):
            raise InputError(f'{key} by problem type is written {{ I = "name", II = "name" }}')
        if not isinstance(value, allowed):
            raise InputError(f"{key} cannot hold {value!r}")


def _cases(
    table: dict[str, Any], given: Mapping[str, Any], folder: Path, tables: dict[Path, Table]
) -> list[Case]:
    def files(key: str) -> list[Path]:
        return [path for glob in as_list(table.get(key)) for path in _files_matching(glob, folder)]

    table |= {key: str(folder / table[key]) for key in _FILES if key in table}
    excluded, settings = files("exclude"), _over(table, given)
    paths = [path for path in files("files") if path not in excluded]
    return [_case(path, settings, tables) for path in paths if not _is_reference(path, settings)]


def _is_reference(source: Path | talbcore.Problem, settings: Mapping[str, Any]) -> bool:
    """The table of reference values may lie in the folder of the instances."""
    reference = settings.get("reference", "best")
    if not isinstance(source, Path) or not isinstance(reference, str | Path):
        return False
    return reference not in REFERENCES and source.resolve() == Path(reference).resolve()


def _case(
    source: Path | talbcore.Problem, table: Mapping[str, Any], tables: dict[Path, Table]
) -> Case:
    reading = {key: table[key] for key in READING if table.get(key) is not None}
    reading |= {key: as_list(reading[key]) for key in ("rules", "then") if key in reading}
    runs = whole_number("runs", table.get("runs", RUNS), 1)
    reference = as_reference(table.get("reference", "best"), tables)
    protocol = Budget.among(table), runs, reference
    problem = talbcore.read(source, **reading) if isinstance(source, Path) else _as(source, reading)
    if goals := as_list(table.get("goals")):
        problem = talbcore.amend(problem, front=goals)
    if not isinstance(source, Path):
        return Case(problem, *protocol)
    inputs = [source, *(Path(reading[key]) for key in _FILES if key in reading)]
    if isinstance(reference, Table):
        inputs.append(reference.path)
    return Case(problem, *protocol, source, table.get("group", ""), inputs)


def _as(problem: talbcore.Problem, reading: dict[str, Any]) -> talbcore.Problem:
    """A problem as if it had been read from a file with these options."""
    amendments = {key: reading.pop(key) for key in _SETTINGS if key in reading}
    for key in reading.keys() - {"cycle_time", "mated_stations"}:
        raise InputError(f"{key} is for files, and {problem.name} is a Problem")
    if "overload" in amendments:  # It decides which cycle times are possible.
        problem = talbcore.amend(problem, overload=amendments["overload"])
    problem = problem.with_goal(**reading) if reading else problem
    return talbcore.amend(problem, **amendments) if amendments else problem


def _entrants(table: Mapping[str, Any]) -> list[Entrant]:
    for keys, allowed in ((PARTS, str | dict), (SWITCHES, bool)):
        for key in keys:
            _check_choices(table, key, allowed)
    entrants = cross(table, grid_of(table))
    if (label := table.get("label")) and len(entrants) > 1:
        raise InputError(f"label {label!r} can name one method, and these are {len(entrants)}")
    return entrants


def grid_of(table: Mapping[str, Any]) -> dict[tuple[str, str], list[Any]]:
    """The levels by (kind of component, parameter)."""
    grid: dict[tuple[str, str], list[Any]] = {}
    for key, value in table.get("grid", {}).items():
        # TOML reads `decoder.rule = ...` as a nested table, and `"decoder.rule" = ...` as one key.
        kind, _, name = key.rpartition(".")
        kind, values = (key, value) if isinstance(value, dict) else (kind, {name: value})
        kind = one_of("a grid's component", kind or "algorithm", COMPONENTS)
        if kind not in table:
            raise InputError(f"a grid over the {kind}'s parameters needs `{kind} = ...`")
        if [] in values.values():
            raise InputError(f"the grid has no values for {key}")
        grid |= {(kind, name): as_list(levels) for name, levels in values.items()}
    return grid


def _sources_at(source: Any) -> list[Any]:
    """The problem or the file itself, or the files directly inside a folder."""
    if isinstance(source, talbcore.Problem):
        return [source]
    if not (path := Path(source)).is_dir():
        return [path]
    if files := _instances(path.iterdir()):
        return files
    raise InputError(f"{path}: this folder holds no instance files; name the folders that do")


def _files_matching(pattern: str, folder: Path) -> list[Path]:
    matches = [folder / match for match in glob.glob(pattern, root_dir=folder, recursive=True)]
    if matches == [folder / pattern]:
        return _sources_at(folder / pattern)
    if files := _instances(matches):
        return files
    raise InputError(
        f"no file matches {pattern!r} in {folder}. Name the folder of instances with --instances."
    )


def _instances(paths: Iterable[Path]) -> list[Path]:
    return sorted(filter(_may_be_instance, paths), key=_natural_order)


def _may_be_instance(path: Path) -> bool:
    if not path.is_file() or _PAPERWORK.match(path.name) or _LEFT_BY_SYSTEMS.fullmatch(path.name):
        return False
    return not getattr(path.stat(), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN


def _natural_order(path: Path) -> list[str | int]:
    """A key that sorts the numbers in names by value: P9 before P12."""
    pieces = re.split(r"([0-9]+)", str(path))
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]
