"""The last check on a table: a column that cites tasks must not pass for mere data."""

from talb_tables._cells.sheets import References, is_nothing, whole
from talb_tables._cells.words import RELATION, TIE, fold
from talb_tables._questions import Question, as_flag
from talb_tables._table.tables import IDS, Column, Table
from talbcore import Draft

_TIES = ("predecessors", "successors", "exclusive", "together", "separate", "apart", "synchronous")


def ask_about_citations(
    table: Table, owners: dict[int, str] | None, tasks: References, draft: Draft
) -> None:
    """Asks what an unused column means if it seems to cite tasks.

    `owners` has each row's task. In other tables it is None, and only headings count.
    """
    is_elsewhere = owners is None
    if owners is None:
        key = next(iter(table.having(*IDS)), table.columns[0] if table.columns else None)
        owners = {
            row: task for row in table.rows if (task := tasks.find(table.cell(row, key).text))
        }
    for column in table.having("", "to", "unsure", "negated"):
        label = fold(column.label)
        if is_elsewhere and (column.role == "to" or not (column.role or TIE.search(label))):
            continue
        place, name = table.place(table.header, column), table.flag_for(column)
        ignore = as_flag("column", f"ignore={name}")
        if column.role == "negated":
            if any(tasks.resolves(table.cell(row, column)) for row in table.rows):
                cause = f"{column} is no restriction that talb knows; head it as in `talb template`"
                draft.faults.append(Question(f"{cause}, or give {ignore}", place))
            continue
        evidence = "strong" if column.role == "unsure" else _evidence(table, column, owners, tasks)
        if evidence == "strong":
            flags = [as_flag("column", f"{role}={name}") for role in _TIES]
            cause = f"{column} seems to list tasks. Say what it is with {' or '.join(flags)}"
            draft.faults.append(Question(f"{cause}, or keep it as data with {ignore}", place))
        elif evidence == "weak":
            draft.notices.append(
                f"{place}: {column} is taken as data, though its values match tasks. If it lists "
                f"tasks, say how, as in {as_flag('column', f'predecessors={name}')}"
            )


def _evidence(table: Table, column: Column, owners: dict[int, str], tasks: References) -> str:
    """How sure it is that a column cites tasks: `strong`, `weak` if it may be chance, or empty."""
    cells = [(task, table.cell(row, column)) for row, task in owners.items()]
    filled = [(task, cell) for task, cell in cells if not is_nothing(cell.text)]
    lists = [(task, tasks.mentions(cell)) for task, cell in filled[:500]]
    pairs = {(task, other) for task, others in lists for other in others}
    share = sum(bool(others) for _, others in lists) / max(len(lists), 1)
    own = sum(task == other for task, other in pairs)
    label = fold(column.label)
    if TIE.search(label) and share >= 0.5 and 4 * own < len(pairs):
        return "strong"
    # Under any other heading it takes blanks, and values that all match and seldom repeat.
    cited = {other for _, other in pairs}
    is_list = share > 0.8 and not own and len(filled) < len(cells) and 2 * len(cited) > len(lists)
    if not is_list or "station" in label:
        return ""
    is_mutual = len(pairs) > 1 and all(pair[::-1] in pairs for pair in pairs)
    is_distinctive = all(len(task) > 1 and not whole(task) for task in cited)
    return "strong" if is_mutual or is_distinctive or RELATION.search(label) else "weak"
