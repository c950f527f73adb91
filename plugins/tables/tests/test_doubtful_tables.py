"""Tables that are easily misread: stored times, lists that are none, and words with two senses."""

import datetime
import json
import re
import zipfile
from decimal import Decimal

import pytest

import talbcore


def times(path, **options):
    return [task.times[0] for task in talbcore.read(path, **options).tasks]


def arcs(path, **options):
    return {f"{first}>{second}" for first, second in talbcore.read(path, **options).precedence}


@pytest.fixture
def stored(save, tmp_path):
    """A workbook whose times are stored as given, in a format that is named only by its number."""

    def stored(values, number, kind="n"):
        def edit(sheet):
            for row in range(len(values)):
                sheet.cell(row + 2, 2).number_format = "0.00"

        rows = [["Task", "Time"], *([f"T{n}", 1000 + n] for n in range(len(values)))]
        path = tmp_path / "stored.xlsx"
        with (
            zipfile.ZipFile(save(rows, "plain.xlsx", edit=edit)) as old,
            zipfile.ZipFile(path, "w") as new,
        ):
            for name in old.namelist():
                text = old.read(name).decode().replace('numFmtId="2"', f'numFmtId="{number}"')
                for n, value in enumerate(values):
                    text = text.replace(f't="n"><v>{1000 + n}<', f't="{kind}"><v>{value}<')
                new.writestr(name, text)
        return path

    return stored


@pytest.mark.parametrize(
    ("values", "number"),
    [
        (["00:44:59.99999999999999700", "01:30:00.000"], 20),
        (["00:00:44.99999999999999700", "00:01:30.00000000000000300"], 21),
        (["PT0H0M44.999999999999997S", "PT1M29.9999999S"], 46),
        (["1899-12-30T00:00:44.9999999", "T00:01:30Z"], 21),
    ],
)
def test_times_stored_as_text_are_rounded(stored, values, number):
    assert times(stored(values, number, "d")) == [45, 90]


@pytest.mark.parametrize("number", [33, 35, 56, 76, 78, 79, 80])
def test_local_formats_of_time(stored, number):
    assert times(stored([45 / 86400, 90 / 86400], number)) == [45, 90]


def test_a_format_that_names_hours_and_minutes_means_them(stored):
    assert times(stored([45 / 1440, 90 / 1440], 32)) == [2700, 5400]


def test_a_local_date_is_no_time(stored, refusal):
    assert "has made a date of it" in refusal(stored([45 / 86400, 45001], 31))


@pytest.mark.parametrize("number", [11, 48])
def test_scientific_formats(stored, number):
    assert times(stored([4.5, 9], number)) == [Decimal("4.5"), 9]


def test_hidden_seconds_are_not_mixed_with_times_read_as_shown(save, refusal):
    def edit(sheet):
        sheet["B2"], sheet["B3"] = datetime.time(0, 45), datetime.time(0, 44, 30)
        sheet["B2"].number_format = sheet["B3"].number_format = "h:mm"

    path = save([["Task", "Time"], ["A", 1], ["B", 1]], "line.xlsx", edit=edit)
    assert "cell B3: the time of task B: its format h:mm hides its seconds" in refusal(path)


def test_parts_of_a_day_get_a_notice(stored, notices):
    assert "parts of a day" in notices(stored([45 / 86400, 90 / 86400], 0))


@pytest.mark.parametrize("mark", ";,\t|")
@pytest.mark.parametrize("end", ["", ";"])
def test_a_list_that_spills_is_asked_about(save, refusal, mark, end):
    text = "Task;Time;Predecessors;Machine;Remark\nK1;3;;saw;\nK2;4;K1;drill;\nK3;5;K1;saw;\n"
    path = save(f"{text}K4;6;K2;K3;press{end}\n".replace(";", mark))
    assert re.search("row 5.*(may belong to the list|has 6 fields)", refusal(path))
    path = save(f'{text}K4;6;"K2;K3";press{end}\n'.replace(";", mark))
    assert arcs(path) == {"K1>K2", "K1>K3", "K2>K4", "K3>K4"}


