"""The line that someone without a sheet can try: the invented bus of `talb demo`."""

import tempfile
from pathlib import Path

import attrs

import talbcore

NAME = "City bus.xlsx"

# An invented running line, left and right. It is valid, and leaves something to improve.
_TODAY = (
    ((2, 4, 21), (1, 9, 3, 5)),
    ((19, 32, 16), (13, 22, 17)),
    ((7, 6, 11, 23), (8, 18, 20)),
    ((14, 42, 37), (25, 38, 35)),
    ((10, 26, 27, 45), (12, 46, 33, 36)),
    ((29, 41, 24, 47, 28), (30, 34, 15, 39)),
    ((48, 44, 40, 31, 51), (43, 50, 49, 52)),
)


def workbook() -> bytes:
    today = [
        (str(task), number, side)
        for number, sides in enumerate(_TODAY, 1)
        for side, tasks in zip("LR", sides, strict=True)
        for task in tasks
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, NAME)
        talbcore.write_problem(attrs.evolve(talbcore.example(), current=today), path)
        return path.read_bytes()
