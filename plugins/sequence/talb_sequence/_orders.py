"""Reads a day's orders from a table."""

import re
from collections.abc import Callable, Container
from pathlib import Path

import talbcore
from talb_sequence._products import Order, folded, option_labels
from talbcore import Cell, Fault, InputError, Problem

MODEL, ID, OPTIONS, QUANTITY = "Model", "Order id", "Options", "Quantity"
_HEADINGS = {
    MODEL: [
        *("Models", "Model name", "Variant", "Product"),
        *("Modell", "Variante", "Modèle", "Modelo", "型号", "车型"),
    ],
    ID: [
        *("Order", "Id", "Order no", "Order number", "Order nr", "Order #", "OrderID"),
        *("Auftrag", "Auftragsnummer", "Commande", "Pedido", "Sipariş", "订单", "订单号"),
    ],
    OPTIONS: ["Option", "Extras", "Optionen", "Opciones", "Opsiyonlar", "选项", "选装"],
    QUANTITY: [
        *("Qty", "Quantities", "Units", "Count", "Pieces", "Pcs", "Amount", "Order quantity"),
        *("Menge", "Anzahl", "Stück", "Quantité", "Cantidad", "Adet", "Miktar", "数量"),
    ],
}
_YES = ("x", "yes", "y", "true", "1", "✓")
_NO = ("", "-", "–", "—", "no", "none", "n", "false", "0")


def read_orders(
    path: str | Path, problem: Problem, *, on_notice: Callable[[str], object] | None = None
) -> list[Order]:
    """The rows of a table with a column Model, and perhaps Order id, Options and Quantity.

    Raises `InputError` for a bad file. Models and options are checked by `sequence`.

    Args:
        path: A workbook or delimited text. Of several sheets, one called Orders is taken.
        problem: The line, whose options may each have a column of `x` marks.
        on_notice: Called with each sentence on how the file was understood.
    """
    notify = on_notice or (lambda _: None)
    rows = talbcore.read_table(path, _HEADINGS, sheet="Orders", on_notice=notify)
    if not rows:
        raise InputError(Fault("there are no orders below the headings", str(path)))
    labels = set(map(folded, option_labels(problem).values()))
    marked = [name for name in rows[0] if name not in _HEADINGS and folded(name) in labels]
    has_ids = any(row[ID].text for row in rows)
    headings = {name: rows[0][name].heading for name in _HEADINGS if rows[0][name].heading}
    orders, faults = list[Order](), list[Fault]()
    for number, row in enumerate(rows, 1):
        try:
            if has_ids and not row[ID].text:
                raise InputError(Fault("this order has no id, and others have one", row[ID].place))
            options = _listed(row[OPTIONS].text, labels)
            options += [name for name in marked if _is_marked(row[name])]
            cells = {cell.heading: cell.text for cell in row.values() if cell.heading}
            name, place = row[ID].text or number, row[MODEL].place
            if quantity := _quantity(row[QUANTITY]):
                orders.append(
                    Order(
                        row[MODEL].text,
                        name,
                        options,
                        quantity,
                        cells=cells,
                        headings=headings,
                        place=place,
                    )
                )
            else:
                notify(f"{row[QUANTITY].place}: the quantity is 0, so this order is left out.")
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    notify(_understood(path, orders, rows[0], marked))
    return orders


def _listed(text: str, labels: Container[str]) -> list[str]:
    """A label may itself hold a space or a sign, so the text is split only until it is known."""

    def split(part: str, marks: list[str]) -> list[str]:
        if folded(part) in labels:
            return [part.strip()]
        if folded(part) in _NO:
            return []
        if not marks:
            is_list = all(folded(word) in labels for word in part.split())
            return part.split() if is_list else [part.strip()]
        return [label for piece in re.split(marks[0], part) for label in split(piece, marks[1:])]

    return split(text, ["[;|\n\uff1b]", "[,\uff0c\u3001]", "[+&]", "/"])


def _is_marked(cell: Cell) -> bool:
    if folded(cell.text) not in (*_YES, *_NO):
        cause = (
            f"{cell.text!r} is no mark for the option {cell.heading}; write x, or leave it blank"
        )
        raise InputError(Fault(cause, cell.place))
    return folded(cell.text) in _YES


def _quantity(cell: Cell) -> int:
    if not cell.text:
        return 1
    if cell.number is None or cell.is_percent or cell.number < 0 or cell.number != int(cell.number):
        raise InputError(Fault(f"the quantity {cell.text!r} is no number of units", cell.place))
    return int(cell.number)


def _understood(
    path: str | Path, orders: list[Order], row: dict[str, Cell], marked: list[str]
) -> str:
    used = [f"{name.lower()} = {row[name].heading!r}" for name in _HEADINGS if row[name].heading]
    used += [f"marks under {name!r}" for name in marked]
    units = talbcore.counted(sum(order.quantity for order in orders), "unit")
    text = f"Read {path}: {talbcore.counted(len(orders), 'order')}, {units}; {', '.join(used)}"
    if further := [repr(name) for name in row if name not in (*_HEADINGS, *marked)]:
        text += f"; handed on {', '.join(further)}"
    return text + "."
