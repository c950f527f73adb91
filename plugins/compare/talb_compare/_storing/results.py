"""The stored runs of one experiment, as arrays."""

import json
from typing import Any, TypeAlias

import attrs
import numpy as np
import numpy.typing as npt

from talb_compare._planning.plan import Instance, Plan
from talb_compare._storing.best_known import best_known
from talb_compare._storing.store import FIGURES, TRACE, Store

Floats: TypeAlias = npt.NDArray[np.float64]
Flags: TypeAlias = npt.NDArray[np.bool_]

_CURVE = np.geomspace(1e-3, 1, 46)
_LINE = ("cycle_time", "mated_stations", "stations")
TO_BEST = ("seconds_to_best", "cpu_seconds_to_best", "evaluations_to_best")
"""The clocks of a trace at its last improvement."""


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
    """[instance, method, repetition]: stations or cycle time; NaN without a line."""
    shares: Floats
    curves: Floats
    """[instance, method, share]: the mean value; NaN until each run that finds a line has one."""
    methods: dict[str, dict[str, Any]]
    machines: list[dict[str, Any]]
    mixed_code: list[str]
    """The methods whose code was edited between their runs."""

    def figure(self, key: str) -> Floats:
        """[instance, method, repetition]: one figure of the runs; NaN where there is none."""
        figures = np.full(self.finished.shape, np.nan)
        figures[self.finished] = np.array([run[key] for run in self.runs], float)
        return figures


def load(store: Store, plan: Plan, share: float = 1.0) -> Results:
    """Keeps no trace in memory, only its contribution to the curves."""
    marks = [mark for instance in plan.instances for mark in instance.budget.shares if mark < share]
    shares = np.unique([*(_CURVE[:-1] * share), *marks, share])
    size = (len(plan.instances), len(plan.methods))
    values = np.full((*size, max(len(instance.seeds) for instance in plan.instances)), np.nan)
    finished = np.zeros(values.shape, np.bool_)
    totals = np.zeros((*size, len(shares)))
    runs, machines, sources, pending = [], set(), [set[tuple[str, str]]() for _ in plan.methods], 0
    for row, column, repetition, key in sorted(plan.runs()):
        if not (stored := store.get(key, *FIGURES, "machine", "source", "trace")):
            pending += 1
            continue
        *figures, machine, source, trace_text = stored
        instance = plan.instances[row]
        run: dict[str, Any] = {"instance": instance.name, "method": plan.methods[column].label}
        run |= {"repetition": repetition + 1, "seed": key.seed}
        run |= zip(FIGURES, figures, strict=True)
        trace = json.loads(trace_text)
        steps = dict(zip(TRACE, np.reshape(trace, (-1, len(TRACE))).T, strict=True))
        moments = np.round(shares * instance.limit[1], 6)
        improvements = steps[instance.clock].searchsorted(moments, "right")
        if share < 1 and improvements[-1] < len(trace):
            run |= _rewound(trace, improvements[-1])
            del trace[improvements[-1] :]
        run |= zip(TO_BEST, trace[-1] if trace else [None] * 3, strict=False)
        finished[row, column, repetition] = True
        if run["stations"]:
            values[row, column, repetition] = value = run[instance.measure]
            curve = np.append(np.nan, steps[instance.measure])[improvements]
            curve[-1] = value  # The last line may have come a moment after the budget ran out.
            totals[row, column] += curve
        runs.append(run | {"beats_best_known": _is_record(run, instance)})
        machines.add(machine)
        sources[column].add((key.method, source))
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
        mixed_code=[
            method.label
            for method, seen in zip(plan.methods, sources, strict=True)
            if len(seen) > len(dict(seen))
        ],
    )


def _is_record(run: dict[str, Any], instance: Instance) -> bool:
    known = best_known().get(instance.fingerprint)
    if not known or not run["stations"]:
        return False
    return known.is_beaten_by(run[instance.measure], run["mated_stations"])


def _rewound(trace: list[list[float]], count: int) -> dict[str, Any]:
    """The figures of a run that were different after only `count` improvements."""
    if count == 0:
        return dict.fromkeys(_LINE) | {"status": "unknown"}
    point = dict(zip(TRACE, trace[count - 1], strict=True))
    return {"status": "feasible", **{name: point[name] for name in _LINE}}
