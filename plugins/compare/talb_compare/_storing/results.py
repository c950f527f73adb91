"""The stored runs of one experiment, as arrays."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
import numpy.typing as npt

from talb_compare._planning.plan import GOAL, HYPERVOLUME, IGD_PLUS, Instance, Plan
from talb_compare._storing.best_known import known_for
from talb_compare._storing.fronts import Scale, front_of
from talb_compare._storing.store import FIGURES, TRACE, Store

Floats: TypeAlias = npt.NDArray[np.float64]
Flags: TypeAlias = npt.NDArray[np.bool_]
Counts: TypeAlias = npt.NDArray[np.intp]
_Trace: TypeAlias = list[list[float]]

_CURVE = np.geomspace(1e-3, 1, 46)
_RECORDED_RUNS = 5
_LINE = ("cycle_time", "mated_stations", "stations")
_OF_A_FRONT = ("points", HYPERVOLUME, IGD_PLUS)
TO_BEST = ("seconds_to_best", "cpu_seconds_to_best", "evaluations_to_best")
"""The clocks of a trace when the run first did as well as at its end."""


@attrs.frozen(kw_only=True, eq=False)
class Results:
    plan: Plan
    share: float
    """The part of each budget at which the runs are read."""
    runs: list[dict[str, Any]]
    pending: int
    finished: Flags
    """[instance, method, repetition]."""
    values: Floats
    """[instance, method, repetition]: the instance's measure; NaN without a line.

    Less is better, so a hypervolume stands here with a minus sign.
    """
    shares: Floats
    curves: Floats
    """[instance, method, share]: the mean value; NaN until each run that finds a line has one."""
    methods: dict[str, dict[str, Any]]
    machines: list[dict[str, Any]]
    records: dict[str, list[tuple[int, Floats]]]
    """What the first runs on the largest instance recorded, by name: (method, [(clock, value)])."""
    mixed_code: list[str]
    """The methods whose code was edited between their runs."""
    scales: dict[int, Scale]
    """By instance, for those on which some run has found a front."""
    fronts: dict[tuple[int, int, int], Floats]
    """By (instance, method, repetition): [line, goal]."""

    def figure(self, key: str) -> Floats:
        """[instance, method, repetition]: one figure of the runs; NaN where there is none."""
        figures = np.full(self.finished.shape, np.nan)
        figures[self.finished] = np.array([run[key] for run in self.runs], float)
        return figures


def load(store: Store, plan: Plan, share: float) -> Results:
    """Read an experiment's runs. Of each trace, only its part in the curves stays in memory."""
    marks = [mark for instance in plan.instances for mark in instance.budget.shares if mark < share]
    shares = np.unique([*(_CURVE[:-1] * share), *marks, share])
    size = (len(plan.instances), len(plan.methods))
    values = np.full((*size, max(len(instance.seeds) for instance in plan.instances)), np.nan)
    finished = np.zeros(values.shape, np.bool_)
    totals = np.zeros((*size, len(shares)))
    runs, machines, sources, pending = [], set(), [set[tuple[str, str]]() for _ in plan.methods], 0
    goals = dict.fromkeys(GOAL + goal for instance in plan.instances for goal in instance.goals)
    scales, fronts = _scales(store, plan), {}
    for row, column, repetition, key in sorted(plan.runs()):
        stored = store.get(key, *FIGURES, "machine", "source", "trace")
        instance = plan.instances[row]
        # A comparison under way may have stored an instance's first front only just now.
        if not stored or (instance.front and row not in scales and json.loads(stored[-1])):
            pending += 1
            continue
        *figures, machine, source, trace_text = stored
        run: dict[str, Any] = {"instance": instance.name, "method": plan.methods[column].label}
        run |= {"repetition": repetition + 1, "seed": key.seed}
        run |= zip(FIGURES, figures, strict=True)
        trace = json.loads(trace_text)
        clock = [step[TRACE.index(instance.clock)] for step in trace]
        improvements = np.searchsorted(clock, np.round(shares * instance.limit[1], 6), "right")
        if share == 1:  # The last line may have come a moment after the budget ran out.
            improvements[-1] = len(trace)
        elif improvements[-1] < len(trace):
            del trace[improvements[-1] :]
            run |= zip(_LINE, _best_step(trace, instance)[3:], strict=False)
            run["status"] = "feasible" if trace else "unknown"
        run |= dict.fromkeys([*goals, *(_OF_A_FRONT if instance.front else ()), *TO_BEST])
        finished[row, column, repetition] = True
        if trace and instance.front:
            fronts[row, column, repetition] = front = front_of(_values(trace))
            curve = _read_front(run, trace, front, scales[row], improvements)
        elif trace:
            curve = _read_line(run, trace, instance, improvements)
        if trace:
            values[row, column, repetition] = curve[-1]
            totals[row, column] += curve
        runs.append(run | {"beats_best_known": _is_record(run, instance)})
        machines.add(machine)
        sources[column].add((repr([instance.type, instance.rules, instance.goals]), source))
    lines = np.isfinite(values).sum(axis=2, keepdims=True)
    return Results(
        plan=plan,
        share=share,
        runs=runs,
        pending=pending,
        finished=finished,
        values=values,
        shares=shares,
        curves=totals / np.where(lines, lines, np.nan),
        methods=store.descriptions("methods"),
        machines=[
            it for key, it in store.descriptions("machines").items() if it and key in machines
        ],
        records=_records(store, plan, share),
        mixed_code=[
            method.label
            for method, seen in zip(plan.methods, sources, strict=True)
            if len(seen) > len(dict(seen))
        ],
        scales=scales,
        fronts=fronts,
    )


