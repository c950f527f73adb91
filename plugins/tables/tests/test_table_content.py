"""Tables that are read by their content, and hints that must be right."""

import csv
import random
import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest

import talbcore

AWKWARD = Path(__file__).parent / "data" / "awkward"
TIMES = [14, 9, 11, 22, 17, 6]
NAMES = ["Seat plate", "Clip left", "Clip right", "Route cable", "Fit lid", "Stick badge"]
ARCS = {(1, 2), (1, 3), (2, 4), (3, 4), (4, 5), (4, 6)}
TASKS = [["Task", "Time"], *enumerate(TIMES, 1)]
SHUFFLED = [TASKS[n] for n in (0, 4, 1, 6, 2, 5, 3)]


def arcs_of(problem):
    """By the tasks' times, which tell them apart whatever their ids and order."""
    assert sorted(task.times[0] for task in problem.tasks) == sorted(TIMES)
    number = {task.id: TIMES.index(task.times[0]) + 1 for task in problem.tasks}
    return {(number[a], number[b]) for a, b in problem.precedence}


def before(task, name=str):
    return " ".join(name(a) for a, b in sorted(ARCS) if b == task)


def marks(task, mark="1", blank=""):
    return [mark if (task, other) in ARCS else blank for other in range(1, 7)]


@pytest.mark.parametrize(
    "row",
    [*csv.DictReader((AWKWARD / "expected.csv").read_text().splitlines())],
    ids=lambda r: r["file"],
)
def test_awkward_files(row):
    precedence = row["precedence"] and AWKWARD / row["precedence"]
    problem = talbcore.read(AWKWARD / row["file"], precedence=precedence)
    assert len(problem.tasks) == int(row["tasks"])
    assert sum(task.times[0] for task in problem.tasks) == Decimal(row["total_time"])
    row_of = {task.id: number for number, task in enumerate(problem.tasks, 1)}
    arcs = {(row_of[a], row_of[b]) for a, b in problem.precedence}
    assert arcs == (ARCS if row["arcs"] == "6" else set())
    assert problem.cycle_time is None


HEADINGS = {
    "id": ["Task", "Tarefa", "작업", "Tsak"],
    "name": ["Name", "Descrição", "설명", "Nmae"],
    "time": ["Time", "Tempo", "소요", "Tmie"],
    "cost": ["Cost", "Custo", "비용", "Cots"],
    "list": ["Predecessors", "Antes", "선행", "Perdecessors"],
}


IDS = ["123456", "ABCDEF", [f"T{n}" for n in range(6)], [f"{n}0" for n in range(1, 7)]]
EXTRAS = ["name", "cost", "title", "total", "shuffled", "twice"]


@pytest.mark.parametrize("language", [None, 0, 1, 2, 3])
def test_the_flags_of_one_message_give_the_right_reading(save, language):
    rng = random.Random(str(language))
    for _ in range(25):
        names, extras = rng.choice(IDS), rng.sample(EXTRAS, rng.randint(0, 4))
        assert arcs_of(followed(save, language, ["", *names].__getitem__, extras)) == ARCS, extras


def followed(save, language, ids, extras):
    """Reads one spelling of the line, with those flags of the first message that are true."""
    kinds = [kind for kind in HEADINGS if kind in ("id", "time", "list", *extras)]
    rows = [
        {
            "id": ids(n),
            "name": NAMES[n - 1],
            "time": time,
            "cost": 99 - time,
            "list": before(n, ids),
        }
        for n, time in (SHUFFLED if "shuffled" in extras else TASKS)[1:]
    ]
    if "total" in extras:
        rows.append({"id": "Total", "time": 79})
    header = [] if language is None else [HEADINGS[kind][language] for kind in kinds]
    table = [[row.get(kind, "") for kind in kinds] for row in rows]
    if header:
        table = [header, *table]
    if "title" in extras:
        table = [["Linha 3"], [], *table]
    path = save({"One": table, "Two": table}, "l.xlsx") if "twice" in extras else save(table)
    label = dict(zip(kinds, header or "ABCDE", strict=False))
    right = {("sheet", "One"), ("time_column", label["time"])}
    right.add(("column", f"predecessors={label['list']}"))
    try:
        problem = talbcore.read(path)
    except talbcore.InputError as error:
        offered = re.findall(r"--([a-z-]+) ('[^']*'|[^\s,;]+)", str(error))
        offered = {(flag.replace("-", "_"), shlex.split(value)[0]) for flag, value in offered}
        problem = talbcore.read(path, **dict(offered & right))
    return problem


