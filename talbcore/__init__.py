"""Balance two-sided assembly lines. The names below are the whole public API."""

from talbcore._arrays import LEFT, RIGHT, Arrays
from talbcore._assignment import Assignment
from talbcore._bounds import Bound, classic_bound, lower_bound
from talbcore._checker import check
from talbcore._errors import Fault, InputError, PluginError, TalbError
from talbcore._formats import read
from talbcore._hooks import hookimpl
from talbcore._method import CombinationError, Method, compose
from talbcore._metrics import Metrics, metrics
from talbcore._problem import Problem, Task
from talbcore._registry import registry
from talbcore._result import Improvement, Result
from talbcore._solution import Placement, Solution

__all__ = [
    "LEFT",
    "RIGHT",
    "Arrays",
    "Assignment",
    "Bound",
    "CombinationError",
    "Fault",
    "Improvement",
    "InputError",
    "Method",
    "Metrics",
    "Placement",
    "PluginError",
    "Problem",
    "Result",
    "Solution",
    "TalbError",
    "Task",
    "check",
    "classic_bound",
    "compose",
    "hookimpl",
    "lower_bound",
    "metrics",
    "read",
    "registry",
]
