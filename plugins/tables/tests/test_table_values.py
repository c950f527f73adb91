"""Ids, lists of tasks, times and sides."""

import datetime
import itertools
import re
import zipfile
from decimal import Decimal
from itertools import zip_longest

import pytest

import talbcore


def times(problem):
    return [task.times[0] for task in problem.tasks]


def column(save, values, heading="Time", name="line.csv", **options):
    rows = [["Task", heading], *([f"T{n}", value] for n, value in enumerate(values))]
    return save(rows, name, **options)


@pytest.mark.parametrize("name", ["line.csv", "line.xlsx"])
def test_ids(save, name):
    ids = ["T1", "NA", "C4/3", "10", "A", "0", "1.10", "1.1", "Fit door", "None"]
    rows = [[task, "1", before] for task, before in zip(ids, ["", *ids], strict=False)]
    rows.append(["Z", "1", "C4/3, Fit door; NA t1"])
    problem = talbcore.read(save([["Task", "Time", "Predecessors"], *rows[::-1]], name))
    assert [task.id for task in problem.tasks] == ["Z", *ids[::-1]]
    last = {(before, "Z") for before in ("C4/3", "Fit door", "NA", "T1")}
    assert set(problem.precedence) == {*itertools.pairwise(ids), *last}


@pytest.mark.parametrize("separator", [",", ", ", ";", " ; ", "\n", ",\n", " and ", "/", "、"])
def test_separators_of_predecessors(table, save, is_clean, separator):
    assert is_clean(save([[*row[:4], row[4].replace(" ", separator)] for row in table]))


@pytest.mark.parametrize("word", ["-", "—", "0", "none", "None", "N/A", "keine", "无", "[]"])
def test_no_predecessor(table, save, is_clean, word):
    assert is_clean(save([[*row[:4], row[4] or word] for row in table]))


def test_a_list_is_not_taken_for_the_id_of_its_digits(save):
    problem = talbcore.read(save("Task,Time,Pred\n1,1,\n2,1,\n12,1,\n13,1,1 2\n"))
    assert set(problem.precedence) == {("1", "13"), ("2", "13")}


def test_a_list_that_the_spreadsheet_made_a_number(table, save, is_clean):
    table[4][4] = 20.3
    assert is_clean(save(table, "line.xlsx"))
    rows = [["Task", "Time", "Pred"], ["100", "1"], ["110", "1"], ["120", "1", "100110"]]
    path = save(rows, "l.xlsx", edit=lambda sheet: setattr(sheet["C4"], "number_format", "#,##0"))
    assert talbcore.read(path).precedence == (("100", "120"), ("110", "120"))


def test_a_fused_list_that_has_two_readings(save, refusal):
    rows = [["Task", "Time", "Pred"], ["1", "1"], ["4", "1"], ["10", "1"], ["11", "1", 4.1]]
    assert "cell C5" in (message := refusal(save(rows, "line.xlsx")))
    assert "4,1 or 4,10" in message
    rows[3], rows[4] = rows[4], rows[3]  # Now only task 1 stands above.
    assert talbcore.read(save(rows, "line.xlsx")).precedence == (("4", "11"), ("1", "11"))


def test_ids_as_exports_rewrite_them(table, save, is_clean):
    table[1][0], table[2][0], table[3][0], table[4][4] = (
        "\uff11\uff10",
        "20.0",
        "3.0E+01",
        "020 30.0",
    )
    table.insert(1, ["-", "", "-"])
    assert is_clean(save(table))


def test_ids_from_zero(save):
    problem = talbcore.read(save("id;time;pred\n0;1;\n1;1;0\n2;1;1,0\n"))
    assert problem.precedence == (("0", "1"), ("1", "2"), ("0", "2"))


def test_a_list_that_the_spreadsheet_made_a_date(table, save, refusal):
    table[4][4] = datetime.date(2024, 6, 4)
    assert re.search("cell E5: .* made a date", refusal(save(table, "line.xlsx")))


