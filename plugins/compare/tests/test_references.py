"""One's own table of best known values and bounds."""

import json
import shutil

import openpyxl
import pytest

import talb_compare
import talbcore

pytestmark = pytest.mark.usefixtures("in_process")
BUDGET = {"runs": 1, "max_evaluations": 20, "quiet": True}
FLAGS = ("-a", "hill-climb", "--runs", 1, "--max-evaluations", 20)


def references(report):
    """By instance, worked back from each run's value and RPD."""
    values = {run["instance"]: run for run in report.runs}
    return {
        name: round(run["stations" if name == "G31" else "cycle_time"] / (1 + run["rpd"] / 100), 3)
        for name, run in values.items()
    }


def table(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    return tmp_path / "known.csv"


def test_the_store_keeps_the_table_and_stray_names_are_reported(tmp_path, instances, talb):
    path = table(tmp_path, "Instance,Best,Bound\nG30,900,100\ng31.txt,,3\nG99,5,\n")
    store = tmp_path / "runs.sqlite"
    dry = talb("compare", instances, *FLAGS, "--reference", path, "--store", store, "--dry-run")
    assert "No instance matches 1 name in known.csv: G99." in dry.output
    talb("compare", instances, *FLAGS, "--reference", path, "--store", store)
    path.unlink()
    report = talb_compare.report(store)
    assert references(report).items() >= {"G30": 900, "G31": 3}.items()
    assert references(talb_compare.report(store, reference="bound"))["G30"] == 100
    assert [run["beats_best_known"] for run in report.runs] == [True, False, False]
    notes = report.to_json()["notes"]
    assert "No instance matches 1 name in known.csv: G99." in notes
    assert "known.csv has no value for 1 instance: G32." in notes
    assert "given bound: known.csv" in talb("report", store).output
    found = talb_compare.verify(store)
    assert found["verified"]
    assert "the reference values of 2 instances are the author's own" in found["notes"][0]


def test_an_experiment_names_a_workbook_that_lies_among_its_instances(tmp_path, instances):
    folder = shutil.copytree(instances, tmp_path / "lines")
    book = openpyxl.Workbook()
    for row in (["Table 4"], [], ["Name", "BKS (s)", "Source"], ["lines/G30", 812.5, "Li 2017"]):
        book.active.append(row)
    book.save(folder / "known.xlsx")
    (tmp_path / "study.toml").write_text(
        'runs = 1\nmax_evaluations = 20\nreference = "lines/known.xlsx"\n'
        'instances = [{ files = "lines" }]\nmethods = [{ algorithm = "hill-climb" }]\n'
    )
    report = talb_compare.run_experiment(tmp_path / "study.toml", quiet=True)
    assert references(report)["G30"] == 812.5
    assert len(report.runs) == 3


def test_a_report_takes_another_table_and_leaves_the_store_alone(tmp_path, generated):
    store, path = tmp_path / "runs.sqlite", table(tmp_path, "Instance,Best\nG30,900\nG99,1\n")
    talb_compare.compare(generated(30), "hill-climb", reference=path, store=store, **BUDGET)
    other = talb_compare.report(store, reference=table(tmp_path, "Instance,Best\nG30,800\n"))
    assert references(other) == {"G30": 800}
    assert "G99" not in json.dumps(other.to_json())
    assert references(talb_compare.report(store)) == {"G30": 900}


def test_under_minimise_the_values_are_those_of_that_goal(tmp_path, generated):
    path = table(tmp_path, "Instance,Best,Bound\nG12,5000,0\n")
    report = talb_compare.compare(
        generated(12), "hill-climb", reference=path, minimise="smoothness", **BUDGET
    )
    (run,) = report.runs
    assert run["rpd"] == pytest.approx(100 * (run["goal_smoothness"] / 5000 - 1))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("G30,abc,,,", "row 2, column B.*Best is 'abc'"),
        ("G30,5%,,,", "row 2, column B.*Best is '5%'"),
        ("G30,0,,,", "row 2, column B.*must be above 0"),
        ("G30,300,301,,", "row 2, column C.*the bound 301 is above the best value 300"),
        ("G31,8.5,,,", "row 2, column B.*whole number of stations"),
        ("G30,300,,perhaps,", "row 2, column D.*write yes or no"),
        ("G30,,200,yes,", "row 2, column D.*gives none"),
        ("G30,300,,,2", "row 2, column E.*format 2"),
        ("G30,300,,,\n,310,,,", "row 3, column A.*names no instance"),
        ("G30,300,,,\ng30,310,,,", "row 3, column A.*has a row already.*row 2"),
        ("G30,,,,", "no row has a number"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(tmp_path, instances, rows, fault):
    path = table(tmp_path, f"Instance,Best,Bound,Optimal,Format\n{rows}\n")
    with pytest.raises(talbcore.InputError, match=f"known.csv.*{fault}"):
        talb_compare.compare(instances, "hill-climb", reference=path, **BUDGET)


def test_a_name_that_two_instances_have_is_refused(tmp_path, generated):
    for folder, length in (("a", 3), ("b", 4)):
        (tmp_path / folder).mkdir()
        talbcore.write_problem(generated(12, mated_stations=length), tmp_path / folder / "G.txt")
    folders, path = [tmp_path / "a", tmp_path / "b"], table(tmp_path, "Instance,Best\nG,300\n")
    with pytest.raises(talbcore.InputError, match="G could be a/G or b/G"):
        talb_compare.compare(folders, "hill-climb", reference=path, **BUDGET)


def test_a_reference_that_is_no_file_is_refused(generated):
    with pytest.raises(talbcore.InputError, match="best, bound or a file, and 'bonud'"):
        talb_compare.compare(generated(12), "hill-climb", reference="bonud", **BUDGET)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("G6,,9000,", "better than the table's bound or optimum allows"),
        ("G6,9000,,yes", "better than the table's bound or optimum allows"),
        ("G6,1,,", "below the papers' lower bound"),
        ("G6,{},,", "which a run proved optimal"),
    ],
)
def test_verify_finds_values_that_cannot_be_true(tmp_path, generated, row, cause):
    problem, store = generated(6, mated_stations=2), tmp_path / "runs.sqlite"
    optimum = talbcore.solve(problem, "auto", max_evaluations=5000).cycle_time
    path = table(tmp_path, f"Instance,Best,Bound,Optimal\n{row.format(optimum - 1)}\n")
    budget = BUDGET | {"max_evaluations": 5000}
    report = talb_compare.compare(problem, "auto", reference=path, store=store, **budget)
    found = talb_compare.verify(store)
    assert not found["verified"]
    assert any(cause in finding["cause"] for finding in found["findings"])
    is_noted = any("bound or optimum allows on G6" in note for note in report.to_json()["notes"])
    assert is_noted == ("9000" in row)
