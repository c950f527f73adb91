"""The user's own table of best known values and bounds: reads it, and finds each row's instance."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs

import talbcore
from talb_compare._common import REFERENCES, notice
from talb_compare._planning.plan import Instance, Plan, Reference
from talbcore import Cell, Fault, InputError, counted

FORMAT = 1
_COLUMNS = {
    "Instance": ["Name", "Problem", "Case", "File"],
    "Best": ["Best known", "Best known value", "Best value", "BKS", "BKV", "Upper bound", "UB"],
    "Bound": ["Lower bound", "LB"],
    "Mated stations": ["mated_stations", "NM"],
    "Optimal": ["Proven"],
    "Source": [],
    "Format": [],
}
_BLANKS = ("", "-", "–", "—", "n/a")
_YES, _NO = ("yes", "y", "true", "1", "x", "*"), ("no", "n", "false", "0", *_BLANKS)
_MOST_NAMED = 8
_ROUNDING = 1e-6


@attrs.frozen
class Row:
    cells: dict[str, Cell]
    reference: Reference

    @property
    def name(self) -> str:
        return self.cells["Instance"].text


@attrs.frozen(eq=False)
class Table:
    path: Path
    rows: list[Row]


def as_reference(value: object, tables: dict[Path, Table]) -> "str | Table":
    """`best`, `bound`, or the table in a file. `tables` keeps those that were read."""
    if isinstance(value, str) and value in REFERENCES:
        return value
    if not isinstance(value, str | os.PathLike) or not Path(value).is_file():
        given = os.fspath(value) if isinstance(value, os.PathLike) else value
        raise InputError(f"reference must be one of best, bound or a file, and {given!r} is none")
    if (path := Path(value)) not in tables:
        tables[path] = _read(path)
    return tables[path]


def _read(path: Path) -> Table:
    rows, faults = [], list[Fault]()
    for cells in talbcore.read_table(path, _COLUMNS, sheet="Reference", on_notice=notice):
        try:
            rows.append(Row(cells, _reference(cells, path)))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    rows = [row for row in rows if (row.reference.best, row.reference.bound) != (None, None)]
    if not rows:
        raise InputError(f"{path}: no row has a number under the heading Best or Bound")
    return Table(path, rows)


def _reference(cells: Mapping[str, Cell], path: Path) -> Reference:
    if _number(cells, "Format") not in (None, FORMAT):
        cause = f"this is format {cells['Format'].text}; talb-compare reads format {FORMAT}"
        raise _error(cells["Format"], cause)
    best, bound = _number(cells, "Best"), _number(cells, "Bound")
    length, optimal = _number(cells, "Mated stations"), cells["Optimal"]
    if not cells["Instance"].text and (best, bound) != (None, None):
        raise _error(cells["Instance"], "this row has values, but names no instance")
    if length is not None and (length < 1 or not length.is_integer()):
        raise _error(cells["Mated stations"], f"a line cannot have {length:g} mated stations")
    if optimal.text.casefold() not in (*_YES, *_NO):
        raise _error(optimal, f"Optimal is {optimal.text!r}; write yes or no")
    is_optimal = optimal.text.casefold() in _YES
    if is_optimal and best is None:
        raise _error(optimal, "it says that the best value is optimal, but gives none under Best")
    if best is not None and bound is not None and bound > best:
        raise _error(cells["Bound"], f"the bound {bound:.15g} is above the best value {best:.15g}")
    return Reference(
        best=best,
        bound=bound,
        mated_stations=None if length is None else int(length),
        optimal=is_optimal or (best == bound and length is None),
        source=cells["Source"].text or path.name,
    )


def _number(cells: Mapping[str, Cell], heading: str) -> float | None:
    cell = cells[heading]
    if cell.text.casefold() in _BLANKS:
        return None
    if cell.number is None or cell.is_percent or not math.isfinite(float(cell.number)):
        raise _error(cell, f"{heading} is {cell.text!r}, which is not surely a plain number")
    return float(cell.number)


def _error(cell: Cell, cause: str) -> InputError:
    return InputError(Fault(cause, cell.place))


def with_table(plan: Plan, table: Table, files: Mapping[str, Path | None]) -> Plan:
    """The plan with a table's values for some of its instances, and notes on what did not match.

    `files` has the keys of those instances, each with the file that it came from, if that is known.
    """
    if plan.instances[0].front:
        raise InputError(
            f"{table.path}: fronts are measured against their joint front, not a table"
        )
    concerned = [one for one in plan.instances if one.key in files]
    names = {one.key: _names(one, files[one.key]) for one in concerned}
    rows: dict[str, Row] = {}
    unmatched = []
    for row in table.rows:
        found = [one for one in concerned if one.name == row.name]
        found = found or [one for one in concerned if _plain(row.name) in names[one.key]]
        if len(found) > 1:
            options = " or ".join(one.name for one in found)
            raise _error(
                row.cells["Instance"], f"{row.name} could be {options}; write one of these"
            )
        if not found:
            unmatched.append(row.name)
        elif found[0].key in rows:
            first = rows[found[0].key].cells["Instance"].place
            raise _error(row.cells["Instance"], f"{found[0].name} has a row already, at {first}")
        else:
            rows[found[0].key] = row
    instances = [
        _with_row(one, rows[one.key]) if one.key in rows else one for one in plan.instances
    ]
    notes = [
        f"In {table.path.name}, {cause}."
        for one in instances
        if one.key in rows
        for cause in doubts(one)
    ]
    if unmatched:
        count = counted(len(unmatched), "name")
        notes.append(f"No instance matches {count} in {table.path.name}: {_some(unmatched)}.")
    if lacking := [one.name for one in concerned if one.key not in rows]:
        count = counted(len(lacking), "instance")
        notes.append(f"{table.path.name} has no value for {count}: {_some(lacking)}.")
    return attrs.evolve(plan, instances=instances, table_notes=[*plan.table_notes, *notes])


def _names(instance: Instance, file: Path | None) -> set[str]:
    names = [instance.name, instance.name.rpartition("/")[2], instance.fingerprint]
    if file:
        folder = file.absolute().parent.name
        names += [file.name, file.stem, f"{folder}/{file.name}", f"{folder}/{file.stem}"]
    return set(map(_plain, names))


def _plain(name: str) -> str:
    return name.replace("\\", "/").casefold()


def _with_row(instance: Instance, row: Row) -> Instance:
    given = row.reference
    for heading, value in (("Best", given.best), ("Bound", given.bound)):
        if value is not None and value <= 0 and not instance.minimises:
            raise _error(row.cells[heading], f"{heading} is {value:.15g}, and must be above 0")
    if instance.measure != "stations":
        given = attrs.evolve(given, mated_stations=None)
    elif given.best is not None and not given.best.is_integer():
        cause = f"{instance.name} is of type I, so its value is a whole number of stations"
        raise _error(row.cells["Best"], f"{cause}, not {given.best:.15g}")
    return attrs.evolve(instance, given=given, reference="bound" if given.best is None else "best")


def doubts(instance: Instance) -> Iterator[str]:
    """What cannot be true of the values that are given for an instance, whatever its runs found."""
    given = instance.given
    if given is None or given.best is None:
        return
    subject = f"the best value {given.best:.15g} for {instance.name}"
    if given.bound is not None and given.best < given.bound:
        yield f"{subject} is below its own bound, {given.bound:.15g}"
    if not instance.minimises and given.best < instance.bound - _ROUNDING:
        yield f"{subject} is below the papers' lower bound, {instance.bound:.15g}"


def _some(names: Sequence[str]) -> str:
    return ", ".join([*names[:_MOST_NAMED], "…"] if len(names) > _MOST_NAMED else names)
