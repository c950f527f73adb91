"""The whole public API, as `talbcore` offers it."""

from talbcore._arrays import LEFT, RIGHT, Arrays
from talbcore._assignment import Assignment
from talbcore._bounds import Bound, classic_bound, lower_bound
from talbcore._checker import check
from talbcore._errors import Fault, InputError, PluginError, TalbError
from talbcore._evaluation import Candidate
from talbcore._example import example
from talbcore._formats import Reader, Writer, read, read_solution, write, write_problem
from talbcore._generator import generate
from talbcore._hooks import hookimpl
from talbcore._kernels.kernel import kernel
from talbcore._kernels.line import Line
from talbcore._kernels.plan import Genes, Plan
from talbcore._kernels.schedule import Schedule
from talbcore._kernels.struct import struct
from talbcore._ledger import Progress
from talbcore._method import CombinationError, Method, compose
from talbcore._metrics import Metrics, metrics
from talbcore._neighbourhoods import Move
from talbcore._problem import Problem, Task
from talbcore._protocols import Algorithm, Decoder, Encoding, Objective, Operator, Segment
from talbcore._registry import registry
from talbcore._result import Improvement, Result
from talbcore._search import Search
from talbcore._solution import Placement, Solution
from talbcore._solve import solve
from talbcore._sweep import sweep

__all__ = [
    "LEFT",
    "RIGHT",
    "Algorithm",
    "Arrays",
    "Assignment",
    "Bound",
    "Candidate",
    "CombinationError",
    "Decoder",
    "Encoding",
    "Fault",
    "Genes",
    "Improvement",
    "InputError",
    "Line",
    "Method",
    "Metrics",
    "Move",
    "Objective",
    "Operator",
    "Placement",
    "Plan",
    "PluginError",
    "Problem",
    "Progress",
    "Reader",
    "Result",
    "Schedule",
    "Search",
    "Segment",
    "Solution",
    "TalbError",
    "Task",
    "Writer",
    "check",
    "classic_bound",
    "compose",
    "example",
    "generate",
    "hookimpl",
    "kernel",
    "lower_bound",
    "metrics",
    "read",
    "read_solution",
    "registry",
    "solve",
    "struct",
    "sweep",
    "write",
    "write_problem",
]
