"""From a file of tables to the draft of a problem. This is the order of all the steps."""

from collections import defaultdict
from typing import Any

import attrs

from talb_tables._cells.headings import heading, model_name
from talb_tables._cells.loading import load_sheets
from talb_tables._cells.sheets import References, Sheet
from talb_tables._options import Options
from talb_tables._problem.arcs import read_precedence
from talb_tables._problem.choosing import choose, said_roles
from talb_tables._problem.demands import model_names, read_demands, read_lists
from talb_tables._problem.doubts import ask_about_counts
from talb_tables._problem.figures import read_facts
from talb_tables._problem.leftovers import ask_about_citations
from talb_tables._problem.lines import read_current
from talb_tables._problem.links import read_links
from talb_tables._problem.rates import read_rates
from talb_tables._problem.rows import Rows, caption
from talb_tables._problem.saved import refuse_saved_line
from talb_tables._problem.settings import mark_claimed_columns, read_setting_sheets
from talb_tables._problem.summary import describe_tasks, describe_unused
from talb_tables._problem.tasks import read_tasks
from talb_tables._questions import Question, QuestionError
from talb_tables._roles.columns import lay_out
from talb_tables._roles.models import lists_of_models
from talb_tables._table.tables import ARC_ROLES, Table, mentions
from talbcore import Draft, Fault, InputError, Notation

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def read_tables(draft: Draft, options: Options) -> None:
    for name, words in (("decimal", _MARKS), ("arcs", ("from-to", "to-from", "none"))):
        if getattr(options, name) not in ("", *words):
            raise InputError(f"--{name} is {' or '.join(w for w in words if len(w) > 1)}")
    sheets = load_sheets(draft, options.file_encoding)
    if not (options.precedence or options.precedence_sheet):
        refuse_saved_line(sheets, draft)
    for sheet in sheets if options.decimal else ():
        sheet.notation = Notation(_MARKS[options.decimal], stated=True)
    sheets = read_setting_sheets(draft, sheets, options)
    mark_claimed_columns(draft, sheets, options)
    _read_or_ask(draft, sheets, options)


def _read_or_ask(draft: Draft, sheets: list[Sheet], options: Options) -> None:
    """Tries each answer to a question, so that one message has all the flags that are needed."""
    try:
        _Reading(draft, sheets, options).run()
    except QuestionError as question:
        further: dict[Fault, list[str]] = defaultdict(list)
        given = getattr(options, question.option)
        for value, flag in list(question.flags.items())[:4]:
            if value in (given if isinstance(given, tuple) else [given]):
                continue  # It would only bring the same question again.
            answer: Any = {question.option: (*given, value) if isinstance(given, tuple) else value}
            attempt = Draft(draft.path if draft.frame is None else draft.frame)
            attempt.given = draft.given
            with attempt.at(""):
                _read_or_ask(attempt, sheets, attrs.evolve(options, **answer))
            for fault in [fault for fault in attempt.faults if isinstance(fault, Question)][:4]:
                further[fault].append(flag)
        more = (
            Question(f"with {' or '.join(flags)}, {fault.cause}", fault.place)
            for fault, flags in further.items()
        )
        raise InputError(*question.faults, *more) from None


