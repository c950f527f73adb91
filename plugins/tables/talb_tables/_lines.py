"""Reads an assignment of tasks to stations, which a planner may have edited."""

from collections.abc import Collection
from decimal import Decimal
from typing import TypeAlias

from talb_tables._cells import Cell, References
from talb_tables._columns import id_column
from talb_tables._figures import check_version, read_facts
from talb_tables._loading import load_sheets
from talb_tables._tables import IDS, Table, find_tables
from talb_tables._words import fold, is_footer, side_of, side_words, station_of
from talbcore import Draft, Problem

Stop: TypeAlias = tuple[str, int, str]
"""A task, its mated station and its side."""


def _kind(roles: Collection[str]) -> str:
    return "assignment" if "station" in roles and any(role in roles for role in IDS) else ""


def read_assignment(draft: Draft, problem: Problem) -> list[Stop]:
    sheets = load_sheets(draft)
    tables = [table for table in find_tables(sheets, (), _kind) if table.kind and table.rows]
    tables = [table for table in tables if table.sheet.name == "Assignment"] or tables
    if not tables:
        raise draft.error("no table with the headings Task, Mated station and Side was found")
    if len(tables) > 1:
        places = " and ".join(table.place(table.header) for table in tables)
        raise draft.error(f"there are assignments at {places}; keep one, on a sheet Assignment")
    table = tables[0]
    for sheet in (sheet for sheet in sheets if sheet.name == "Summary"):
        read_facts(sheet, (), draft)
    for column in table.having("version"):
        for text in set(table.texts(column)):
            check_version(text, table.place(table.header, column), draft)
    stops = _stops(table, problem, draft)
    order = next(iter(table.having("order")), None)
    draft.notices.append(
        f"Read {table.sheet.place()}: stations from {table.having('station')[0]}, "
        f"order of work from {order or 'the rows'}; start times are worked out anew."
    )
    keys: dict[int, Decimal] = {}
    for row in stops if order else ():
        with draft.at(table.place(row, order), f"the order of task {stops[row][0]}"):
            keys[row] = table.sheet.notation.number(table.cell(row, order).text)
    return [stops[row] for row in sorted(stops, key=lambda row: keys.get(row, 0))]


def _stops(table: Table, problem: Problem, draft: Draft) -> dict[int, Stop]:
    references = References(task.id for task in problem.tasks)
    key = id_column(table, [Cell(task.id) for task in problem.tasks[:500]])
    stations = table.having("station")
    station = next((c for c in stations if "mated" in fold(c.label)), stations[0])
    side = next(iter(table.having("side")), None)
    words = side_words(table.texts(side))
    own_sides = {task.id: task.side for task in problem.tasks}
    stops = {}
    for row in table.rows:
        text, where = table.cell(row, key).text, table.cell(row, station)
        task = references.find(text)
        if not task and (is_footer(text) or not where.text):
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
                stops[row] = (task or text, number, letters.pop())
    return stops
