"""The line of `talb demo`. It is invented, and describes no real plant."""

from talbcore._model.problem import Problem
from talbcore._model.task import Task

# name, seconds, side, predecessors; the id is the row's number
_BUS: list[tuple[str, int, str, tuple[int, ...]]] = [
    ("Lock frame on carrier", 70, "E", ()),
    ("Air tanks", 110, "L", (1,)),
    ("Fuel tank", 150, "R", (1,)),
    ("Main harness", 190, "E", (1,)),
    ("Brake pipes", 130, "E", (2,)),
    ("Battery tray", 80, "L", (1,)),
    ("Front axle, left mount", 160, "L", (1,)),
    ("Front axle, right mount", 160, "R", (1,)),
    ("Rear axle", 220, "E", (1,)),
    ("Steering box", 120, "L", (7, 8)),
    ("Air springs, left", 100, "L", (7, 9)),
    ("Air springs, right", 100, "R", (8, 9)),
    ("Engine", 260, "R", (9,)),
    ("Gearbox", 140, "E", (13,)),
    ("Drive shaft", 90, "E", (14,)),
    ("Radiator", 130, "L", (13,)),
    ("Exhaust", 110, "R", (13,)),
    ("Fuel lines", 70, "R", (3, 13)),
    ("Floor panels", 210, "E", (4, 5)),
    ("Floor covering", 170, "E", (19,)),
    ("Side panels, left", 230, "L", (4,)),
    ("Side panels, right", 200, "R", (4,)),
    ("Roof lining", 180, "E", (21, 22)),
    ("Air conditioner", 150, "E", (21, 22)),
    ("Cabin lights", 90, "E", (23,)),
    ("Dashboard", 170, "L", (10, 19)),
    ("Steering wheel", 50, "L", (26,)),
    ("Driver's seat", 70, "L", (20, 26)),
    ("Windscreen, left edge", 120, "L", (26,)),
    ("Windscreen, right edge", 120, "R", (22,)),
    ("Wipers", 60, "E", (29, 30)),
    ("Windows, left", 240, "L", (21,)),
    ("Windows, right", 190, "R", (22,)),
    ("Front door", 160, "R", (20, 22)),
    ("Middle door", 180, "R", (20, 22)),
    ("Wheelchair ramp", 110, "R", (35,)),
    ("Seats, left", 220, "L", (20, 25)),
    ("Seats, right", 180, "R", (20, 25)),
    ("Handrails", 140, "E", (37, 38)),
    ("Stop buttons", 60, "E", (39,)),
    ("Destination sign", 80, "E", (23,)),
    ("Headlamps", 70, "E", (4,)),
    ("Bumpers", 100, "E", (17, 42)),
    ("Mirrors", 50, "E", (29, 30)),
    ("Wheels, left", 150, "L", (5, 11)),
    ("Wheels, right", 150, "R", (5, 12)),
    ("Connect batteries", 40, "L", (6, 25, 26)),
    ("Fill coolant", 60, "E", (16,)),
    ("Fill fuel", 70, "R", (18,)),
    ("Set door controls", 80, "R", (34, 35, 47)),
    ("Brake test", 110, "E", (15, 27, 45, 46, 47)),
    ("Start and inspect", 130, "E", (24, 28, 31, 32, 33, 36, 40, 41, 43, 44, 48, 49, 50, 51)),
]


def example() -> Problem:
    """The invented bus line of `talb demo`: 52 tasks, a few restrictions, a 10-minute cycle."""
    rows = list(enumerate(_BUS, 1))
    return Problem(
        [Task(number, time, side, name) for number, (name, time, side, _) in rows],
        [(before, number) for number, (*_, predecessors) in rows for before in predecessors],
        cycle_time=600,
        fixed=[(13, 2, "R")],  # the hoist
        together=[(26, 27)],
        apart=[(47, 49)],  # no sparks near fuel
        synchronous=[(7, 8), (29, 30)],
        unit="s",
        name="City bus",
    )
