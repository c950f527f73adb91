"""Other algorithms, to which the portfolio gives turns."""

import math

import talbcore
from talb_beam._annealer.ranking import meets_bound
from talb_beam._common.facts import adds_time
from talb_beam._one_sided.search import is_plain
from talb_beam._portfolio.relaxation import may_raise_bound

_MAX_CPSAT_TASKS = 300
_MANY_TIMES = 1000
"""With this many task times, the annealer's first line under added time is long in coming."""
_FIRST_DECODES = 1, 4, 16
_EXHAUSTIVE = "talb-exhaustive/exhaustive"
_FEW_TASKS, _VERY_FEW_TASKS = 16, 10
_FEW_EVALUATIONS, _QUICK_LOOK = 200_000, 500


class Helpers:
    """Runs other algorithms for a while, on the same best line and bound.

    By default the only one is `cpsat`. One that fails is dropped, with a notice.
    """

    def __init__(
        self, search: talbcore.Search, relaxed: talbcore.Search, names: tuple[str, ...] | None
    ) -> None:
        """`relaxed` is the search without rules and limits, or `search` itself."""
        self._search, self._relaxed = search, relaxed
        installed = talbcore.registry().names("algorithm")
        default = ("cpsat",) if names is None and "cpsat" in installed else ()
        self._hosts = dict.fromkeys(default, relaxed)
        if default and search.problem.options:
            names = default  # Without the choices, a bound is far too low to be of use.
        for given in names or ():
            name = "cpsat" if given == "talb-exact/cpsat" else given
            try:
                self._hosts[name] = self._host(name)
            except talbcore.InputError:
                raise  # a wrong name is refused now, not when its turn comes
            except Exception as error:
                self._drop(name, error)

    def decode(self, seconds: float | None, evaluations: int | None) -> bool:
        """Run the preferred genome algorithm, and learn whether it can be run again."""
        problem = self._search.problem
        return self._call(_preferred_genome_algorithm(problem), self._search, seconds, evaluations)

    def take_turns(self, seconds: float) -> None:
        suited = [
            name
            for name, host in self._hosts.items()
            if self._is_open(host) and (name != "cpsat" or _suits_cpsat(host))
        ]
        for name in suited:
            self._call(
                name, self._hosts[name], min(seconds / len(suited), self._search.seconds_left)
            )

    def name_conflict(self) -> bool:
        """Let `cpsat` say which restrictions leave no line, and learn whether it did."""
        if "cpsat" not in self._hosts or not _suits_cpsat(self._relaxed):
            return False
        relaxed, left = self._relaxed, self._search.evaluations_left
        half = max(1, int(left) // 2) if math.isfinite(left) else None
        self._call("cpsat", relaxed, self._search.seconds_left / 2, half)
        return bool(relaxed.finished and relaxed.seconds_left and relaxed.evaluations_left)

    def _is_open(self, host: talbcore.Search) -> bool:
        if host is self._search:
            return not meets_bound(host)
        return may_raise_bound(self._search, host)

    def _host(self, name: str) -> talbcore.Search:
        """One that cannot obey the rules can still raise the bound."""
        try:
            talbcore.compose(self._search.problem, name)
        except talbcore.CombinationError:
            talbcore.compose(self._relaxed.problem, name)
            return self._relaxed
        return self._search

    def _call(
        self,
        name: str,
        host: talbcore.Search,
        seconds: float | None,
        evaluations: int | None = None,
    ) -> bool:
        try:
            host.delegate(name, seconds=seconds, evaluations=evaluations)
        except Exception as error:
            self._drop(name, error)
            return False
        return True

    def _drop(self, name: str, error: Exception) -> None:
        self._hosts.pop(name, None)
        cause = str(error) or type(error).__name__
        self._search.notify(f"auto goes on without {name}, which failed: {cause}")


def decode_first_line(search: talbcore.Search) -> None:
    """Make sure of some line early, where the clock could run out before the searches have one."""
    is_slow = adds_time(search.problem) and search.problem.arrays.times.size >= _MANY_TIMES
    if is_slow and math.isfinite(search.seconds_left):
        for evaluations in _FIRST_DECODES:
            if search.best_line or not Helpers(search, search, ()).decode(None, evaluations):
                break
        search.checkpoint()


def run_exhaustive(search: talbcore.Search) -> None:
    """Try every line of a small problem, unless the beam search can prove that one by itself."""
    problem = search.problem
    is_beyond_beam = problem.features - {"overload"} or search.goals
    has_many_lines = search.goals or problem.features & {"caps", "max_moves", "choices"}
    most = _VERY_FEW_TASKS if has_many_lines else _FEW_TASKS
    if not is_beyond_beam or len(problem.tasks) > most or not is_installed(_EXHAUSTIVE):
        return
    if problem.fixed or problem.together or problem.apart or problem.separate:
        relaxed = talbcore.solve(problem.relaxed(), _EXHAUSTIVE, max_evaluations=_QUICK_LOOK)
        if relaxed.interrupted:
            raise KeyboardInterrupt
        if relaxed.status == "infeasible":
            return  # `cpsat` can say which restrictions conflict.
    seconds = search.seconds_left / 3 if math.isfinite(search.seconds_left) else None
    evaluations = math.ceil(min(_FEW_EVALUATIONS, search.evaluations_left / 2))
    search.delegate(f"{_EXHAUSTIVE}:quiet=true", seconds=seconds, evaluations=evaluations)
    search.checkpoint()


def is_installed(name: str) -> bool:
    try:
        talbcore.registry().entry("algorithm", name)
    except talbcore.InputError:
        return False
    return True


def _preferred_genome_algorithm(problem: talbcore.Problem) -> str:
    registry = talbcore.registry()
    installed = (
        talbcore.declared(talbcore.Algorithm, registry.entry("algorithm", name).component)
        for name in registry.names("algorithm")
    )
    fitting = [
        algorithm
        for algorithm in installed
        if not algorithm.builds_lines and problem.type in algorithm.problem_types
    ]
    return str(max(fitting, key=lambda algorithm: algorithm.preference).name)


def _suits_cpsat(search: talbcore.Search) -> bool:
    """It closes wide gaps on small lines. Packing a line almost without idle time is beyond it."""
    problem, best = search.problem, search.best_line
    size, models = problem.arrays.times.shape
    if best is None:
        # With several models it needs constraints for each pair of tasks.
        return bool(models == 1 or size <= _MAX_CPSAT_TASKS)
    if is_plain(problem.arrays) and not problem.options:
        return False
    tight = problem.type == "II" and best.cycle_time < 1.005 * search.bound.value
    return bool(not tight and size * models**2 <= _MAX_CPSAT_TASKS)
