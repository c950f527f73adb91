"""A result's rows and its picture."""

import subprocess
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.figure import Figure

import talbcore
from talbcore import Problem, Task

TASKS = [Task("a", ["1.5", 1], name="<Axle>"), Task("b", [2, 0], crew=2), Task("c", [1, 3], "R")]


def solved(**fields):
    problem = Problem(TASKS, [("a", "b"), ("b", "c")], models=("Van", "Bus"), **fields)
    return talbcore.solve(problem, "sa", seed=1, max_evaluations=20)


def test_placements_have_each_task_once_for_each_model():
    rows = pd.DataFrame(solved(mated_stations=1).rows("placements")).set_index(["task", "model"])
    assert len(rows) == 6
    assert rows.loc["b", "Van"].tolist() == ["", 1, "L+R", 1.5, 3.5]
    assert rows.loc["c", "Bus"].tolist() == ["", 1, "R", 1.0, 4.0]


def test_stations_count_a_task_for_two_on_both_sides():
    rows = pd.DataFrame(solved(cycle_time="4.5").rows("stations"))
    assert rows.groupby("model")["load"].sum().to_dict() == {"Van": 6.5, "Bus": 4.0}


@pytest.mark.parametrize("overload", [None, "25%", "any"])
def test_rows_hold_plain_values_that_can_be_plotted(overload):
    result = solved(mated_stations=2, overload=overload)
    for table, column in ("placements", "finish"), ("stations", "end"), ("trace", "cycle_time"):
        rows = result.rows(table)
        assert {type(value) for row in rows for value in row.values()} <= {int, float, str}
        assert pd.DataFrame(rows)[column].dtype == float
        Figure().subplots().plot(column, data=pd.DataFrame(rows))
    assert result.rows("trace")[-1]["cycle_time"] == float(result.cycle_time)


def test_the_trace_has_a_column_for_each_goal():
    problem = talbcore.amend(solved(cycle_time=5).problem, then=["smoothness"])
    result = talbcore.solve(problem, "sa", seed=1, max_evaluations=20)
    assert result.rows("trace")[-1]["smoothness"] == result.goals["smoothness"]


def test_a_result_without_a_line_has_no_rows_and_no_picture():
    result = solved(mated_stations=1, apart=[("a", "c")])
    assert [result.rows(table) for table in ("placements", "stations", "trace")] == [[], [], []]
    assert result._repr_svg_() is None
    with pytest.raises(talbcore.InputError, match="not of 'tasks'"):
        result.rows("tasks")


def test_a_notebook_gets_the_picture(tmp_path):
    result = solved(cycle_time=5)
    talbcore.write(result, tmp_path / "line.svg")
    assert result._repr_svg_() == (tmp_path / "line.svg").read_text("utf-8")
    assert ElementTree.fromstring(result._repr_svg_()).tag.endswith("svg")


def test_reading_a_file_imports_neither_pandas_nor_gymnasium(tmp_path):
    (tmp_path / "line.csv").write_text("Task,Time\nA,1\nB,2\n")
    program = (
        "import sys, talbcore; talbcore.read('line.csv', 3); "
        "assert not {'pandas', 'gymnasium'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
