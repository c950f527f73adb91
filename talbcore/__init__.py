"""Balance two-sided assembly lines. `__all__` is the whole public API.

Each name is imported on first use, so that `talb --help` need not wait for numpy. The names for
files and reports lead to the application, `plugins/app`, which the core does not otherwise know.
"""

import ast
import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from talb_app._cli.inputs import reading_options
    from talb_app._cli.options import search_options
    from talb_app._cli.progress import progress_display
    from talb_app._examples.example import example
    from talb_app._examples.generator import generate
    from talb_app._files.decoding import cleaned
    from talb_app._files.draft import Draft
    from talb_app._files.lines import read_solution
    from talb_app._files.plain_table import Cell, read_table
    from talb_app._files.problem_json import problem_from_json, problem_to_json
    from talb_app._files.quantities import Notation
    from talb_app._files.reading import read
    from talb_app._files.result_json import result_json as _result_json  # noqa: F401
    from talb_app._files.rows import timed_line
    from talb_app._files.saved import read_saved
    from talb_app._files.writing import check_outputs, replacing, write, write_lines, write_problem
    from talb_app._reports.change import Change
    from talb_app._reports.metrics import Metrics, metrics
    from talb_app._reports.notebook import result_rows as _result_rows  # noqa: F401
    from talb_app._reports.notebook import result_svg as _result_svg  # noqa: F401
    from talb_app._reports.words import printable
    from talb_app._reports.work_sheet import WorkSheet
    from talb_app._reports.workplaces import Workplace
    from talb_app._sweeping import sweep
    from talbcore._errors import Fault, InputError, PluginError, TalbError
    from talbcore._kernels.jit.kernel import kernel
    from talbcore._kernels.jit.struct import struct
    from talbcore._kernels.judge import Judge
    from talbcore._kernels.line import Line
    from talbcore._kernels.plan import Genes, Plan
    from talbcore._kernels.schedule import Schedule
    from talbcore._kernels.turn import Turn
    from talbcore._model.arrays import LEFT, RIGHT, Arrays, adjacency
    from talbcore._model.assignment import Assignment
    from talbcore._model.bounds import Bound, classic_bound, lower_bound
    from talbcore._model.checker import check, faults
    from talbcore._model.problem import Problem
    from talbcore._model.rebalancing.current import current_line
    from talbcore._model.rebalancing.moves import moves, renumbering
    from talbcore._model.setups import Setups
    from talbcore._model.solution import Placement, Solution
    from talbcore._model.statement import is_moves
    from talbcore._model.steps import Added, Step
    from talbcore._model.task import Task
    from talbcore._model.timing.timetable import steps
    from talbcore._plugins.method import CombinationError, Method, compose
    from talbcore._plugins.registry import registry
    from talbcore._protocols.component import declared, offers
    from talbcore._protocols.formats import Reader, Writer
    from talbcore._protocols.hooks import hookimpl
    from talbcore._protocols.method import Algorithm, Decoder, Encoding, Operator, Segment
    from talbcore._protocols.problem import Objective, Option, Rule, Setting
    from talbcore._search.amending import amend
    from talbcore._search.archive import goal_values
    from talbcore._search.builder import LineBuilder
    from talbcore._search.caps import Cap
    from talbcore._search.evaluator import Candidate
    from talbcore._search.result import Improvement, Point, Progress, Result
    from talbcore._search.search import Search
    from talbcore._search.solve import solve
    from talbcore._search.variations import Move
    from talbcore._words import counted, quoted
else:
    with open(__file__, encoding="utf-8") as _source:
        _HOMES = {
            alias.asname or alias.name: (node.module, alias.name)
            for node in ast.walk(ast.parse(_source.read()))
            if isinstance(node, ast.ImportFrom) and node.module != "typing"
            for alias in node.names
        }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'talbcore' has no attribute {name!r}")
        module, original = _HOMES[name]
        globals()[name] = getattr(importlib.import_module(module), original)
        return globals()[name]

    def __dir__():
        return __all__


__all__ = [
    "LEFT",
    "RIGHT",
    "Added",
    "Algorithm",
    "Arrays",
    "Assignment",
    "Bound",
    "Candidate",
    "Cap",
    "Cell",
    "Change",
    "CombinationError",
    "Decoder",
    "Draft",
    "Encoding",
    "Fault",
    "Genes",
    "Improvement",
    "InputError",
    "Judge",
    "Line",
    "LineBuilder",
    "Method",
    "Metrics",
    "Move",
    "Notation",
    "Objective",
    "Operator",
    "Option",
    "Placement",
    "Plan",
    "PluginError",
    "Point",
    "Problem",
    "Progress",
    "Reader",
    "Result",
    "Rule",
    "Schedule",
    "Search",
    "Segment",
    "Setting",
    "Setups",
    "Solution",
    "Step",
    "TalbError",
    "Task",
    "Turn",
    "WorkSheet",
    "Workplace",
    "Writer",
    "adjacency",
    "amend",
    "check",
    "check_outputs",
    "classic_bound",
    "cleaned",
    "compose",
    "counted",
    "current_line",
    "declared",
    "example",
    "faults",
    "generate",
    "goal_values",
    "hookimpl",
    "is_moves",
    "kernel",
    "lower_bound",
    "metrics",
    "moves",
    "offers",
    "printable",
    "problem_from_json",
    "problem_to_json",
    "progress_display",
    "quoted",
    "read",
    "read_saved",
    "read_solution",
    "read_table",
    "reading_options",
    "registry",
    "renumbering",
    "replacing",
    "search_options",
    "solve",
    "steps",
    "struct",
    "sweep",
    "timed_line",
    "write",
    "write_lines",
    "write_problem",
]
