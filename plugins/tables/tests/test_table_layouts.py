"""Where the table is, what its headings are, and which rows are tasks."""

import pytest

import talbcore

either_format = pytest.mark.parametrize("name", ["line.csv", "line.xlsx"])


@pytest.mark.parametrize(
    "name", ["clean.csv", "successors.tsv", "two-sheets.xlsx", "workbook.xlsx"]
)
def test_samples(data, is_clean, name):
    assert is_clean(data / name)


def test_german_minutes(data, expected):
    problem = talbcore.read(data / "german-minutes.csv", 1.5)
    assert [(t.id, t.times[0] * 60, t.side) for t in problem.tasks] == [
        (t.id, t.times[0], t.side) for t in expected.tasks
    ]
    assert set(problem.precedence) == set(expected.precedence)
    assert problem.unit == "min"


def test_one_line_says_how_the_file_was_understood(data, notices):
    (line,) = notices(data / "workbook.xlsx").splitlines()
    for part in ("10 tasks", "'Balance'", "id = 'No.'", "time = 'Task time'", "17 'Total'"):
        assert part in line


@pytest.mark.parametrize(
    "header",
    [
        "TASK|NAME|TIME|SIDE|PREDECESSORS",
        "task_id|task_name|time_s|side|preds",
        "TaskID|TaskName|TaskTime|Direction|ImmediatePredecessor",
        "Activity|Description|Duration (seconds)|L/R/E|Preceded by",
        "Work element|Element description|Time in sec|Work side|Immediate predecessor(s)",
        "Op #|Operation|Standard time\n[s/pc]|Position|Depends on",
        "S.No|Process|SMV|Side (L/R)|Precedence",
        "Task|Details|Cycle time (s)|Side|Tasks that must precede",
        "Task|Title|Seconds|Side|Task must follow task listed below",
        "Task (i)|Name|Processing time (ti)|Side|Prerequisites",
        "Nr.|Arbeitsgang|Vorgabezeit [s]|Montageseite|Direkte Vorgänger",
        "Vorgangsnummer|Vorgangsbezeichnung|Dauer in Sekunden|Seite|Vorgaenger",
        "N° de tâche|Désignation|Durée (s)|Côté|Prédécesseurs",
        "Opération|Libellé|Temps|Côté|Tâches antérieures",
        "Tarea|Descripción|Tiempo (seg)|Lado|Predecesores",
        "Nº|Actividad|Duración|Lado|Tareas precedentes",
        "Görev No|Görev Adı|İşlem Süresi (sn)|Yön|Öncül Görevler",
        "İŞ ÖĞESİ|AÇIKLAMA|SÜRE|TARAF|ÖNCÜLLER",
        "工序号|工序名称|作业时间（秒）|操作方位|紧前工序",  # noqa: RUF001
        "序号|作业内容|标准工时/s|方向|前置任务",
    ],
)
def test_headings(table, save, is_clean, header):
    path = save([header.split("|"), *table[1:]])
    assert is_clean(path)
    assert talbcore.read(path).tasks[0].name == "Mount axle"


@either_format
def test_titles_totals_and_signatures(table, save, is_clean, name):
    rows = [
        ["Time study"],
        ["Operation:", "Chassis", "Time:", "morning"],
        *[[]] * 40,
        table[0],
        ["Front end"],
        *table[1:5],
        ["", "Subtotal", "129"],
        [],
        table[0],
        ["", "Rear end"],
        *table[5:],
        ["", "", "312"],
        ["Grand total", "", "312", "", "100"],
        ["Efficiency", "", "0.87"],
        [],
        ["Prepared by:", "Planning", "Date:"],
        ["Approved", "", "________"],
    ]
    assert is_clean(save(rows, name))


@either_format
def test_extra_columns(table, save, is_clean, notices, name):
    more = ["Station", "Start time", "Cumulative time", "Takt time", "Time study by", "Part no."]
    more += ["Number of predecessors", "Model no."]
    rows = [table[0] + more]
    rows += [
        [*row, "1", str(n), str(n), "90", "QA", "7", "2", "5"] for n, row in enumerate(table[1:])
    ]
    path = save(rows, name)
    assert is_clean(path)
    assert "further data 'Station', 'Start time'" in notices(path)


def test_the_ids_are_the_column_that_predecessors_refer_to(table, save, is_clean):
    assert is_clean(save([[str(number or "No."), *row] for number, row in enumerate(table)]))


def test_two_columns_that_could_be_the_ids(save, refusal):
    path = save("No.,Task,Time,Predecessors\n1,2,5,\n2,1,6,\n3,3,7,1\n")
    assert "--column id=" in refusal(path)
    assert talbcore.read(path, column={"id": "Task"}).tasks[0].id == "2"


def test_merged_cells(save, table, is_clean):
    rows = [["Chassis"], ["Task", "Name", "Time", "Side", "Predecessors"], ["", "", "(s)"]]
    by_side = sorted(table[1:], key=lambda row: row[3])
    rows += [["Zone 1"], *([*r[:3], r[3] if r[0] in ("20", "30") else "", r[4]] for r in by_side)]

    def merge(sheet):
        for cells in ("A1:E1", "A2:A3", "B2:B3", "D2:D3", "E2:E3", "A4:E4", "D9:D11", "D12:D14"):
            sheet.merge_cells(cells)

    path = save(rows, "line.xlsx", edit=merge)
    assert is_clean(path)
    assert talbcore.read(path).unit == "s"


def test_one_time_merged_over_two_tasks_is_refused(save, table, refusal):
    path = save(table, "line.xlsx", edit=lambda sheet: sheet.merge_cells("C3:C4"))
    assert "cell C4: the time of task 30: the cell is merged" in refusal(path)


