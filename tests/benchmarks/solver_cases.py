"""The public cases that solver.py runs, and the outside checker that every line must pass."""

import csv
import functools
import os
import runpy
from fnmatch import fnmatch
from pathlib import Path

import attrs

import talbcore

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("TALB_SHARED", ROOT.parent / "shared"))


@attrs.frozen
class Case:
    folder: str
    name: str
    best: int | None = None
    """The best value known before: stations for type I, the cycle time for type II."""
    published: int | None = None
    mated_stations: int | None = None
    """Replaces the file's goal."""

    def __str__(self):
        return self.name.removesuffix(".txt") + f" ({self.mated_stations})" * bool(
            self.mated_stations
        )

    @property
    def path(self):
        return SHARED / self.folder / self.name

    @property
    def one_sided(self):
        return self.folder == "records" or self.name.startswith("one-sided")

    def read(self):
        return talbcore.read(
            self.path, mated_stations=self.mated_stations, one_sided=self.one_sided
        )

    def check(self, solution):
        """Takes a solution as JSON data."""
        checker = _checker()
        instance = checker["read_instance"](self.path)
        if self.mated_stations:
            instance.cycle_time, instance.mated_stations = None, self.mated_stations
        faults = list(checker["violations"](instance, solution))
        if self.one_sided and len({row["side"] for row in solution["tasks"]}) > 1:
            faults.append("the line uses both sides")
        if faults:
            raise SystemExit(f"{self}: {faults[0]}")


@functools.cache
def _checker():
    return runpy.run_path(str(SHARED / "tools" / "check_solution.py"))


def cases(folder, pattern):
    """The rows of a folder's reference.csv whose set, or else file name, matches."""

    def number(text):
        return int(text) if text else None

    with (SHARED / folder / "reference.csv").open() as file:
        return [
            Case(
                folder,
                row["instance"],
                number(row["best"]),
                number(row["best"] if folder == "records" else row.get("published")),
                number(row.get("stations")),
            )
            for row in csv.DictReader(file)
            if fnmatch(row.get("set") or row["instance"].removesuffix(".txt"), pattern)
        ]


SETS = {
    "type1": lambda: cases("benchmarks", "type1/*"),
    "type2": lambda: [case for case in cases("benchmarks", "type2/*") if case.published],
    "wide": lambda: [case for case in cases("wide", "*") if not case.name.startswith("small")],
    "models": lambda: [
        Case("benchmarks", "mixed/P205x5_1133.txt", mated_stations=8),
        *cases("wide", "mixed-100x*"),
    ],
    "scholl-1": lambda: cases("records", "scholl-1"),
    "scholl-2": lambda: cases("records", "scholl-2")[::5],
    "otto-100-hard": lambda: cases("records", "otto-100-hard")[::4],
    "otto-1000-hard": lambda: cases("records", "otto-1000-hard")[::15],
}
