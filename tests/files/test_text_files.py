"""Encodings, separators, tagged text, IN2 and the limits."""

import zipfile
from decimal import Decimal

import pytest

import talbcore
from talbcore._files import source

IN2 = "3\n5\n6\n7\n1,2\n1,3\n"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "Tür 车门") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", "Größe prüfen, côté"),
        ("cp1254", "Sağ kapı bağlantısı"),
        ("cp1250", "Montaż łożyska"),
        ("cp850", "Tür öffnen"),
        ("cp1251", "Установить ось"),
        ("gbk", "安装车轴"),
        ("cp932", "車軸を取り付ける"),
        ("cp949", "잘봔끓 뷸씌"),
        ("cp949", "차축 장착 및 검사"),
    ],
)
def test_encodings(table, save, encoding, name):
    table[1][1] = name
    assert talbcore.read(save(table, encoding=encoding)).tasks[0].name == name


def test_a_stray_byte_in_utf8(save):
    path = save(
        "Task,Name,Time\n1,Tür,1\n".encode() + "2,Côté,1\n3,".encode("cp1252") + "车,1".encode()
    )
    assert [task.name for task in talbcore.read(path).tasks] == ["Tür", "Côté", "车"]


def test_a_guessed_encoding_is_told_and_can_be_overruled(table, save, notices, refusal):
    table[1][1] = "Άξονας"
    assert "--file-encoding" in notices(path := save(table, encoding="cp1253"))
    assert talbcore.read(path, file_encoding="cp1253").tasks[0].name == "Άξονας"
    assert "not valid utf-8" in refusal(path, file_encoding="utf-8")
    assert "not an encoding" in refusal(path, file_encoding="zip")


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize("end", [b"\n", b"\r", b"\r\n", b"\r\r\n"])
def test_separators_and_line_ends(table, save, is_clean, delimiter, end):
    content = save(table, delimiter=delimiter).read_bytes().replace(b"\r\n", end)
    assert is_clean(save(content + b"\x1a", "line.txt"))


@pytest.mark.parametrize("closed", ["", '"'])
def test_an_open_quote_does_not_swallow_tasks(save, refusal, closed):
    text = f'Task,Time,Name\n1,4,"Hub\n2,5,Pipe 2{closed}\n3,6,Cap\n'
    assert "row 2: a quotation mark" in refusal(save(text))


@pytest.mark.parametrize("ending", ["", "-1,-1\n", "-1,-1\r\n\x1a", "-1,-1\nA remark\n"])
@pytest.mark.parametrize("name", ["GRAPH.IN2", "graph.txt"])
def test_in2(save, ending, name):
    problem = talbcore.read(save(IN2 + ending, name), 10, one_sided=True)
    assert [(t.id, *t.times, t.side) for t in problem.tasks] == [
        ("1", 5, "L"),
        ("2", 6, "L"),
        ("3", 7, "L"),
    ]
    assert problem.precedence == (("1", "2"), ("1", "3"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4" + IN2[1:], "line 5: task 4: '1,2' is an arc"),
        ("2" + IN2[1:], "line 4: an arc is task,task"),
        (IN2 + "1,9", "line 7: precedence 1,9 names the unknown task 9"),
        (IN2 + "-1,-1\n2,3", "after the end mark"),
        ("3\n5\n", "ends after 1 time"),
    ],
)
def test_bad_in2(save, refusal, text, cause):
    assert cause in refusal(save(text, "graph.in2"))


def test_alb(save, notices):
    text = "<number of tasks>\n2\n\n<cycle time>\n10\n\n<order strength>\n0,268\n\n<task times>\n"
    path = save(text + "1 4\n2 0,5\n\n<precedence relations>\n1,2\n\n<end>", "n=2.alb")
    problem = talbcore.read(path)
    assert (problem.cycle_time, problem.tasks[1].times) == (10, (Decimal("0.5"),))
    assert "--one-sided" in notices(path)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<end>", "", "cut short"),
        ("<end>", "<end>\n10,50", "text after <end>"),
        ("<end>", "<robots>\n1\n<end>", "--ignore-section 'robots'"),
        ("<end>", "<cycle time>\n80\n<end>", "comes twice"),
        ("<end>", "<mated-station number>\n2\n<end>", "both"),
        ("<end>", "<talb format>\n2\n<end>", "upgrade"),
        ("tasks>\n10", "tasks>\n11", "line 2: <number of tasks> is 11, but <task times> lists 10"),
        ("tasks>\n10", "tasks>\n10001", "10,000"),
        ("20 30\n", "20 30 31\n", "line 7: task 20: there are 2 time(s) for 1 model(s)"),
        ("20 30\n", "20 -30\n", "line 7: task 20 has a negative time"),
        ("20 L", "20 X", "line 18: task 20 has side 'X'"),
        ("20 L", "20 L\n20 R", "two different sides"),
        ("20 L", "21 L", "unknown task 21"),
        ("10,20", "10,20,30", "line 28: a row of <precedence relations> is task,task"),
        ("10,20", "40,20", "loop: 20 → 40 → 20"),
    ],
)
def test_bad_tagged_text(data, save, refusal, old, new, cause):
    text = (data / "expected.txt").read_text().replace(old, new)
    assert cause in refusal(save(text, "line.txt"))


def test_options_of_tagged_text(data, save, is_clean, refusal):
    text = (data / "expected.txt").read_text().replace("<end>", "<Robots>\n1\n<end>")
    assert is_clean(save(text.upper(), "line.csv", encoding="utf-16"), ignore_section="robots")
    assert talbcore.read(data / "expected.txt", mated_stations=2).type == "II"
    assert "--sheet does not apply" in refusal(data / "expected.txt", sheet="A")


def test_every_benchmark_is_read_and_written_back(benchmarks, tmp_path):
    paths = [path for path in benchmarks.glob("*/*.txt") if "P1000" not in path.name]
    assert paths
    for path in paths:
        talbcore.write_problem(problem := talbcore.read(path), tmp_path / "copy.txt")
        assert talbcore.read(tmp_path / "copy.txt") == problem


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0....", "save it as a plain .xlsx"),
        (b"PK\x03\x04....", "damaged"),
        (bytes(range(256)) * 4, "neither text"),
        (b'{"format": 1}', "JSON"),
        (b"Task,Time\n", "no tasks below"),
    ],
)
def test_files_that_hold_no_line(save, refusal, content, cause):
    assert cause in refusal(save(content, "line.xlsx"))


def test_paths_that_are_no_file(tmp_path, refusal):
    assert "folder" in refusal(tmp_path)
    assert "no such file" in refusal(tmp_path / "gone.csv")


def test_limits(save, refusal, tmp_path):
    rows = [["Task", "Time"], *([str(n), "1"] for n in range(10_001))]
    assert len(talbcore.read(save(rows[:-1])).tasks) == 10_000
    assert "more than 10,000 tasks" in refusal(save(rows))
    assert "100,000 filled rows" in refusal(save("Task,Time\n" + "1,1\n" * source.MAX_ROWS))
    assert "20 MB" in refusal(save(b"x" * (source.MAX_FILE_BYTES + 1)))
    assert "cells" in refusal(save("Task,Time\n" + "\n" * source.MAX_CELLS + "1,1"))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big:
        big.writestr("xl/sharedStrings.xml", bytes(source.MAX_UNPACKED_BYTES + 1))
    assert "100 MB" in refusal(tmp_path / "big.xlsx")
