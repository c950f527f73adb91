"""Reads an experiment from TOML."""

import contextlib
import difflib
import tomllib
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

import talbcore
from talb_compare._budget import DEFAULT, KINDS, Budget
from talb_compare._defaults import BLOCKS, RUNS
from talb_compare._experiment import (
    PARTS,
    Case,
    Entrant,
    Experiment,
    as_list,
    cross,
    one_of,
)
from talb_compare._instances import files_matching
from talbcore import InputError

FORMAT = 1
_FLAGS: list[Any] = talbcore.reading_options(click.Command("read")).params
READING = {
    flag.name: bool if flag.is_flag else int if flag.type is click.INT else str for flag in _FLAGS
} | {flag.name: str | list for flag in _FLAGS if flag.multiple}
"""The options of `talbcore.read`, with the types of their values."""
READING |= dict.fromkeys(("cycle_time", "available_time"), int | float | str)
READING["demand"] = int | float | list | dict
GOALS = ("cycle_time", "mated_stations", "available_time")
_PROTOCOL = {"runs": int, "reference": str, **dict.fromkeys(KINDS, int | float | list)}
_COMMON = {
    **dict.fromkeys(PARTS, str | list | dict),
    "iterative": bool | list,
    "as_published": bool,
}
_INSTANCES = {"files": str | list, "exclude": str | list, "group": str, **_PROTOCOL, **READING}
_METHODS = {"algorithm": str | list, "label": str, "grid": dict, **_COMMON}
_TOP = {
    "format": int,
    "name": str,
    "seed": int,
    "blocks": str,
    "instances": list,
    "methods": list,
    **_PROTOCOL,
    **_COMMON,
    **READING,
}
_TYPE_NAMES = {
    int: "a whole number",
    float: "a decimal number",
    bool: "true or false",
    str: "text in quotes",
    list: "a list with entries",
    dict: "a table",
}


def read_experiment(path: Path, folder: Path | None, given: Mapping[str, Any]) -> Experiment:
    """`given` holds top-level keys that win over the whole file."""
    with _at(str(path)):
        top = checked(_load(path), _TOP, required=("instances", "methods"))
        if top.get("format", FORMAT) != FORMAT:
            raise InputError(f"this is format {top['format']}; this talb-compare reads {FORMAT}")
        Budget.among(top)
        entrants = []
        for number, table in enumerate(top["methods"], 1):
            with _at(f"[[methods]] number {number}"):
                entrants += _entrants(top | checked(table, _METHODS, required=("algorithm",)))
        cases: list[Case] = []
        for number, table in enumerate(top["instances"], 1):
            with _at(f"[[instances]] number {number}"):
                table = checked(table, _INSTANCES, required=("files",))
                budget = Budget.among(given) or Budget.among(table) or Budget.among(top)
                base = folder or path.parent
                table = _over(top, table)
                if "precedence" in table:
                    table["precedence"] = str(base / table["precedence"])
                cases += _cases(_over(table, given), budget or DEFAULT, base)
        top |= given
        return Experiment(
            name=top.get("name", path.stem),
            cases=cases,
            entrants=entrants,
            seed=top.get("seed", 0),
            blocks=one_of("blocks", top["blocks"], BLOCKS) if "blocks" in top else None,
        )


def _over(general: Mapping[str, Any], special: Mapping[str, Any]) -> dict[str, Any]:
    """The special settings win, and a goal among them replaces a goal of another kind."""
    replaced = GOALS if special.keys() & GOALS else ()
    return {key: value for key, value in general.items() if key not in replaced} | {**special}


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None


def _load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError("is not UTF-8, as TOML must be; save it again as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not valid TOML: {error}") from None


def checked(table: Any, types: Mapping[str, Any], required: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"must be a table with {' and '.join(required)}, not {table!r}")
    for key, value in table.items():
        if key not in types:
            near = difflib.get_close_matches(key, types, n=1)
            hint = f"Did you mean {near[0]!r}?" if near else f"The keys are: {', '.join(types)}."
            raise InputError(f"unknown key {key!r}. {hint}")
        if not isinstance(value, types[key]) or value == []:
            kinds = typing.get_args(types[key]) or [types[key]]
            wanted = " or ".join(_TYPE_NAMES[kind] for kind in kinds)
            raise InputError(f"{key} must be {wanted}, not {value!r}")
    for key in required:
        if key not in table:
            raise InputError(f"{key} is missing")
    return table


def _all(table: Mapping[str, Any], key: str, allowed: Any) -> list[Any]:
    values = as_list(table.get(key))
    for value in values:
        by_type = isinstance(value, dict)
        if by_type and not (value and all(_is_choice(*item) for item in value.items())):
            raise InputError(f'{key} by problem type is written {{ I = "name", II = "name" }}')
        if not isinstance(value, allowed):
            raise InputError(f"{key} cannot hold {value!r}")
    return values


def _is_choice(problem_type: str, spec: object) -> bool:
    return problem_type in ("I", "II") and isinstance(spec, str)


def _cases(table: Mapping[str, Any], budget: Budget, folder: Path) -> Iterator[Case]:
    def files(key: str) -> list[Path]:
        return [path for glob in _all(table, key, str) for path in files_matching(glob, folder)]

    excluded = files("exclude")
    reading = {key: table[key] for key in READING if key in table}
    for path in files("files"):
        if path not in excluded:
            runs, reference = table.get("runs", RUNS), table.get("reference", "best")
            problem = talbcore.read(path, **reading)
            yield Case(problem, budget, runs, reference, path, table.get("group", ""))


def _entrants(table: Mapping[str, Any]) -> list[Entrant]:
    choices = {
        "algorithm": _all(table, "algorithm", str),
        **{kind: _all(table, kind, str | dict) for kind in PARTS},
        "iterative": _all(table, "iterative", bool),
    }
    grid: dict[tuple[str, str], list[Any]] = {}
    for key, value in table.get("grid", {}).items():
        # TOML reads `decoder.rule = ...` as a nested table, and `"decoder.rule" = ...` as one key.
        kind, _, name = key.rpartition(".")
        kind, values = (key, value) if isinstance(value, dict) else (kind, {name: value})
        kind = one_of("a grid's component", kind or "algorithm", ("algorithm", *PARTS))
        if not choices[kind]:
            raise InputError(f"a grid over the {kind}'s parameters needs `{kind} = ...`")
        if [] in values.values():
            raise InputError(f"the grid has no values for {key}")
        grid |= {(kind, name): as_list(levels) for name, levels in values.items()}
    published, label = table.get("as_published", False), table.get("label", "")
    entrants = cross(choices, grid, as_published=published, label=label)
    if label and len(entrants) > 1:
        raise InputError(f"label {label!r} can name one method, and these are {len(entrants)}")
    return entrants