def test_names_over_several_lines(save, table, is_clean):
    table[1][1] = "Mount axle,\n2 bolts"
    table.insert(3, ["", "and its bearing"])
    path = save(table)
    assert is_clean(path)
    names = [task.name for task in talbcore.read(path).tasks]
    assert names[:2] == ["Mount axle, 2 bolts", "Left hub and its bearing"]


@pytest.mark.parametrize("other", ["Observed time", "Cycle time", "Time (min)"])
def test_two_time_columns(table, save, is_clean, refusal, other):
    path = save([[*row, str(number or other)] for number, row in enumerate(table)])
    assert f"'time' (column C) or '{other}' (column F)" in refusal(path)
    assert "--time-column" in refusal(path)
    assert is_clean(path, time_column="time")
    assert is_clean(path, time_column="C")
    assert "no column 'Tim'" in refusal(path, time_column="Tim")


def test_two_sheets_of_tasks(table, save, is_clean, refusal):
    path = save({"Old": table[:3], "New": table}, "line.xlsx")
    assert "'Old' and 'New'" in refusal(path)
    assert "--sheet" in refusal(path)
    assert is_clean(path, sheet="new")
    assert "It has 'Old', 'New'" in refusal(path, sheet="Newer")


def test_a_hidden_sheet_and_a_worked_solution_are_no_rivals(table, save, is_clean):
    solved = [[], ["Station", "Tasks", "Time"], ["1", "10 20", "75"]]
    sheets = {"Old": table[:3], "New": table + solved}
    assert is_clean(save(sheets, "l.xlsx", edit=lambda s: setattr(s, "sheet_state", "hidden")))


def test_two_tables_on_one_sheet(table, save, is_clean, refusal):
    path = save([["Task", "Duration", "Preceded by"], ["A", "1"], [], *table])
    assert "rows 1 and 4; choose with --header-row" in refusal(path)
    assert is_clean(path, header_row=4)


def test_unknown_headings_can_be_named(table, save, is_clean):
    path = save([["Taak", "Naam", "Tijd", "Kant", "Na"], *table[1:]])
    assert is_clean(path)
    assert is_clean(path, time_column="Tijd", column=["id=Taak", "predecessors=Na"])
    assert not talbcore.read(path, time_column="Tijd", column=["id=Taak", "ignore=Na"]).precedence


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("110,Paint,,,", "row 12, column C: the time of task 110: it is missing"),
        (",Paint,7,,", "row 12, column A: the task has no id"),
        (",Paint,,L,", "row 12, column A: the task has no id"),
        (",Paint,,,100", "row 12, column A: the task has no id"),
        ("Paint,,soon,,", "'soon' is not a number"),
        ("100,Inspect,15,E,50 70 80 90", "task 100 is already in row 11"),
        ("100,Paint,15,E,10", "task 100 is already in row 11"),
    ],
)
def test_a_half_filled_row_is_never_dropped(data, save, refusal, row, cause):
    assert cause in refusal(save((data / "clean.csv").read_text() + row))


def test_tasks_named_like_footers_stay_tasks(save):
    ids = ["Weld", "Total inspection", "Date stamp", "Check torque", "Sum"]
    rows = [["Task", "Time", "Predecessors"], *([task, "7"] for task in ids), ["Total", "35"]]
    rows[5].append("Weld")
    assert [task.id for task in talbcore.read(save(rows)).tasks] == ids


def test_a_short_name_without_a_time_is_no_heading(save, refusal):
    assert "task Press: it is missing" in refusal(save("Task,Time\nCut,3\nSew,4\nPress\nPack,2\n"))


def test_figures_below_the_tasks(table, save, is_clean, notices):
    assert is_clean(save([*table, ["Total", "", "312"], ["Shifts", "", "2"], ["Rev 2"]]))
    assert is_clean(save([*table[:4], ["Zone 2"], *table[4:], ["Stations", "", "4"]]))
    assert "row 12: 'Paint' is read as a task" in notices(save([*table, ["Paint", "", "2"]]))


def test_a_pandas_index_and_columns_set_off_by_spaces(table, save, is_clean):
    assert is_clean(save([["", *table[0][1:]], *table[1:]]))
    assert is_clean(save("\n".join("  ".join([row[0], *row[2:]]) for row in table), "line.txt"))


@pytest.mark.parametrize(("name", "flag"), [("New ", "new [2]"), ("NEW ", "NEW [2]"), (" ", "[2]")])
def test_sheets_whose_names_differ_only_in_spaces(table, save, is_clean, refusal, name, flag):
    path = save({"New": table[:3], name: table}, "line.xlsx")
    assert "[2]' could each list the tasks; choose with --sheet" in refusal(path)
    assert is_clean(path, sheet=flag)


@pytest.mark.parametrize(
    ("last", "given", "offered"),
    [
        ("Side", ["id=Task", "side=Side"], ["side=E", "side=F"]),
        ("Direction", ["id=Task", "side=Side", "side=Direction"], ["side=Side", "side=Direction"]),
        ("Note", ["id=No", "id=Task"], ["id=No", "id=Task"]),
    ],
)
def test_flags_that_name_two_columns_for_one_role(save, refusal, last, given, offered):
    path = save(f"No,Task,Time,Pred,Side,{last}\n1,2,5,,L,R\n2,1,6,,R,L\n3,3,7,1,L,L\n")
    message = refusal(path, column=given)
    assert message.endswith("give only --column {} or --column {}".format(*offered))
    flags = offered[:1] if last == "Note" else ["id=Task", offered[0]]
    assert talbcore.read(path, column=flags)