def test_predecessors_in_several_columns_or_unquoted(table, save, is_clean):
    rows = [[*row[:4], *row[4].split()] for row in table]
    assert is_clean(save(rows))
    assert is_clean(save(rows, "line.xlsx"))
    assert is_clean(save([[*table[0][:4], *(f"Pred {n}" for n in "1234")], *rows[1:]]))


def test_predecessors_by_name(table, save, is_clean):
    table[4][4] = "Left hub, right hub"
    assert is_clean(save(table))


@pytest.mark.parametrize("repeat", [5 * [True], [True] + 4 * [False], 5 * [False]])
def test_one_row_per_arc(table, save, is_clean, repeat):
    rows = []
    for row in table:
        first, *others = row[4].split() or [""]
        rows.append([*row[:4], first])
        rows += [[*(v * r for v, r in zip(row[:4], repeat, strict=False)), p] for p in others]
    assert is_clean(save(rows))


@pytest.mark.parametrize(
    "header", [["From", "To"], ["Predecessor", "Successor"], ["von", "nach"], ["Task", "Successor"]]
)
def test_arcs_elsewhere(table, save, is_clean, expected, header):
    tasks, arcs = [row[:4] for row in table], [header, *map(list, expected.precedence)]
    assert is_clean(save({"Arcs": arcs, "Tasks": tasks}, "line.xlsx"))
    assert is_clean(save([*tasks, [], *arcs]))
    assert is_clean(save(tasks), precedence=save(arcs, "arcs.csv"))
    assert is_clean(save(tasks), precedence=save(arcs[1:], "bare.csv"))


def test_arcs_beside_the_tasks(table, save, is_clean, expected):
    arcs = [["From", "To"], *expected.precedence]
    tasks = [*(row[:4] for row in table), [""] * 4]
    assert is_clean(save([[*task, "", *arc] for task, arc in zip(tasks, arcs, strict=True)]))


def test_precedence_is_not_overlooked(table, save, is_clean, refusal, notices, expected):
    tasks = [row[:4] for row in table]
    path = save({"Tasks": tasks, "Precedence": list(expected.precedence)}, "line.xlsx")
    assert is_clean(path)
    assert is_clean(path, precedence_sheet="Precedence")
    assert "no precedence was found" in notices(save(tasks))


def test_two_different_precedences(table, save, is_clean, refusal):
    path = save({"Tasks": table, "Draft": [["From", "To"], ["10", "50"]]}, "line.xlsx")
    assert "--precedence-sheet" in refusal(path)
    assert is_clean(path, precedence_sheet="Tasks")
    assert len(talbcore.read(path, precedence_sheet="Draft").precedence) == 1
    assert len(talbcore.read(path, precedence_sheet=["Tasks", "Draft"]).precedence) == 12


@pytest.mark.parametrize(
    ("written", "read", "unit"),
    [
        (["0,75", "1,250", "2"], ["0.75", "1.25", 2], ""),
        ([".19", "0.40109999999999996", "0", "1.5e1"], ["0.19", "0.4011", 0, 15], ""),
        (["1,234.5", "1.234,5", "1 234"], ["1234.5", "1234.5", 1234], ""),
        (["0:45", "01:30", "0:01:05", "0:07.5", "0"], [45, 90, 65, "7.5", 0], "s"),
        (["45 s", "1.5 min", "1min 5s", "４５秒"], [45, 90, 65, 45], "s"),
    ],
)
def test_times(save, written, read, unit):
    problem = talbcore.read(column(save, written))
    assert (times(problem), problem.unit) == (list(map(Decimal, read)), unit)


def test_a_unit_for_each_row(save):
    assert times(talbcore.read(save("Task,Time,Unit\nA,30,s\nB,2,min\n"))) == [30, 120]