def test_what_only_looks_like_a_spill_can_be_confirmed(save, refusal):
    path = save("Task;Time;Predecessors;Tool\n1;3;;saw\n2;4;1;drill\n3;5;;saw\n4;6;2;3\n")
    assert "--column ignore=Tool" in refusal(path)
    assert arcs(path, column="ignore=Tool") == {"1>2", "2>4"}


def test_a_spill_into_figures(save, notices, refusal):
    text = "Task;Predecessors;Time;Remark\n1;;30;\n2;1;25;check\n3;1;2;\n4;2;3;35"
    assert "row 5, column C: '3' may belong" in notices(save(text))
    assert "if not, give --column time=Time" in refusal(save(text + ";"))


def test_a_spill_in_a_file_of_precedence(save, refusal):
    links = save("Task;Predecessors;Why;Who\nB;A;fit;\nC;A;B;reach\nD;C;fit;\n", "arcs.csv")
    path = save("Task;Time\nA;1\nB;2\nC;3\nD;4\n")
    assert "arcs.csv, row 3, column C: 'B' may belong" in refusal(path, precedence=links)


@pytest.mark.parametrize(
    ("text", "counts", "expected"),
    [
        ("Predecessors,Followers|1,9,,0|2,9,,0|3,9,,2|4,9,3,1|5,9,4,0", "Followers", "3>4 4>5"),
        ("Predecessors,Followers|1,9,,|2,9,,|3,9,,2|4,9,3,1|5,9,4,", "Followers", "3>4 4>5"),
        ("Predecessors,Followers|A,9,,2|B,9,A,1|C,9,B,0", "Followers", "A>B B>C"),
        ("Predecessors,Followers|10,9,,2|20,9,10,1|30,9,20,0", "Followers", "10>20 20>30"),
        ("Predecessors,Successors|1,9,0,|2,9,0,3|3,9,1,4|4,9,1,", "Predecessors", "2>3 3>4"),
        ("Predecessors,Preceding|1,9,,0|2,9,,0|3,9,2,1|4,9,3,1", "Preceding", "2>3 3>4"),
        ("Followers|1,9,0|2,9,0|3,9,2|4,9,1|5,9,0", "Followers", ""),
    ],
)
def test_counts_do_not_become_arcs(save, refusal, text, counts, expected):
    path = save("Task,Time," + text.replace("|", "\n"))
    assert f"the numbers under {counts!r} may count tasks" in refusal(path).splitlines()[0]
    assert arcs(path, column=f"ignore={counts}") == {*expected.split()}


def test_counts_beside_a_file_of_precedence(save, refusal):
    path = save("Task,Time,Followers\n1,9,0\n2,9,0\n3,9,2\n4,9,1\n5,9,0\n")
    assert "may count tasks" in refusal(path, precedence=save("From,To\n3,4\n4,5\n", "arcs.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "Predecessors,Followers|1,9,,2|2,9,1,3|3,9,2,",
        "Predecessors,Followers|1,9,,2|2,9,1,|3,9,2,",
        "Followers|1,9,2|2,9,3|3,9,",
    ],
)
def test_single_tasks_are_no_counts(save, text):
    assert arcs(save("Task,Time," + text.replace("|", "\n"))) == {"1>2", "2>3"}


@pytest.mark.parametrize("again", ["Area", "\nArea", "\nAREA", "Area 2"])
def test_an_unknown_header_may_be_repeated(save, again):
    top = "Area,Job_#,Job_Name,2.4x6\nfront,110,Mount tank,12\nfront,120,Run cable,8\n"
    rest = "rear,210,Bleed lines,6\nrear,220,Fit lid,9\n"
    assert times(save(f"{top}{again},Job_#,Job_Name,2.4x6\n{rest}")) == [12, 8, 6, 9]


@pytest.mark.parametrize("spare", ["0,0,0,0\n", "0,0,0.00,0\n" * 9, "3,0,0,0\n4,0,0,0\n"])
def test_rows_of_zeros_are_no_tasks(save, spare):
    path = save(f"Task,Name,Time,Predecessors\n1,Mount,12,0\n2,Fit,8,1\n{spare}")
    assert (times(path), arcs(path)) == ([12, 8], {"1>2"})


def test_a_first_task_may_be_all_zeros(save):
    assert arcs(save("Task,Time,Predecessors\n0,0,\n1,5,0\n2,6,1\n")) == {"0>1", "1>2"}


