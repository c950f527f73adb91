"""Settles a problem's goals in their order, each by asking for better lines until there is none."""

from collections.abc import Iterator

import numpy as np

import talbcore
from talb_exhaustive._goals import Appraiser, exceeds
from talb_exhaustive._lines import Limits, Line, Lines
from talb_exhaustive._scope import doubt, has_no_horizon, why_infeasible, widest_limits
from talb_exhaustive._stations import TooLargeError
from talbcore import Objective, declared

_ADVICE = "Use auto for a good line without a proof."


def settle(search: talbcore.Search, quiet: bool) -> None:
    """Find the best line and prove it, or else tell the user why not."""
    notice = None
    try:
        notice = _Proof(search).run()
    except TooLargeError:
        notice = f"This line is too large for exhaustive, whatever the budget. {_ADVICE}"
    finally:
        if notice is None and not (search.seconds_left and search.evaluations_left):
            notice = f"This line is too large for exhaustive within this budget. {_ADVICE}"
        if notice and not quiet:
            search.notify(notice)


class _Proof:
    def __init__(self, search: talbcore.Search) -> None:
        self._search, self._problem = search, search.problem
        self._lines, self._appraiser = Lines(search), Appraiser(search)
        self._limits = widest_limits(self._problem, self._lines.stations.capacity)
        """They narrow as the goals are settled."""
        self._known_doubt = doubt(self._problem)
        self._first_goal: float | None = None
        """The value of the goal that is minimised, once it is settled."""

    def run(self) -> str:
        """Returns what the user should know, if anything."""
        search, problem = self._search, self._problem
        is_open_ended = has_no_horizon(problem)
        if search.best_line is None and not self._find_first():
            if is_open_ended and not self._doubt:
                length = self._limits.mated_stations
                return f"No line of up to {length} mated stations is valid; a longer one may be."
            if not self._doubt:
                search.declare_infeasible(why_infeasible(problem))
            return self._without_proof()
        if problem.minimise is not None:
            self._settle_goals(1)
            self._first_goal = search.best_goals[0]
            if is_open_ended and exceeds(self._first_goal, _lowest(problem.minimise)):
                self._known_doubt = (
                    self._doubt or "a rule names stations, and the line may be any length"
                )
        if problem.type == "I":
            self._settle_length()
        else:
            self._settle_cycle_time()
        if len(search.goals) > (problem.minimise is not None):
            self._settle_goals(len(search.goals))
        if not self._doubt:
            search.declare_optimal()
        return self._without_proof()

    @property
    def _doubt(self) -> str | None:
        if self._lines.stations.judge.has_rounded:
            return "the times that the rules add had to be rounded"
        return self._known_doubt

    def _without_proof(self) -> str:
        return (
            f"exhaustive came to an end, but claims no proof: {self._doubt}." if self._doubt else ""
        )

    @property
    def _best(self) -> talbcore.Assignment:
        line = self._search.best_line
        assert line is not None
        return line

    def _find_first(self) -> bool:
        """Under a cap every line is looked at, so the few short ones go first."""
        shortest = longest = self._limits.mated_stations
        if self._appraiser.caps and self._problem.type == "I":
            shortest = self._search.bound.mated_stations
        lengths = range(shortest, longest + 1)
        return any(self._find(self._limits._replace(mated_stations=length)) for length in lengths)

    def _settle_length(self) -> None:
        """The fewest mated stations, and then the fewest stations."""
        while (length := self._best.mated_stations) > self._search.bound.mated_stations:
            if not self._find(self._limits._replace(mated_stations=length - 1)):
                break
        self._raise_bound(0, self._best.mated_stations)
        self._limits = self._limits._replace(mated_stations=self._best.mated_stations)
        # The bound may hold only for the shortest lines, which `minimise` need not take.
        fewest = self._search.bound.value if self._problem.minimise is None else 1
        while self._best.stations > fewest:
            if not self._find(self._limits._replace(stations=self._best.stations - 1)):
                break
        self._limits = self._limits._replace(stations=self._best.stations)
        self._raise_bound(self._best.stations, self._best.mated_stations)

    def _settle_cycle_time(self) -> None:
        low, high = self._search.bound.value, self._best.cycle_time
        while low < high:
            # Small steps down: a station that was ruled out on the way then stays so.
            trial = high - 1 - (high - low) // 32
            if self._find(self._limits._replace(cycle_time=trial)):
                high = min(trial, self._best.cycle_time)
            else:
                low = trial + 1
                self._raise_bound(low, 0)
        self._limits = self._limits._replace(cycle_time=high)

    def _settle_goals(self, count: int) -> None:
        """Go through all lines within the limits, and judge them by the first `count` goals."""
        search = self._search
        lowest = tuple(_lowest(goal) for goal in search.goals[:count])
        lines = self._valid_lines(self._limits, lists_all=True)
        while any(map(exceeds, search.best_goals, lowest)):
            better = next((line for line in lines if self._is_better(count)), None)
            if better is None:
                return
            self._submit(better)

    def _is_better(self, count: int) -> bool:
        for index, best in enumerate(self._search.best_goals[:count]):
            value = self._appraiser.goal(index)
            if exceeds(value, best) or exceeds(best, value):
                return value < best
        return False

    def _find(self, limits: Limits) -> bool:
        """Submit a valid line within these limits, if there is one."""
        lists_all = bool(self._appraiser.caps) or self._first_goal is not None
        line = next(self._valid_lines(limits, lists_all), None)
        if line and not lists_all:
            line = tuple(self._lines.stations.tightened(one, limits.cycle_time) for one in line)
        if line:
            self._submit(line)
        return line is not None

    def _valid_lines(self, limits: Limits, lists_all: bool) -> Iterator[Line]:
        """If it `lists_all`, the appraiser is shown each of them."""
        appraiser = self._appraiser
        if min(limits) < 1:
            return
        for line in self._lines.within(limits, lists_all=lists_all):
            if lists_all:
                self._lines.stations.count(4)
                appraiser.show(line, limits.cycle_time)
                is_worse = self._first_goal is not None and exceeds(
                    appraiser.goal(0), self._first_goal
                )
                if is_worse or not appraiser.keeps_caps():
                    continue
            yield line

    def _submit(self, line: Line) -> None:
        order = np.concatenate([filling.order for filling in line])
        mated_station, side = np.zeros_like(order), np.zeros_like(order)
        for number, filling in enumerate(line):
            mated_station[filling.order], side[filling.order] = number, filling.sides
        choices = [filling.place.crew for filling in line]
        self._search.submit(order, mated_station, side, choices=choices)
        self._search.checkpoint()

    def _raise_bound(self, value: int, mated_stations: int) -> None:
        """Under `minimise`, a line that is worse in that goal may do better."""
        if not self._doubt and self._problem.minimise is None:
            self._search.raise_bound(value, mated_stations)


def _lowest(goal: Objective) -> float:
    return declared(Objective, goal).lowest_cost
