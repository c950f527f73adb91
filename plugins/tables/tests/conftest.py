"""An invented ten-task line, and ways to spell it."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

import talbcore
from talb_tables._template import example

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def data():
    return DATA


@pytest.fixture(scope="session")
def expected():
    return talbcore.read(DATA / "expected.txt")


@pytest.fixture
def table():
    """The clean table as rows to change: task, name, time, side, predecessors."""
    return list(csv.reader(io.StringIO((DATA / "clean.csv").read_text())))


@pytest.fixture
def save(tmp_path):
    """Saves bytes, text, rows, or rows by sheet. In a workbook, digits become numbers."""

    def save(content, name="line.csv", *, delimiter=",", encoding="utf-8", edit=None):
        path = tmp_path / name
        if name.endswith(".xlsx") and isinstance(content, list | dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in (content if isinstance(content, dict) else {"S": content}).items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append([int(v) if str(v).isdigit() else v or None for v in row])
            if edit:
                edit(book.worksheets[0])
            book.save(path)
            return path
        if isinstance(content, list):
            text = io.StringIO()
            csv.writer(text, delimiter=delimiter).writerows(content)
            content = text.getvalue()
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def is_clean(expected):
    """Whether a file reads as the clean line."""

    def is_clean(path, **options):
        return talbcore.read(path, 90, **options).fingerprint == expected.fingerprint

    return is_clean


@pytest.fixture
def refusal():
    """The message with which reading fails."""

    def refusal(path, *arguments, **options):
        with pytest.raises(talbcore.InputError) as caught:
            talbcore.read(path, *arguments, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def notices():
    """What the user is told while a file is read."""

    def notices(path, **options):
        told = []
        talbcore.read(path, on_notice=told.append, **options)
        return "\n".join(told)

    return notices


@pytest.fixture(scope="session")
def mixed_result():
    """The template's line, which has two models and every kind of restriction."""
    result = talbcore.solve(example(mixed=True), "hill-climb", seed=1, max_evaluations=5000)
    assert result.solution
    return result
