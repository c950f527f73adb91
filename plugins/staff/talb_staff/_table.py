"""Reads the staff table, from a file of its own or from the sheet Staff."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import talbcore
from talb_staff._people import FORMAT, MAX_PEOPLE, NOTHING, QUICKEST, SLOWEST, STATION, listed
from talbcore import Cell, Fault, InputError

_COLUMNS = {
    "Name": "names|full name|person|worker|operator|employee|robot|robot type|worker name"
    "|operator name|employee name|mitarbeiter|werker|nom|nombre|isim|姓名",
    "Pace": "speed|performance|efficiency|rating|pace factor|tempo|leistung|leistungsgrad|allure"
    "|cadence|ritmo|hız|效率",
    "Skills": "skill|qualifications|qualification|qualifikation|qualifikationen|fähigkeiten"
    "|compétences|habilidades|beceriler|技能",
    "Count": "quantity|qty|headcount|how many|anzahl|cantidad|adet|数量",
    "Current station": "current stations|station|current|station today|today's station"
    "|aktuelle station|poste actuel|estación actual|mevcut istasyon|当前工位",
}
_ANY = {"any", "any number", "unlimited", "∞"}
# Without a per cent sign, 80 is surely 80% and 1.2 surely 120%. Between these two it is unclear.
_MOST_AS_FACTOR, _LEAST_AS_PERCENT = 5, 20
_MOST_FAULTS = 50


def read_staff(path: Path) -> dict[str, Any]:
    """The value of the setting `staff`. Raises one `InputError` with all the table's faults."""
    columns = {heading: words.split("|") for heading, words in _COLUMNS.items()}
    rows = talbcore.read_table(path, columns, sheet="Staff")
    if not rows:
        raise InputError(Fault("the staff table has nobody below its headings", str(path)))
    if len(rows) > MAX_PEOPLE:
        cause = f"the staff has more than {MAX_PEOPLE:,} rows, the limit; give alike ones a Count"
        raise InputError(Fault(cause, rows[MAX_PEOPLE]["Name"].place))
    faults = list(_faults_of_names(rows))
    people = [_person(row, faults) for row in rows]
    faults += _faults_of_stations(rows, people)
    if faults:
        raise InputError(*faults[:_MOST_FAULTS])
    return {"format": FORMAT, "people": people}


def _person(row: dict[str, Cell], faults: list[Fault]) -> dict[str, Any]:
    """With a key for each filled cell only, which keeps a saved plan short."""
    person: dict[str, Any] = {"name": row["Name"].text}
    for key, heading, read in (
        ("pace", "Pace", _pace),
        ("skills", "Skills", _skills),
        ("count", "Count", _count),
        ("current", "Current station", _stations),
    ):
        cell = row[heading]
        try:
            if cell.text.strip("-–—"):
                person[key] = read(cell)
        except ValueError as error:
            who = person["name"] or "the row"
            faults.append(Fault(f"{who} has the {heading} {cell.text!r}; {error}", cell.place))
    if data := {h: _datum(cell) for h, cell in row.items() if h not in _COLUMNS and cell.text}:
        person["data"] = data
    return person


def _pace(cell: Cell) -> float:
    pace = cell.number
    if pace is None:
        raise ValueError("write it as in 80% or 0.8")
    if pace <= 0:
        raise ValueError("it must be above 0. For someone who is away, give --absent")
    if not cell.is_percent and pace >= _LEAST_AS_PERCENT:
        pace /= 100
    elif not cell.is_percent and pace > _MOST_AS_FACTOR:
        raise ValueError(f"write it as {pace:f}% or as {100 * pace:f}%, whichever is meant")
    if not SLOWEST <= pace <= QUICKEST:
        raise ValueError(f"the limits are {SLOWEST:.0%} and {QUICKEST:.0%}")
    return float(pace)


def _skills(cell: Cell) -> list[str]:
    return listed(cell.text)


def _count(cell: Cell) -> int | None:
    if cell.text.casefold() in _ANY:
        return None
    count = cell.number
    if count is None or cell.is_percent or not 0 <= count < 10**9 or count != int(count):
        raise ValueError("write a whole number, or any")
    return int(count)


def _stations(cell: Cell) -> list[str]:
    text = cell.text.upper().replace("LEFT", "L").replace("RIGHT", "R").replace("STATION", "")
    if text.casefold() in NOTHING:
        return []
    text = re.sub(r"(?<=\d)[ -]*(?=[LR]\b)", "", text)
    stations = [
        re.sub(r"^([LR])(\d+)$", r"\2\1", item).lstrip("0")
        for item in re.findall(r"[^\s,;+/]+", text)
    ]
    if not all(map(STATION.fullmatch, stations)):
        raise ValueError("write it as in 2L, or 2L; 3R for several")
    return list(dict.fromkeys(stations))


def _datum(cell: Cell) -> str | int | float:
    if cell.number is None or abs(cell.number) >= 10**11:
        return cell.text
    return int(cell.number) if cell.number == int(cell.number) else float(cell.number)


def _faults_of_names(rows: list[dict[str, Cell]]) -> Iterator[Fault]:
    seen: dict[str, Cell] = {}
    for cell in (row["Name"] for row in rows):
        first = seen.setdefault(cell.text.casefold(), cell)
        if not cell.text:
            yield Fault("the row has no name", cell.place)
        elif first is not cell:
            cause = f"the name {cell.text} is given twice, first in {first.place}"
            yield Fault(f"{cause}; make them differ, or give one row a Count of 2", cell.place)


def _faults_of_stations(
    rows: list[dict[str, Cell]], people: list[dict[str, Any]]
) -> Iterator[Fault]:
    holders: dict[str, str] = {}
    for row, person in zip(rows, people, strict=True):
        name, place = person["name"], row["Current station"].place
        stations, count = person.get("current", []), person.get("count", 1)
        if count and len(stations) > count:
            yield Fault(f"{name} is at {len(stations)} stations, but has a Count of {count}", place)
        for station in stations if count != 0 else ():
            if holders.setdefault(station, name) != name:
                yield Fault(f"{name} and {holders[station]} are both at station {station}", place)
