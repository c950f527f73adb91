"""Reads an assignment of tasks to stations, which a planner may have edited."""

from collections.abc import Collection
from decimal import Decimal

from talbcore._files.draft import Draft, refusal
from talbcore._files.protocols import Notify
from talbcore._files.quantities import Notation
from talbcore._files.source import Source
from talbcore._files.tables.choosing import load_sheets
from talbcore._files.tables.facts import check_version, read_facts
from talbcore._files.tables.finding import IDS, Column, Table, find_tables
from talbcore._files.tables.grid import Cell
from talbcore._files.tables.layout import id_column
from talbcore._files.tables.references import References
from talbcore._files.tables.schedule import Stop, schedule
from talbcore._files.tables.sides import side_of, side_words, station_of
from talbcore._files.tables.vocabulary import FOOTER, TOTAL, fold
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution


def _kind(roles: Collection[str]) -> str:
    return "assignment" if "station" in roles and any(role in roles for role in IDS) else ""


def read_assignment(source: Source, problem: Problem, notify: Notify) -> Solution:
    draft = Draft(source.path)
    sheets = load_sheets(source, "", [])
    tables = [table for sheet in sheets for table in find_tables(sheet, _kind) if table.rows]
    tables = [table for table in tables if table.sheet.name == "Assignment"] or tables
    if not tables:
        raise source.error("no table with the headings Task, Mated station and Side was found")
    if len(tables) > 1:
        places = " and ".join(table.place(table.header) for table in tables)
        raise source.error(f"there are assignments at {places}; keep one, on a sheet Assignment")
    table = tables[0]
    for sheet in (sheet for sheet in sheets if sheet.name == "Summary"):
        read_facts(sheet, (), Notation(), draft)
    for column in table.having("version"):
        for text in set(table.texts(column)):
            check_version(text, table.place(table.header, column))
    stops = _stops(table, problem, draft)
    if draft.faults:
        raise refusal(draft.faults)
    if not stops:
        raise source.error("it holds no line")
    rows = _in_order(table, stops, draft)
    if draft.faults:
        raise refusal(draft.faults)
    order = table.having("order")
    notify(
        f"Read {table.sheet.place()}: stations from {table.having('station')[0]}, "
        f"order of work from {order[0] if order else 'the rows'}; start times are worked out anew."
    )
    return schedule(problem, [stops[row] for row in rows])


def _stops(table: Table, problem: Problem, draft: Draft) -> dict[int, Stop]:
    references = References(task.id for task in problem.tasks)
    key = id_column(table, [Cell(task.id) for task in problem.tasks[:500]])
    stations = table.having("station")
    station = next((c for c in stations if "mated" in fold(c.label)), stations[0])
    side = next(iter(table.having("side")), None)
    words = side_words(table.texts(side) if side else ())
    own_sides = {task.id: task.side for task in problem.tasks}
    stops = {}
    for row in table.rows:
        text, where = table.cell(row, key).text, table.cell(row, station)
        task = references.find(text)
        is_remark = TOTAL.match(fold(text)) or FOOTER.match(fold(text))
        if not task and (is_remark or not where.text):
            continue
        with draft.at(table.place(row, station if text else key), f"task {text}" * bool(text)):
            if not text or not where.text:
                raise ValueError("its station is missing" if text else "the row has no task id")
            number, letter = station_of(where.text)
            with draft.at(table.place(row, side), f"task {text}"):
                letters = {letter, side_of(table.cell(row, side).text, words)} - {"E"}
                letters = letters or {own_sides.get(task or "", "L")} - {"E"}
                if len(letters) != 1:
                    raise ValueError("it needs one side, L or R")
                stops[row] = Stop(task or text, number, letters.pop())
    return stops


def _in_order(table: Table, stops: dict[int, Stop], draft: Draft) -> list[int]:
    """By the column Order if there is one, else as the rows stand."""
    column: Column | None = next(iter(table.having("order")), None)
    if column is None:
        return list(stops)
    keys: dict[int, Decimal] = {}
    for row in stops:
        with draft.at(table.place(row, column), f"the order of task {stops[row].task}"):
            keys[row] = table.sheet.notation.number(table.cell(row, column).text)
    return sorted(keys, key=keys.__getitem__)