def test_lists_of_models_are_told_apart(save, refusal):
    tasks = [{"id": "a", "Petrol": 20, "Hybrid": 22}, {"id": "b", "Petrol": 30, "Hybrid": 35}]
    maps = {"work": {"Petrol": 50, "Hybrid": 57}, "units": {"Petrol": 180, "Hybrid": 120}}
    path = save(json.dumps(maps | {"tasks": tasks}), "line.json")
    assert "could be under 'work' or 'units'" in refusal(path)
    assert talbcore.read(path, column="demand=units").demands == (180, 120)


@pytest.mark.parametrize("name", ["Crew", "Order", "Operator", "Share", "Next"])
@pytest.mark.parametrize("unit", ["", " (s)"])
def test_a_model_may_be_called_like_a_heading(save, name, unit):
    header = ["Op", "Side", *(model + unit for model in ("Day", "Sleeper", name))]
    tasks = [header, [10, "L", 40, 41, 55], [20, "R", 45, 50, 70], [30, "E", "", "", 95]]
    mix = [["Model", "Demand"], ["Day", 50], ["Sleeper", 45], [name, 5]]
    problem = talbcore.read(save({"Line": tasks, "Mix": mix}, "line.xlsx"))
    assert problem.models == ("Day", "Sleeper", name)
    assert problem.tasks[2].times == (0, 0, 95)


def test_an_unlisted_model_called_crew_is_asked_about(save, refusal):
    path = save("Op,Day (s),Crew (s)\n10,40,55\n20,45,70\n")
    assert "could be in 'Day (s)' (column B) or 'Crew (s)'" in refusal(path)
    assert times(save("Op,Day (s),Worker(s)\n10,40,1\n20,45,2\n")) == [40, 45]


def test_a_model_without_a_column_is_the_only_fault(save, refusal):
    tasks = [["Op", "Model A", "Model B", "End"], [10, 4, 5, 6], [20, "", "", 9], [30, 1, 2, 3]]
    mix = [["Model", "Demand"], ["A", 50], ["B", 45], ["Long", 5]]
    (fault,) = refusal(save({"Line": tasks, "Mix": mix}, "line.xlsx")).splitlines()
    assert "no column holds the times of model 'Long'" in fault


@pytest.mark.parametrize("label", ["Product", "Model", "Style", "Product type", "Artikel"])
def test_products_in_rows_get_a_notice(save, notices, label):
    text = f"{label},Operation,SMV\napron,Hem bib,0.4\napron,Set pocket,0.6\ntote,Join,0.5\n"
    assert f"{label!r} names several products" in notices(save(text))
    assert "several products" not in notices(save(text.replace("tote", "apron")))


@pytest.mark.parametrize("word", ["Both", "B", "beide", "both sides"])
def test_both_gets_a_notice(save, notices, word):
    said = f"{word!r} is taken as either side"
    assert said in notices(save(f"Task,Time,Side\n1,6,{word}\n2,4,L\n3,9,R\n"))
    sheets = {"Line": [["Task", "Time"], [1, 6], [2, 4]], "S": [["Task", "Side"], [1, word]]}
    assert said in notices(save(sheets, "line.xlsx"))


def test_the_notice_on_take_rates_allows_for_a_saved_overload(save, notices):
    told = notices(save("Task,Time,Take rate\n1,6,30%\n2,4,\n"))
    assert "count if there is an overload, be it a saved line's" in told


@pytest.mark.parametrize("station", ["1R", "9?9"])
def test_a_flag_takes_the_place_of_the_current_column(save, notices, station):
    path = save(f"Task,Time,Side,Current station\na,3,E,1L\nb,3,E,{station}\n")
    plan = save("Task,Station\na,1L\nb,2L\n", "plan.csv")
    told = notices(path, current=plan)
    assert "--current takes the place of 'Current station'" in told
    assert "is the current line" not in told
    assert [number for _, number, _ in talbcore.read(path, current=plan).current] == [1, 2]


def test_a_flag_takes_the_place_of_the_demands(save, notices):
    path = save("Task,Model A,Model B\n1,3,4\n2,5,6\nDemand,7,8\n")
    assert "demands from --demand" in notices(path, demand={"A": 1, "B": 2})
