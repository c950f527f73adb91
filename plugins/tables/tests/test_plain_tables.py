from decimal import Decimal

import openpyxl
import pytest

import talbcore

COLUMNS = {"Model": ["Variant"], "Quantity": ["Qty"], "Share": []}


def read(tmp_path, text):
    (path := tmp_path / "orders.csv").write_text(text)
    return talbcore.read_table(path, COLUMNS)


def test_headings_are_found_below_a_title_and_in_other_words(tmp_path):
    text = "Monday;;;\nVARIANT;Qty (pcs);Share %;Note\nVan;2;12,5;red\nCar;;;\nTotal;2;;\n"
    van, car = read(tmp_path, text)
    assert [cell.text for cell in van.values()] == ["Van", "2", "12,5", "red"]
    assert (van["Share"].number, van["Share"].is_percent) == (Decimal("0.125"), True)
    assert car["Quantity"][:3] == ("", f"{tmp_path / 'orders.csv'}, row 4, column B", None)


def test_one_column_keeps_its_spaces(tmp_path):
    rows = read(tmp_path, "Model\nVan 1\nVan 2\n")
    assert [(row["Model"].text, row["Share"].text) for row in rows] == [
        ("Van 1", ""),
        ("Van 2", ""),
    ]


def test_a_table_on_its_side(tmp_path):
    rows = read(tmp_path, "Model,Van,Car\nQuantity,2,3\n")
    assert [(row["Model"].text, row["Quantity"].number) for row in rows] == [("Van", 2), ("Car", 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Colour,Qty\nred,1\n", "no column is headed Model"),
        ("Model,Qty\nVan, long,1\n", "row 2: the row has 3 fields"),
        ("Model,Qty,Qty\nVan,1,2\n", "column C: a second column gives the Quantity"),
        ("Model,Qty\nVan,#REF!\n", "row 2, column B: Quantity"),
    ],
)
def test_faults_name_their_place(tmp_path, text, message):
    with pytest.raises(talbcore.InputError, match=message):
        read(tmp_path, text)


def test_the_named_sheet_wins_and_a_tie_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for name in ("Monday", "Tuesday"):
        sheet = book.create_sheet(name)
        sheet.append(["Model", "Qty"])
        sheet.append([f"Van of {name}", 1])
    book.save(path := tmp_path / "week.xlsx")
    [row] = talbcore.read_table(path, COLUMNS, sheet="tuesday")
    assert row["Model"][:2] == ("Van of Tuesday", f"{path}, sheet 'Tuesday', cell A2")
    with pytest.raises(talbcore.InputError, match="could each hold the table"):
        talbcore.read_table(path, COLUMNS)