def test_clock_cells(save, notices):
    values = [datetime.time(0, 1, 30), datetime.timedelta(seconds=45)]
    assert times(talbcore.read(column(save, values, name="l.xlsx"))) == [90, 45]
    typed = column(
        save,
        [datetime.time(1, 30)],
        name="l.xlsx",
        edit=lambda sheet: setattr(sheet["B2"], "number_format", "h:mm"),
    )
    assert times(talbcore.read(typed)) == [90]
    assert "h:mm" in notices(typed)


def test_thirds_still_fill_a_cycle(save, notices):
    path = column(save, [40 / 60] * 3, "Time (min)", "line.xlsx")
    assert 0 <= 2 - sum(times(talbcore.read(path))) < 1e-5
    assert "cell B2: times are rounded down" in notices(path)


@pytest.mark.parametrize(("text", "delimiter"), [("1,250", ","), ("1.250", ";"), ("1,250", "\t")])
def test_thousands_or_decimals(save, refusal, text, delimiter):
    path = column(save, [text, "900"], delimiter=delimiter)
    assert "--decimal" in refusal(path)
    read = {mark: times(talbcore.read(path, decimal=mark))[0] for mark in ("point", "comma")}
    small = "comma" if "," in text else "point"
    assert (read.pop(small), *read.values()) == (Decimal("1.25"), 1250)


def test_an_unquoted_decimal_comma_is_not_read_as_a_predecessor(save, refusal):
    assert "row 4: the row has 4 fields" in refusal(save("id,time,pred\n1,2,\n5,3,1\n6,1,5,1\n"))


@pytest.mark.parametrize(
    "text", ["NaN", "inf", "-3", "1:75", "10-12", "1_0", "1e99", "1e-9", "ca. 5", "TRUE", "5 kg"]
)
def test_bad_times(save, refusal, text):
    assert "row 3, column B: the time of task T1" in refusal(column(save, ["5", text]))


def test_a_bare_number_among_clock_times(save, refusal):
    assert "1.5 has no unit" in refusal(column(save, ["0:45", "1.5"]))


def with_stored_value(path, value):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(
                name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % value, content)
            )
    return path


def test_formulas(table, save, is_clean, refusal):
    table[1][2] = "=40+5"
    assert "cell C2" in (message := refusal(save(table, "line.xlsx")))
    assert "no stored value" in message
    assert "no stored value" in refusal(with_stored_value(save(table, "line.xlsx"), b"0"))
    assert is_clean(with_stored_value(save(table, "line.xlsx"), b"45"))


@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
@pytest.mark.parametrize(("index", "letter"), [(0, "A"), (2, "C"), (3, "D"), (4, "E")])
def test_spreadsheet_errors_name_their_cell(table, save, refusal, error, index, letter):
    table[2][index] = error
    assert re.search(f"cell {letter}3: .*{error}", refusal(save(table, "line.xlsx")))
    assert re.search(f"row 3, column {letter}: .*{error}", refusal(save(table)))


@pytest.mark.parametrize(
    "words",
    [
        "l|r|",
        "Left side|RIGHT|either",
        "LH|RH|L/R",
        "links|rechts|beide",
        "gauche|droite|indifférent",
        "G|D|I",
        "I|D|A",
        "izquierda|derecha|ambos",
        "Sol|Sağ|Fark etmez",
        "左侧|右侧|任意",
    ],
)
def test_sides(table, save, is_clean, words):
    spelling = dict(zip("LRE", words.split("|"), strict=True))
    assert is_clean(save([[*row[:3], spelling.get(row[3], row[3]), row[4]] for row in table]))


@pytest.mark.parametrize("sides", ["AB", "FB", "12", "L?"])
def test_sides_that_mean_nothing_sure(save, refusal, sides):
    assert "is not a side" in refusal(save(f"Task,Time,Side\n1,1,{sides[0]}\n2,1,{sides[1]}\n"))