class _Reading:
    """One try at a file under a set of options. `run` has the steps, and each adds to the draft."""

    def __init__(self, draft: Draft, sheets: list[Sheet], options: Options) -> None:
        self.draft, self.sheets, self.options = draft, sheets, options
        self.table, self.tables, self.told = choose(draft, sheets, options)
        self.others = [t for t in self.tables if t is not self.table and t not in self.told]
        self.used: list[Table] = []
        """Those of the other tables from which something was read."""

    def run(self) -> None:
        self.give_columns_and_rows_their_roles()
        if self.draft.frame is not None and self.table.is_numbered and self.layout.links:
            raise self.draft.error(
                "the tasks have no ids, so their numbers could count from 0, as the index does, or "
                "from 1; add a column Task, or give the index that name with rename_axis('Task')"
            )
        self.read_tasks()
        self.read_precedence_and_restrictions()
        self.ask_about_columns_that_cite_tasks()
        describe_tasks(self.table, self.layout, self.rows, self.used, self.draft)
        self.read_current_line()
        self.read_demands()
        self.read_figures()
        read_rates(self.table, self.layout, self.owners, self.draft)
        describe_unused(self.table, self.others, self.used, self.sheets, self.draft)

    def give_columns_and_rows_their_roles(self) -> None:
        kinds = ("links", "arcs", "")
        self.linking = [t for t in self.others if t.kind in kinds and not t.having("model")]
        if self.options.precedence_sheet:
            self.linking = [t for t in self.linking if t.kind and not t.having(*ARC_ROLES)]
        cited = [cell for table in (*self.linking, *self.told) for cell in mentions(table)]
        listed = (t.texts(column) for t in self.others for column in t.having("model"))
        self.layout = lay_out(self.table, cited, {model_name(n) for names in listed for n in names})
        self.rows = Rows(self.table, self.layout)
        if not self.rows.tasks:
            raise self.table.error("there are no tasks below this header")

    def read_tasks(self) -> None:
        draft = self.draft
        draft.has_sides = bool(self.table.texts(self.layout.side))
        self.owners = read_tasks(self.table, self.layout, self.rows, draft)
        self.tasks = References((t.id for t in draft.tasks), {t.id: t.name for t in draft.tasks})

    def read_precedence_and_restrictions(self) -> None:
        table, options, draft = self.table, self.options, self.draft
        if options.precedence_sheet and not options.precedence and table not in self.told:
            links = [column for column in self.layout.links if column.role not in ARC_ROLES]
            self.layout = attrs.evolve(self.layout, links=links)
        read_links(table, self.layout.links, self.owners, self.tasks, draft)
        told = [other for other in self.told if other.sheet is not table.sheet]
        self.used += read_precedence(table, self.linking, told, self.tasks, options.arcs, draft)
        ask_about_counts(table, self.layout.links, self.owners, self.tasks, draft)

    def ask_about_columns_that_cite_tasks(self) -> None:
        ask_about_citations(self.table, self.owners, self.tasks, self.draft)
        for other in (*self.others, *self.told):
            is_read_as_arcs = other in self.used and other.kind != "links"
            if other is not self.table and other.kind != "tasks" and not is_read_as_arcs:
                ask_about_citations(other, None, self.tasks, self.draft)

    def read_current_line(self) -> None:
        lines = [other for other in self.others if other.kind == "line"]
        self.used += read_current(self.table, lines, self.owners, self.tasks, self.draft)

    def read_demands(self) -> None:
        table, draft, said = self.table, self.draft, said_roles(self.options)
        if row := self.rows.demand:
            cells = [(row, column) for column in self.layout.marks or self.layout.times]
            label = " ".join(table.sheet.texts(row))
            if heading(caption(table, row)).role == "share":
                label += "%"
            read_demands(table, cells, label, draft)
        lists = []
        if len(names := model_names(draft)) > 1 or draft.models:
            unused = [other for other in self.tables if other.kind or other not in self.used]
            lists = lists_of_models(table, unused, {*map(model_name, names)})
        told = next((name for role, name in said if role == "demand"), "")
        ignored = [name for role, name in said if role == "ignore"]
        self.used += read_lists(lists, told, ignored, draft)
        self.lists = lists

    def read_figures(self) -> None:
        for sheet in dict.fromkeys(table.sheet for table in self.tables):
            busy = {table.header for table in self.tables if table.sheet is sheet and table.kind}
            if sheet is self.table.sheet:
                busy |= {*self.owners, self.rows.demand or 0}
            for other in self.lists:  # Where models run across, a row holds each one's figure.
                if other.sheet.name == sheet.name and other.sheet.is_turned != sheet.is_turned:
                    busy |= {column.index + 1 for column in other.having("demand")}
            read_facts(sheet, busy, self.draft)
