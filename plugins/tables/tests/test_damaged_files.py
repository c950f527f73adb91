"""Whatever is done to a file, reading it gives a result or our own error."""

import contextlib
import io
import random
import zipfile

import pytest

import talbcore

SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\n\r\t",;:.-<>=0 9e\xff\x1a{}[]'),
    *(text.encode() for text in ("1e999", "NaN", "²", "٣", "Time", "Total", "Demand", "null")),
    b"9" * 5000,
    b"\nFrom,To\n",
    b"\nModel,Demand\n",
    b"\nCycle time,",
    b"<end>",
]


def damaged(content, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        other = rng.randrange(len(content) + 1)
        insert = rng.choice([b"", rng.choice(SPLINTERS), rng.randbytes(2), content[other:][:30]])
        content = content[:at] + insert + content[at + rng.choice([0, 0, 1, 1, 3, 40]) :]
    return content if rng.random() < 0.9 else content[: rng.randrange(len(content) + 1)]


def damaged_inside(content, rng):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = rng.choice([name for name in old.namelist() if "theme" not in name])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == victim else old.read(name))
    return packed.getvalue()


def outcomes(content, name, save, read, rounds):
    rng, results = random.Random(name), 0
    for _ in range(rounds):
        harm = damaged_inside if name.endswith(".xlsx") and rng.random() < 0.8 else damaged
        with contextlib.suppress(talbcore.InputError):
            read(save(harm(content, rng), name))
            results += 1
    return results


@pytest.mark.parametrize(
    ("name", "rounds"),
    [
        ("clean.csv", 400),
        ("german-minutes.csv", 300),
        ("successors.tsv", 200),
        ("expected.txt", 400),
        ("workbook.xlsx", 100),
        ("two-sheets.xlsx", 100),
        ("old.xls", 60),
        ("graph.in2", 300),
    ],
)
def test_instances(data, save, name, rounds):
    content = b"3\n5\n6\n7\n1,2\n1,3\n-1,-1\n" if "in2" in name else (data / name).read_bytes()
    assert 0 < outcomes(content, name, save, talbcore.read, rounds) < rounds


@pytest.mark.parametrize(("name", "rounds"), [("s.json", 300), ("s.csv", 300), ("s.xlsx", 50)])
def test_solutions(mixed_result, save, tmp_path, name, rounds):
    def check(path):
        talbcore.check(mixed_result.problem, talbcore.read_solution(path, mixed_result.problem))

    talbcore.write(mixed_result, tmp_path / name)
    assert 0 < outcomes((tmp_path / name).read_bytes(), name, save, check, rounds) < rounds


def test_tables_of_any_cells(mixed_result, save, tmp_path):
    """Damage to bytes seldom leaves a table; this keeps the grid and scrambles what is in it."""
    talbcore.write_problem(mixed_result.problem, tmp_path / "whole.tsv")
    grid = [
        line.split("\t") for line in (tmp_path / "whole.tsv").read_text("utf-8-sig").splitlines()
    ]
    words = [cell for row in grid for cell in row]
    words += [
        "From",
        "To",
        "Model",
        "Share",
        "Unit",
        "min",
        "1:30",
        "#REF!",
        "Total",
        "Station",
        "Successors",
        "1e400",
        "4.6",
        "-1",
    ]
    rng, results = random.Random(1), 0
    for _ in range(400):
        rows = [list(row) for row in grid]
        for _ in range(rng.randint(1, 3)):
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(words)
        if rng.random() < 0.5:
            rows.insert(rng.randrange(len(rows)), rng.choices(words[-14:] + grid[3], k=3))
        with contextlib.suppress(talbcore.InputError):
            talbcore.read(save(rows))
            results += 1
    assert 0 < results < 400


def test_tables_without_known_headings(data, save):
    grids = [
        [row.split(",") for row in text.split()]
        for text in (
            "1,14,E, 2,9,L,1 3,11,R,1 4,22,E,3",
            "Job,1,2,3,4 Time,4,5,6,7 1,,1,1, 2,,,,1 3,,,,x 4,,,,",
            "Nº,Tempo,Operator,,De,Para 10,4,1,,10,20 20,5,2,,20,30 30,6,2,,, ,,,,, Total,15",
            "Task,Station 10,1 20,Op2 30,2L",
        )
    ]
    words = ["", "", "-", "0", "²", "1e99", "#REF!", "1-2", "x", "Total", "Task", "Current station"]
    rng, results = random.Random(2), 0
    for _ in range(100):
        rows = [list(row) for row in rng.choice(grids)]
        for _ in range(rng.randint(1, 4)):
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(words + rng.choice(rows))
        path = save(rows)
        for options in ({}, {"precedence": path}, {"current": path}):
            with contextlib.suppress(talbcore.InputError):
                talbcore.read(data / "clean.csv" if options else path, **options)
                results += not options
    assert results