@pytest.mark.parametrize(
    "text",
    [
        *("\n".join(f"{a}{mark}{b}" for a, b in ARCS) for mark in (" ", "  ", "-", " -> ", "→")),
        "\n".join(f"({a},{b})" for a, b in ARCS),
        "\n".join(f'"{a},{b}"' for a, b in ARCS) + "\n-1,-1",
        "Arcs of line 3\n\nDe;Para\n" + "\n".join(f"{a};{b}" for a, b in ARCS),
        "Depois,Antes\n" + "\n".join(f"{b},{a}" for a, b in ARCS),
        "1: 2 3\n2: 4\n3: 4\n4: 5 6",
        ",src,dst\n" + "\n".join(f"{n},{a},{b}" for n, (a, b) in enumerate(ARCS)),
        "1 2 3\n2 4\n3 4\n4 5 6\n5\n6",
        "Tarefa;Antes\n" + "\n".join(f"{n};{before(n)}" for n in range(1, 7)),
        ",1,2,3,4,5,6\n" + "\n".join(",".join([str(n), *marks(n, "x")]) for n in range(1, 7)),
        "\n".join(" ".join(marks(n, blank="0")) for n in range(1, 7)),
        "\n".join(
            ",".join(c) for c in zip(*(marks(n, blank="0") for n in range(1, 7)), strict=True)
        ),
    ],
)
def test_a_file_of_arcs(save, text):
    assert arcs_of(talbcore.read(save(TASKS), precedence=save(text, "arcs.txt"))) == ARCS


@pytest.mark.parametrize(
    "rows",
    [
        [["Task", "Time", *"123456"], *([n, t, *marks(n)] for n, t in TASKS[1:])],
        [["Tarefa", "Tempo", *"ABCDEF"], *(["ABCDEF"[n - 1], t, *marks(n)] for n, t in TASKS[1:])],
        [*zip(*TASKS, strict=True), ["Predecessors", *map(before, range(1, 7))]],
        [["Tarefa", *range(1, 7)], ["Tempo", *TIMES], ["Antes", *map(before, range(1, 7))]],
        [*TASKS, [], ["De", "Para"], *ARCS],
        [
            ["Task", "Time", "Precedence"],
            *([*t, f"{a}-{b}"] for t, (a, b) in zip(TASKS[1:], sorted(ARCS), strict=True)),
        ],
        [*TASKS, [], ["", *"123456"], *([n, *marks(n)] for n in range(1, 7))],
        [
            [*task, "", *arc]
            for task, arc in zip(TASKS, [("De", "Para"), *sorted(ARCS)], strict=True)
        ],
        [["Name", "Time", "Pred"], *([NAMES[n - 1], t, before(n)] for n, t in TASKS[1:])],
        [["Tempo", "Antes"], *([t, before(n)] for n, t in TASKS[1:])],
        [["No", "Time", "Pred"], *(["", t, before(n)] for n, t in TASKS[1:])],
        [["6"], *([n, t, "E", before(n)] for n, t in TASKS[1:])],
        [
            ["Tempo de ciclo", 40],
            [],
            ["Nº", "Tempo", "Depois"],
            *([n, t, " ".join(str(b) for a, b in ARCS if a == n)] for n, t in TASKS[1:]),
        ],
        [
            ["No", "Name", "Time", "Pred"],
            *([n, NAMES[n - 1], t, before(n)] for n, t in TASKS[1:]),
            [7, "", 0],
            [8],
            ["Total", "", 79],
            [],
            ["Crew", "Shift", "Pieces"],
            [1, "", 50],
        ],
    ],
)
@pytest.mark.parametrize("name", ["line.csv", "line.xlsx"])
def test_layouts(save, rows, name):
    assert arcs_of(talbcore.read(save([list(row) for row in rows], name))) == ARCS


def test_arcs_whose_direction_is_unsettled_are_asked_about(save, refusal):
    tasks, arcs = save(SHUFFLED), save([["Depois", "Antes"], *(a[::-1] for a in ARCS)], "a.csv")
    assert "--arcs to-from" in refusal(tasks, precedence=arcs)
    assert arcs_of(talbcore.read(tasks, precedence=arcs, arcs="to-from")) == ARCS
    assert arcs_of(talbcore.read(tasks, precedence=save(list(ARCS), "bare.csv"))) == ARCS


def test_arcs_count_the_rows_from_zero(save):
    arcs = save([[a - 1, b - 1] for a, b in sorted(ARCS)], "arcs.csv")
    assert (
        arcs_of(talbcore.read(save("\n".join(map(str, TIMES)), "t.txt"), precedence=arcs)) == ARCS
    )


def test_an_arc_to_no_task_is_not_taken_for_headings(save, refusal):
    assert "row 1: there is no task '9'" in refusal(
        save(TASKS), precedence=save("9,1\n1,2", "a.csv")
    )


@pytest.mark.parametrize("first", ["1,x,E", "A,?,E", "T1,soon,left"])
def test_a_bad_first_row_is_not_taken_for_headings(save, refusal, first):
    prefix = "T" if first.startswith("T") else ""
    ids = "BCD" if first[0] == "A" else "234"
    assert "row 1" in refusal(save("\n".join([first, *(f"{prefix}{n},5,L" for n in ids)])))


