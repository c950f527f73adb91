"""Checks that a column of lists holds what its heading says: whole lists, and no counts."""

from collections import Counter
from typing import TypeAlias

from talb_tables._cells.sheets import References, is_duration, is_nothing, whole
from talb_tables._cells.words import VERSION_LABEL
from talb_tables._questions import Question, QuestionError, as_flag
from talb_tables._table.tables import Column, Table
from talbcore import Draft

Arcs: TypeAlias = Counter[tuple[str, str]]

_CONFIRMED_AS = {"id": "id", "task": "id", "name": "name", "side": "side", "rate": "rate"}
_CONFIRMED_AS |= {"time": "time", "current": "current", "station": "current"}
_LONGEST_SPILL = 9


def ask_about_spills(
    table: Table, lists: list[Column], owners: dict[int, str], known: References, draft: Draft
) -> None:
    """A list without quotation marks runs on into the next column, and shifts the rest of its row.

    Such a row has a task after its list, and is too long or would suit the columns better without.
    """
    if not table.sheet.delimiter or not owners:
        return
    rows, width = {row: table.sheet.rows[row] for row in owners}, len(table.columns)
    longest_sound = max(width, min(map(len, rows.values())))
    is_from_talb = any(cells[0].text == VERSION_LABEL for cells in table.sheet.rows.values())
    faulty = {fault.place for fault in draft.faults}

    def kinds(row: int, start: int) -> set[tuple[int, str]]:
        """What each filled cell from `start` on holds, after its distance from there."""
        return {
            (n, "figure" if is_duration(cell.text) else "task" if known.find(cell.text) else "text")
            for n, cell in enumerate(rows[row][start:])
            if cell.text
        }

    taken = {column.index for column in lists}
    for column in (c for c in lists if c.role != "fixed" and c.index + 1 < width):
        after = table.columns[column.index + 1]
        suspects = {
            row: text
            for row, task in owners.items()
            if not is_nothing(text := table.cell(row, after).text)
            if (listed := known.mentions(table.cell(row, column)))
            if known.find(text) not in (None, task, *listed)
        }
        if after.named_as or after.index in taken or not suspects:
            continue
        seen = Counter(kind for row in rows for kind in kinds(row, after.index))
        usual = {kind for kind in seen if 2 * seen[kind] > len(rows)}
        usual.update(*(kinds(row, after.index) for row in rows if row not in suspects))
        # A column that holds nothing else is asked about as a whole.
        is_comparable = not is_from_talb and any(n == 0 for n, _ in usual)
        for row, text in suspects.items():
            odd, *shifted = (kinds(row, after.index + n) - usual for n in range(_LONGEST_SPILL))
            is_long = len(rows[row]) > longest_sound
            suits_better = is_comparable and min(map(len, shifted)) < len(odd)
            if not (is_long or suits_better) or table.place(row) in faulty:
                continue
            place = table.place(row, after)
            cause = f"{text!r} may belong to the list under {column}. If so, put the list in quotes"
            if not any(is_long or n == 0 for n, _ in odd):  # A figure may match a task by chance.
                draft.notices.append(f"{place}: {cause}.")
                break
            role = _CONFIRMED_AS.get(after.role, "ignore")
            flag = as_flag("column", f"{role}={table.flag_for(after)}")
            draft.faults.append(Question(f"{cause}; if not, give {flag}", place))


def ask_about_counts(
    table: Table, lists: list[Column], owners: dict[int, str], known: References, draft: Draft
) -> None:
    """Bare numbers under Followers may say how many there are. It takes all arcs to tell."""
    arcs = {
        column: Counter(
            (task, other) if column.role == "successors" else (other, task)
            for row, task in owners.items()
            for other in known.mentions(table.cell(row, column))
        )
        for column in lists
        if column.role in ("predecessors", "successors")
    }
    every, doubts = Counter(draft.links["precedence"]), {}
    for column in (column for column in arcs if not column.named_as):
        texts = {task: table.cell(row, column).text for row, task in owners.items()}
        counts = {t: int(whole(text) or -1) for t, text in texts.items() if not is_nothing(text)}
        if counts and all(0 <= count < len(texts) for count in counts.values()):
            doubts[column] = _doubt(column, counts, arcs, every, known)
    if doubted := [c for c in doubts if doubts[c] == max(doubts.values()) > 0]:
        cause = f"the numbers under {' or '.join(map(str, doubted))} may count tasks, not name them"
        values = [f"{role}={table.flag_for(c)}" for c in doubted for role in ("ignore", c.role)]
        raise QuestionError(cause, table.place(table.header, doubted[0]), "column", values)


def _doubt(
    column: Column, counts: dict[str, int], arcs: dict[Column, Arcs], every: Arcs, known: References
) -> int:
    """How strongly a column's numbers seem to count tasks rather than name them.

    2 if they make sense as counts, 1 if they merely make little sense as tasks, or else 0.
    """
    own, end = arcs[column], int(column.role == "predecessors")
    if not own:
        return 2 if len(counts) > 1 else 0
    if not (rest := every - own):  # Followers seldom stand above their tasks.
        return int(not end and 2 * sum(known.order(*arc) >= 0 for arc in own) > len(own))
    if own.keys() <= rest.keys():
        return 0
    # Columns such as Predecessor 1 and Predecessor 2 add to each other, and need not agree.
    others = every - sum((arcs[c] for c in arcs if c.role == column.role), Counter())
    is_exact = len(counts) > 1 and counts == Counter(arc[end] for arc in rest)
    if is_exact or counts.keys() == {arc[end] for arc in others}:
        return 2
    is_opposed = any(arcs[other] for other in arcs if other.role != column.role)
    return int(is_opposed and 2 * len(own & others) < min(len(own), len(others)))
