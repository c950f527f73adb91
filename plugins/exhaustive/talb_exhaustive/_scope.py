"""Which lines the search has to go through, and whether having done so proves anything."""

import math

from talb_exhaustive._lines import Limits
from talb_exhaustive._stations import TooLargeError
from talbcore import Cap, Method, Problem, Rule, declared, offers

TOLERANCE = 1e-9
"""Goals that differ by less than this share count as equal, as they do for the core."""
_ANY_CYCLE_TIME = 2**41
"""More ticks than any problem has."""
_MOST_MATED_STATIONS = 250
"""Each is one more level of recursion."""


def widest_limits(problem: Problem, capacity: int) -> Limits:
    """If there is a valid line, a best one keeps these."""
    arrays = problem.arrays
    cycle_time = _ANY_CYCLE_TIME if arrays.cycle_time is None else arrays.cycle_time
    length = problem.mated_stations or problem.longest_line or capacity
    if not _names_unknown_stations(problem):
        # Beyond the last station that anything names, an empty mated station serves no purpose.
        today = [number - 1 for number, _ in problem.current_choices]
        named = max([0, *arrays.fixed, *arrays.closed[:, 0], *arrays.current_station, *today]) + 1
        length = min(length, int(named) + len(problem.tasks))
    if length > _MOST_MATED_STATIONS:
        raise TooLargeError
    stations = len(problem.tasks)
    for cap in problem.caps:
        most = cap.most * (1 + TOLERANCE)
        if is_limit(problem, cap) and cap.goal.name == "stations":
            stations = min(stations, math.floor(most))
        elif is_limit(problem, cap):
            cycle_time = min(cycle_time, math.floor(most / float(arrays.tick)))
    return Limits(cycle_time, length, stations)


def is_limit(problem: Problem, cap: Cap) -> bool:
    """Whether `Limits` can say the same as a cap."""
    return cap.goal.name == "stations" or (cap.goal.name == "cycle-time" and problem.type == "II")


def has_no_horizon(problem: Problem) -> bool:
    """Whether a rule might let a task go only to some station far down the line."""
    return not (problem.mated_stations or problem.longest_line) and _names_unknown_stations(problem)


def _names_unknown_stations(problem: Problem) -> bool:
    return any(
        declared(Rule, rule).names_stations and not offers(rule, "reserved_stations")
        for rule in problem.rules
    )


def why_infeasible(problem: Problem) -> str:
    """For a problem of which every line was tried: all that the user could loosen."""
    terms = [f"the cycle time {problem.cycle_time}"] if problem.cycle_time else []
    if problem.mated_stations:
        terms.append(f"a length of {problem.mated_stations}")
    if problem.longest_line:
        terms.append(f"the current length {problem.longest_line}, which --minimise moves keeps")
    if problem.fixed or problem.together or problem.apart or problem.separate:
        terms.append("the restrictions")
    if problem.setups:
        terms.append("the set-up times")
    terms += [f"the rule {Method(rule).label}" for rule in problem.rules]
    terms += map(str, problem.caps)
    if problem.max_moves is not None:
        terms.append(f"moves at most {problem.max_moves}")
    return f"every line was tried, and none meets all of: {'; '.join(terms)}"


def doubt(problem: Problem) -> str | None:
    """Why a valid line could escape the search, if one could."""
    arrays = problem.arrays
    if not arrays.is_exact:
        return "the task times had to be rounded"
    pairs = {
        frozenset((task, partner))
        for task, partner in enumerate(arrays.partner.tolist())
        if partner >= 0 and not arrays.times[task].any()
    }
    if len(pairs) > 1:
        return "synchronous tasks that take no time can stand in orders that it does not try"
    return None
