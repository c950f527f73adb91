"""A pandas DataFrame is read as a spreadsheet is."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import talbcore

DATA = Path(__file__).parent / "data"
EXPECTED = talbcore.Problem(
    [talbcore.Task(10, "0.1"), talbcore.Task(20, 2), talbcore.Task(30, "1.5")],
    [(10, 20), (10, 30), (20, 30)],
    cycle_time=3,
)


def frame(**columns):
    plain = {"Task": [10, 20, 30], "Time": [0.1, 2, 1.5], "Predecessors": [None, 10, "10, 20"]}
    return pd.DataFrame(plain | columns)


@pytest.mark.parametrize(("name", "encoding"), [("clean.csv", None), ("successors.tsv", "utf-16")])
def test_a_frame_gives_the_problem_of_its_file(name, encoding):
    table = pd.read_csv(DATA / name, sep=None, engine="python", encoding=encoding)
    ours, theirs = (talbcore.read(source, mated_stations=3) for source in (table, DATA / name))
    assert (ours.tasks, ours.fingerprint) == (theirs.tasks, theirs.fingerprint)


@pytest.mark.parametrize(
    "table",
    [
        frame(Task=[10.0, 20.0, 30.0]),
        frame(Time=np.array([0.1, 2, 1.5], np.float32)),
        frame(Time=[Decimal("0.1"), Decimal(2), Decimal("1.50")]),
        frame(Time=pd.to_timedelta([0.1, 2, 1.5], "s")),
        frame(Predecessors=[[], (10,), {20, 10}]),
        frame(Predecessors=[pd.NA, np.array([10]), [10.0, 20.0]]),
        frame().convert_dtypes(),
        frame().astype("category"),
        frame().set_index("Task"),
        frame().set_index("Task", drop=False),
        frame().set_index("Task").rename_axis(None),
        frame().sort_values("Time"),
    ],
)
def test_types_and_the_index_make_no_difference(table):
    problem = talbcore.read(table, cycle_time=3)
    assert set(problem.tasks) == set(EXPECTED.tasks)
    assert set(problem.precedence) == set(EXPECTED.precedence)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (frame(Time=[1, "soon", 2]), "DataFrame, row 1, column 'Time': the time of task 20"),
        (frame(Time=[1, np.nan, 2]), "DataFrame, row 1, column 'Time'"),
        (frame(Time=[1, np.inf, 2]), "DataFrame, row 1, column 'Time'"),
        (
            frame(Predecessors=[None, [10], [99]]).set_axis(["a", "b", "c"]),
            "DataFrame, row 'c', column 'Predecessors': .*no task '99'",
        ),
        (frame(Task=[10, 20, 10]), "row 2, column 'Task': task 10 is already in row 0"),
        (
            frame(Time=[1, "soon", 2])
            .T.rename_axis("Task")
            .iloc[1:]
            .set_axis([10, 20, 30], axis=1),
            "DataFrame, row 'Time', column '20'",
        ),
        (frame(Predecessors=[[], [0], [1]]).drop(columns="Task"), "count from 0, as the index"),
        (frame().iloc[:0], "DataFrame: it is empty"),
    ],
)
def test_an_error_names_the_frames_row_and_column(table, message):
    with pytest.raises(talbcore.InputError, match=message):
        talbcore.read(table, cycle_time=3)


def test_a_named_index_may_count_from_zero():
    table = frame(Predecessors=[[], [0], [1]]).drop(columns="Task").rename_axis("Task")
    assert talbcore.read(table, cycle_time=3).precedence == (("0", "1"), ("1", "2"))


def test_a_question_is_asked_and_can_be_answered():
    table = frame(**{"New time": [1, 3, 2]}).rename(columns={"Time": "Old time"})
    with pytest.raises(talbcore.InputError, match=r"DataFrame: .*--time-column"):
        talbcore.read(table, cycle_time=3)
    problem = talbcore.read(table, cycle_time=3, time_column="New time")
    assert [task.times for task in problem.tasks] == [(1,), (3,), (2,)]


def test_notices_name_the_frame_and_do_not_print_it():
    notices = []
    talbcore.read(frame().drop(columns="Predecessors"), cycle_time=3, on_notice=notices.append)
    assert "DataFrame: no precedence was found, so tasks may go in any order." in notices
