import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb as command_line

TASKS = """Task,Time (s),Side,Predecessors,Skill,Ben
a,40,L,,axle,
b,30,R,a,,-
c,20,E,a,Brakes,18
d,36,E,b; c,,
"""
STAFF = """Name,Pace,Skills,Count,Current station,Cost
Ana,,"axle, brakes",,1L,31
Ben,80%,brakes,,2R,24
Robot,125%,axle,2,,55
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Writes tasks.csv and staff.csv into the working folder, each with one text replaced."""
    monkeypatch.chdir(tmp_path)

    def write(tasks=("", ""), staff=("", "")):
        for name, text, change in (("tasks", TASKS, tasks), ("staff", STAFF, staff)):
            assert isinstance(change, str) or change[0] in text
            text = change if isinstance(change, str) else text.replace(*change)
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")

    return write


@pytest.fixture
def read(files):
    def read(tasks=("", ""), staff=("", ""), cycle_time=60, **options):
        files(tasks, staff)
        return talbcore.read("tasks.csv", cycle_time, staff="staff.csv", **options)

    return read


@pytest.fixture
def talb():
    def run(*arguments):
        return CliRunner().invoke(command_line, [*map(str, arguments)], catch_exceptions=False)

    return run