def test_no_flag_makes_headings_of_data(save):
    path = save("B,9,L,\nA,14,E,B\nT,5,R,A\nN,2,E,T\n")
    assert len(talbcore.read(path, column="id=A", time_column="B").tasks) == 4


def test_arcs_by_name_keep_their_first_row(save):
    tasks = save([["Name", "Time"], *zip(NAMES, TIMES, strict=True)])
    arcs = save([[NAMES[a - 1], NAMES[b - 1]] for a, b in ARCS], "arcs.csv")
    assert arcs_of(talbcore.read(tasks, precedence=arcs)) == ARCS


def test_tasks_and_arcs_on_sheets_of_unknown_words(save):
    sheets = {"Ligações": [["Antes", "Depois"], *ARCS], "Tarefas": [["Nº", "Tempo"], *TASKS[1:]]}
    assert arcs_of(talbcore.read(save(sheets, "line.xlsx"))) == ARCS


def test_an_odd_first_id_is_a_task(save):
    assert len(talbcore.read(save("Ordem;Tempo\nabout 1;3\n2;4\n3;5\n4;6")).tasks) == 4


def test_a_mark_for_no_task_is_not_lost(save, refusal):
    rows = [["Task", "Time", *"12345", "9"], *([n, t, *marks(n)] for n, t in TASKS[1:])]
    assert "row 5, column H: this mark" in refusal(save(rows))


@pytest.mark.parametrize("form", ["\nWorkers,12\nTarget,300", "Hour,Target\n1,50\n2,50"])
def test_a_form_below_the_total(save, form):
    assert len(talbcore.read(save(f"Task,SAM\nCut,3\nSew,4\nHem,2\nTotal,9\n{form}")).tasks) == 3


def test_products_are_not_tasks(save, refusal):
    assert "--" not in refusal(save("Product,Cycle time\nQX,40\nRB,35\nSC,30\n"))
    times = [["Tarefa", "QX", "RB"], [1, 4, 5], [2, 6, 7]]
    path = save({"Metas": [["Item", "Cycle time"], ["QX", 40], ["RB", 35]], "T": times}, "l.xlsx")
    assert talbcore.read(path).models == ("QX", "RB")


def test_counts_are_not_taken_for_precedence(save, refusal):
    rows = [["Task", "Time", "Tools"], *([n, 5, "1" if n > 1 else ""] for n in range(1, 9))]
    assert "--column ignore=Tools" in refusal(save(rows))


def test_tasks_of_one_name_are_numbered(save):
    tasks = talbcore.read(save("Element,Time\nWalk,3\nPick,4\nWalk,2\n")).tasks
    assert [(task.id, task.name) for task in tasks] == [("1", "Walk"), ("2", "Pick"), ("3", "Walk")]


def test_what_was_inferred_is_said(save, notices):
    assert "time = 'Tempo' (inferred)" in notices(save("Tarefa;Tempo\n1;4\n2;5\n"))


def test_a_korean_unit(save):
    assert talbcore.read(save("작업,소요 (초)\nA,4\nB,5\n")).unit == "s"


def test_sides(save, notices):
    assert "'B' is taken as either side" in notices(save("Task,Time,Side\n1,1,\n2,1,B\n3,1,L\n"))
    tasks = talbcore.read(save("Task,Time,Lado\n1,1,E\n2,1,D\n3,1,A\n")).tasks
    assert [task.side for task in tasks] == ["L", "R", "E"]


def test_graphviz_is_named(save, refusal):
    assert "Graphviz" in refusal(save(TASKS), precedence=save("digraph G {\n1 -> 2;\n}", "g.dot"))


@pytest.mark.parametrize("name", ["old.xls", "open.ods"])
def test_other_workbooks(data, is_clean, name):
    assert is_clean(data / name)


def test_start_times_are_not_taken_for_tasks(save):
    assert not talbcore.read(save("Task,Time,Start\n10,20,0\n20,10,30\n30,5,10\n")).precedence


@pytest.mark.parametrize(
    ("label", "ids"),
    [
        *((label, "123") for label in ("Start after", "Wait for", "Same operator as")),
        *((label, "ABC") for label in ("Cannot start before", "Waits", "Conflicts with")),
    ],
)
def test_a_list_of_tasks_under_a_doubtful_heading_is_asked_about(save, refusal, label, ids):
    a, b, c = ids
    path = save(f"Task,Time,{label}\n{a},40,\n{b},50,{a}\n{c},60,{b}\n")
    assert f"'{label}' seems to list tasks" in refusal(path)
    assert talbcore.read(path, column=f"predecessors={label}").precedence == ((a, b), (b, c))


@pytest.mark.parametrize("mark", ["X", "TRUE"])
def test_a_capital_mark_for_no_task_is_not_lost(save, refusal, mark):
    text = "Task,Time,1,2,3,9\n1,4,,x,,\n2,5,,,x,\n3,6,,,,x\n4,7,,,,\n".replace("x", mark)
    assert "row 4, column F: this mark's row or column names no task" in refusal(save(text))
