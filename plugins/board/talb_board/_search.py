"""Lets talb finish: a search in a thread of its own, from the line that is on the board."""

import threading
import traceback
from collections.abc import Callable
from typing import Any

import attrs

import talbcore
from talb_board._view import faults
from talb_board._work import Work, station_name
from talbcore import InputError, Problem, Progress, Result, TalbError

AIMS = {"repair": "Repair", "level": "Level", "best": "Find the best line"}


def asked(problem: Problem, work: Work, aim: str, max_moves: int | None) -> Problem:
    """The board's line is the current one here, so pins, locks and moves are about it."""
    if problem.type is None:
        raise InputError("set a cycle time or a number of mated stations first, under Settings")
    if not work.line.placements:
        return problem
    terms: dict[str, Any] = {"max_moves": max_moves}
    if aim == "repair":
        terms = {"minimise": "moves"}
    elif aim == "level":
        if faults(problem, work.line) or len(work.line.placements) < len(problem.tasks):
            raise InputError("only a valid line can be levelled; repair it first")
        terms |= _levelling(problem, work)
    if work.pins:
        terms["pin"] = sorted(work.pins)
    locked = sorted(map(station_name, work.locked))
    return talbcore.amend(problem, current=work.line, lock=locked, **terms)


def _levelling(problem: Problem, work: Work) -> dict[str, Any]:
    """The most even loads, on a line that is neither longer nor slower."""
    caps: dict[str, float] = {"stations": work.line.stations}
    if problem.type == "II":
        caps["cycle-time"] = float(work.line.cycle_time)
    return {"minimise": "smoothness", "at_most": caps}


@attrs.define
class Search:
    aim: str
    problem: Problem
    seconds: float
    stop: threading.Event = attrs.Factory(threading.Event)
    _latest: Progress | None = None

    def start(self, on_end: Callable[["Search", Result | str], None]) -> None:
        """`on_end` gets the result, or else what went wrong."""
        threading.Thread(target=lambda: on_end(self, self._run()), daemon=True).start()

    def _run(self) -> Result | str:
        try:
            return talbcore.solve(
                self.problem, time_limit=self.seconds, on_progress=self._note, stop=self.stop
            )
        except TalbError as error:
            return str(error)
        except Exception as error:  # The board must not be left waiting.
            traceback.print_exc()
            return f"the search failed: {type(error).__name__}: {error}"

    def _note(self, progress: Progress) -> None:
        self._latest = progress

    def progress(self) -> dict[str, Any]:
        latest, best = self._latest, ""
        if latest and latest.best:
            found = latest.best
            parts = [talbcore.counted(found.stations, "station")]
            if self.problem.type == "II":
                parts.append(f"cycle time {found.cycle_time} {self.problem.unit}".strip())
            goals = zip(self.problem.goals, found.goals, strict=False)
            parts += [f"{goal.name} {value:.4g}" for goal, value in goals]
            best = ", ".join(parts)
        return {
            "aim": self.aim,
            "spent": latest.spent if latest else 0,
            "is_compiling": bool(latest and latest.compiling),
            "is_stopping": self.stop.is_set(),
            "best": best,
        }


def verdict(search: Search, result: Result, work: Work) -> str:
    """How far the answer can be trusted, or why there is none."""
    if result.solution:
        if result.status == "optimal":
            return "It is proven that there is none better."
        if result.interrupted:
            return "It is the best that was found before you stopped."
        return f"It is the best that was found in {search.seconds:g} s."
    if result.interrupted:
        return "The search was stopped before it had found a valid line."
    if result.status == "infeasible":
        sentences = [f"There is no such line: {result.reason.rstrip('.')}."]
    else:
        sentences = [f"No valid line was found in {search.seconds:g} s; more time may help."]
        sentences += result.notices
    if work.pins or work.locked:
        sentences.append("Pins and locks may be in the way.")
    if search.aim == "repair" and search.problem.type == "I":
        sentences.append("A repair never makes the line longer; “Best line” may.")
    return " ".join(sentences)