def _best_step(trace: _Trace, instance: Instance) -> Sequence[float | None]:
    if not trace:
        return [None] * len(TRACE)
    if instance.front:  # The line that is best by the problem's own goal may have come early.
        return min(trace, key=lambda step: step[4:6] if instance.type == "I" else step[3:4])
    return trace[-1]


def _read_line(run: dict[str, Any], trace: _Trace, instance: Instance, counts: Counts) -> Floats:
    """Completes a run's record, and returns its value after each count of improvements."""
    columns = [*TRACE, *(GOAL + goal for goal in instance.goals)]
    steps = dict(zip(columns, np.array(trace, float).T, strict=True))
    run |= zip(columns[len(TRACE) :], trace[-1][len(TRACE) :], strict=True)
    # Later improvements may only be those of an algorithm's own tie-breaks.
    as_good = [steps[name] == steps[name][-1] for name in instance.ranking()]
    run |= zip(TO_BEST, trace[np.all(as_good, axis=0).argmax()], strict=False)
    curve: Floats = np.append(np.nan, steps[instance.measure])[counts]
    curve[-1] = run[instance.measure]
    return curve


def _read_front(
    run: dict[str, Any], trace: _Trace, front: Floats, scale: Scale, counts: Counts
) -> Floats:
    """As `_read_line`, for a trace of all the lines that entered a front."""
    values = _values(trace)
    volumes = {count: scale.hypervolume(values[:count]) for count in set(counts) - {0}}
    run |= zip(_OF_A_FRONT, (len(front), volumes[len(trace)], scale.igd_plus(front)), strict=True)
    run |= zip(TO_BEST, trace[-1], strict=False)
    return -np.array([volumes.get(count, np.nan) for count in counts])


def _values(trace: _Trace) -> Floats:
    return np.array(trace, float)[:, len(TRACE) :]


def _scales(store: Store, plan: Plan) -> dict[int, Scale]:
    """Each instance's scale for fronts.

    It comes from the runs' last fronts, so a report at a share of the budget has the same one.
    """
    fronts = defaultdict(list)
    for row, _, _, key in plan.runs() if plan.instances[0].front else ():
        if (stored := store.get(key, "trace")) and (trace := json.loads(stored[0])):
            fronts[row].append(front_of(_values(trace)))
    return {row: Scale.of(found) for row, found in sorted(fronts.items())}


def _is_record(run: dict[str, Any], instance: Instance) -> bool:
    known = known_for(instance)
    if not known or not run["stations"]:
        return False
    return known.is_beaten_by(run[instance.measure], run["mated_stations"])


def _records(store: Store, plan: Plan, share: float) -> dict[str, list[tuple[int, Floats]]]:
    records = defaultdict(list)
    instance = plan.instances[row := plan.largest]
    clock = int(instance.clock == "evaluations")
    for column, method in enumerate(plan.methods):
        for seed in instance.seeds[:_RECORDED_RUNS]:
            result = store.result(instance.run_key(str(method.keys[row]), seed)) or {}
            for name, points in result.get("records", {}).items():
                curve = np.array(points, float).reshape(-1, 3)[:, [clock, 2]]
                shown = curve[curve[:, 0] <= share * instance.limit[1]] if share < 1 else curve
                records[name].append((column, shown))
    return records