def test_no_side_column(table, save, notices):
    path = save([row[:3] + row[4:] for row in table])
    assert {task.side for task in talbcore.read(path).tasks} == {"E"}
    assert "--one-sided" in notices(path)
    assert {task.side for task in talbcore.read(path, one_sided=True).tasks} == {"L"}


def test_all_faults_come_at_once(table, save, refusal):
    table[1][4], table[2][2], table[3][3], table[5][4], table[6][2] = "40", "x", "up", "55", "99"
    lines = refusal(save(table), 90).splitlines()
    causes = ["row 3, column C", "row 4, column D", "row 6, column E", "row 7: task 60", "loop"]
    assert len(lines) == len(causes)
    assert all(
        cause in line and "line.csv" in line for cause, line in zip(causes, lines, strict=True)
    )


def test_the_word_side_changes_no_side(save, refusal):
    assert "'Side A' is not a side" in refusal(save("Task,Time,Side\n1,4,Side A\n2,5,Side B\n"))
    problem = talbcore.read(save("Task,Time,Lado\n1,4,Lado E\n2,5,Lado D\n"))
    assert [task.side for task in problem.tasks] == ["L", "R"]
    path = save("Task,Time,Side\n1,4,Left side\n2,5,Right side\nPaint,,Left side\n")
    assert "the time of task Paint: it is missing" in refusal(path)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("3,5,12¹,", "column C: Predecessors of task 3: there is no task '12¹'"),
        ("3,5,,1²L", "column D: the fixed station of task 3: '1²L' is not a station"),
        ("3,10²,,", "column B: the time of task 3: '10²' is not a number"),
    ],
)
def test_a_superscript_is_no_digit(save, refusal, row, cause):
    assert cause in refusal(save(f"Task,Time,Predecessors,Fixed station\n12,4,,\n121,4,,\n{row}"))


def test_no_sheet_is_offered_beside_a_file_of_precedence(table, save, refusal):
    path = save({"Tasks": table, "Draft": [["From", "To"], ["10", "100"]]}, "line.xlsx")
    message = refusal(path, precedence=save("From,To\n20,30\n", "arcs.csv"))
    assert "give different precedence; delete one" in message
    assert "--precedence-sheet" not in message


THREE = "Task,Name,Time\n1,Cut,4\n2,Sew,5\n3,Pack,5\n"


@pytest.mark.parametrize(
    "arcs",
    [
        "From,To\n1,2,3",
        "From,To,To\n1,2,3",
        "Predecessor,Successor 1,Successor 2\n1,2,3",
        "From,To,Lag\n1,2,1\n1,3,2",
    ],
)
def test_arcs_that_end_in_several_columns(save, arcs):
    lines = zip_longest(THREE.splitlines(), arcs.splitlines(), fillvalue="")
    for problem in (
        talbcore.read(save(THREE), precedence=save(arcs, "arcs.csv")),
        talbcore.read(save(f"{THREE}\n{arcs}")),
        talbcore.read(save([[*a.split(","), "", *b.split(",")] for a, b in lines], "line.xlsx")),
    ):
        assert problem.precedence == (("1", "2"), ("1", "3"))


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        ("From,To\n1,2,9", "row 2, column C: successors of task 1: there is no task '9'"),
        ("From,To,From,To\n1,2,2,3", "row 1: arcs start in both columns A and C"),
        ("To,From\n3,1,2", "row 1: arcs start in both columns B and C"),
    ],
)
def test_no_further_column_of_arcs_is_dropped(save, refusal, arcs, cause):
    assert cause in refusal(save(THREE), precedence=save(arcs, "arcs.csv"))


def test_arcs_with_the_names_of_their_tasks(save):
    arcs = "Predecessor,Predecessor name,Successor,Successor name\n1,Cut,2,Sew\n1,Cut,3,Packing"
    assert talbcore.read(save(f"{THREE}\n{arcs}")).precedence == (("1", "2"), ("1", "3"))
