"""The environment: its episodes and rewards. The README describes them for users."""

from decimal import Decimal
from typing import Any

import gymnasium
import numpy as np
import numpy.typing as npt

import talbcore
from talb_gym._observations import Observation, Observer


class LineEnv(gymnasium.Env[Observation, np.int64]):
    """An episode builds one line, and an action is a step of `talbcore.LineBuilder`.

    Args:
        problem: Of type I or II, with any restrictions and rules.
        cycle_time: For type II, a trial cycle time that limits all mated stations but the last.
        strict: An illegal action raises `InputError`. That is not the default, since Gymnasium
            expects an environment to take any action of its space.
    """

    builder: talbcore.LineBuilder
    """The line of the current episode. Read it or copy it, but leave the steps to `step`."""

    def __init__(
        self,
        problem: talbcore.Problem,
        cycle_time: int | float | str | Decimal | None = None,
        strict: bool = False,
    ) -> None:
        self._empty = talbcore.LineBuilder(problem, cycle_time)
        self.builder = self._empty.copy()
        self._problem, self._strict = self.builder.problem, strict
        self._is_type_one = problem.type == "I"
        # A bound of 0 would be for a line whose tasks take no time.
        self._unit = self._problem.arrays.cycle_time or max(
            talbcore.lower_bound(self._problem).value, 1
        )
        self._observer = Observer(self.builder, self._unit)
        self._latest, self._charged = 0, 0.0
        self.observation_space = self._observer.space
        self.action_space = gymnasium.spaces.Discrete(len(self.builder.legal))

    def action_masks(self) -> npt.NDArray[np.bool_]:
        """[action]: whether it is legal."""
        return self.builder.legal

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self.builder = self._empty.copy()
        self._latest, self._charged = 0, 0.0
        return self._observe(), {}

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        builder = self.builder
        try:
            builder.take(action)
        except talbcore.InputError as error:
            if self._strict or builder.is_over or action not in self.action_space:
                raise
            return self._observe(), -1.0, False, False, {"illegal": str(error)}
        observation = self._observe()
        info: dict[str, Any] = {}
        cost = self._cost()
        if is_over := builder.is_over:
            info["solution"] = solution = builder.solution()
            if solution is None:
                cost += len(self._problem.tasks)
            elif not self._is_type_one:  # Closing set-ups and a rule's slack show only now.
                cost = float(solution.cycle_time) / float(self._problem.arrays.tick) / self._unit
        reward, self._charged = self._charged - cost, cost
        return observation, reward, is_over, False, info

    def _observe(self) -> Observation:
        ends = self.builder.ends.tolist()
        self._latest = max(self._latest, *ends)
        return self._observer.observe(self.builder, ends, self._latest)

    def _cost(self) -> float:
        """Of the line so far. All its stations together weigh less than one mated station."""
        if not self._is_type_one:
            return self._latest / self._unit
        builder = self.builder
        return builder.mated_station + 1 + builder.stations / (len(self._problem.tasks) + 1)
