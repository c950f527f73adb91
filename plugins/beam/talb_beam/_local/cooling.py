"""How an attempt cools. Overload and each goal have a temperature of their own.

No one temperature suits all lines, so each attempt draws its first and its last from a range.
"""

import math

import numpy as np

from talb_beam._local.annealer import Annealer
from talb_beam._local.kernels import JUDGED, STATIONS, UNEVENNESS

Ranges = tuple[tuple[float, float], ...]

# In mean task times.
_OVERLOAD: Ranges = (0.015, 0.08), (0.005, 0.02)
_OVERLOAD_BESIDE_GOALS: Ranges = (0.005, 0.05), (0.002, 0.008)
_OVERLOAD_IN_LEVELLING: Ranges = (0.01, 0.08), (0.001, 0.008)
_FINE: Ranges = ((0.25, 1.5),)
_SMOOTHNESS: Ranges = (0.25, 1.2), (0.015, 0.05)
# Moves and stations, in units of the temperature at which about one task strays by chance.
_COUNTS: Ranges = (1.5, 6), (0.8, 2.2)
# How fast a pressure grows, and how fast it fades in proportion.
_GROWTH: Ranges = (0.015, 0.1), (0.2, 0.7)
_GROWTH_BESIDE_GOALS = 0.03, 3.0
# `Annealing.seeking` and `focus`. The seeker knows nothing of goals.
_CHOICE, _CHOICE_BESIDE_GOALS = (176, 112), (0, 96)
# In the change that a move typically makes.
_JUDGED: Ranges = (0.1, 1), (0.01, 0.1)


class Cooling:
    def __init__(
        self, annealer: Annealer, rng: np.random.Generator, steps: dict[int, float]
    ) -> None:
        """`steps` carries `Goals.step` from one attempt to the next."""
        self._annealer, self._steps = annealer, steps
        purpose, goals, size = annealer.purpose, annealer.goals, max(1, annealer.state.pool_size)
        mean = float(annealer.line.tasks.work.mean())

        def draw(ranges: Ranges, unit: float, power: int = 1) -> list[float]:
            return [(unit * low * (high / low) ** rng.random()) ** power for low, high in ranges]

        # All stations must meet the target at once, so more of them call for less heat.
        calm = min(1, 100 / size) ** 0.5
        unit = mean * calm
        state = annealer.state
        if purpose.limits.keys() - {STATIONS}:
            levels = purpose.aim == UNEVENNESS
            self._overload = draw(
                _OVERLOAD_IN_LEVELLING if levels else _OVERLOAD_BESIDE_GOALS, unit
            )
            state.growth, fading = _GROWTH_BESIDE_GOALS
            state.seeking, state.focus = _CHOICE_BESIDE_GOALS
        else:
            self._overload, (growth, fading) = draw(_OVERLOAD, unit), draw(_GROWTH, 1)
            state.growth, (state.seeking, state.focus) = growth * calm, _CHOICE
        state.fading = state.growth * fading
        (state.fine,) = draw(_FINE, mean)
        if annealer.has_judge and not annealer.line.broken.any() and rng.random() < 0.5:
            # A task that strays from the few stations that a rule allows may never find back.
            state.fine *= 100
        self._counts = draw(_COUNTS, 1 / math.log(10 * size))
        self._unevenness = draw(_SMOOTHNESS, mean, power=2)
        self._judged = draw(_JUDGED, 1)
        for goal in purpose.limits:
            goals.step[goal] = steps.get(goal, 0.01 * abs(goals.value[goal]) or 1.0)

    def reach(self, progress: float) -> None:
        """Set the weights for this share of the attempt."""
        goals, state = self._annealer.goals, self._annealer.state

        def weight(hot: float, cold: float) -> float:
            return float((hot / cold) ** progress / hot)

        state.overload_weight, state.leeway = weight(*self._overload), 0.0
        for goal in self._annealer.purpose.limits:
            if goal < JUDGED:
                ends = self._unevenness if goal == UNEVENNESS else self._counts
                goals.weight[goal] = weight(*ends)
            else:
                self._steps[goal] = goals.step[goal]
                goals.weight[goal] = weight(*self._judged) / goals.step[goal]
                state.leeway += weight(*self._judged)
