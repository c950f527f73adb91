"""Today's line, and how a new one differs from it."""

import itertools

import attrs

import talbcore
from talb_gantt._stations import Model, models_of
from talb_gantt._words import fault_note, timed


class Change:
    def __init__(
        self,
        problem: talbcore.Problem,
        today: talbcore.Solution,
        line: talbcore.Solution,
        models: list[Model],
        sides: str,
    ) -> None:
        self.models = models_of(problem, today, sides)
        # The checker names the missing tasks first, and those are only new.
        faults = talbcore.faults(problem, today)[len(problem.tasks) - len(today.placements) :]
        self.faults = list(map(fault_note, faults))
        before, after = _figures(problem, today, self.models), _figures(problem, line, models)
        self.figures = [(title, before[title], after[title]) for title in before]

        old = {task: (number, side) for task, number, side in problem.current}
        now = {p.task: (p.mated_station, p.side) for p in line.placements}
        moved = dict.fromkeys(task for task, _, _ in talbcore.moves(problem, line))
        stays = {old[task][0]: now[task][0] for task in now if task in old and task not in moved}
        was = {number: former for former, number in stays.items() if number != former}

        def name(number: int, side: str) -> str:
            return f"{number}{side * (len(sides) > 1)}"

        def target(task: str) -> str:
            number, side = now[task]
            former = f" (today's {name(was[number], side)})" if number in was else ""
            return name(number, side) + former

        self.moved = {task: name(*old[task]) for task in moved}
        """Where each moved task comes from."""
        self.new = {task for task in now if task not in old}
        names = {task.id: task.name for task in problem.tasks}
        self.rows = [
            *((task, names[task], source, target(task)) for task, source in self.moved.items()),
            *((task, names[task], "new", target(task)) for task in now if task not in old),
            *((task, "", name(*at), "removed") for task, at in old.items() if task not in now),
        ]
        """(task, name, from, to)."""
        self.title = f"{talbcore.counted(len(moved), 'task')} to move" if moved else "No task moves"
        self.renumbered = []
        for shift, numbers in itertools.groupby(sorted(was), lambda number: was[number] - number):
            first, last = min(run := list(numbers)), max(run)
            span = [f"{first + k}" + f" to {last + k}" * (last > first) for k in (shift, 0)]
            self.renumbered.append(
                f"Only renumbered: today's mated station{'s' * (last > first)} {span[0]}, "
                f"now {span[1]}"
            )


def _figures(
    problem: talbcore.Problem, line: talbcore.Solution, models: list[Model]
) -> dict[str, str]:
    finish = max(station.finish for model in models for station in model.stations)
    by_station = zip(*(model.stations for model in models), strict=True)
    loads = [max(each.load for each in station) for station in by_station if station[0].jobs]
    # A line that overruns is only as fast as its slowest station.
    pace = max(finish, float(line.cycle_time)) or 1
    balance = talbcore.metrics(problem, attrs.evolve(line, cycle_time=1))
    return {
        "Mated stations": str(line.mated_stations),
        "Stations": str(line.stations),
        "Latest finish": timed(finish, problem),
        "Heaviest load": timed(max(loads), problem),
        "Lightest load": timed(min(loads), problem),
        "Efficiency": f"{balance.efficiency / pace:.1%}",
        "Smoothness": f"{balance.smoothness:.4g}",
    }
