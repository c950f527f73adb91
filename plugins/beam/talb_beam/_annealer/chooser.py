"""Who is at each station as an attempt begins, where a rule chooses."""

import numpy as np

import talbcore
from talb_beam._annealer.kernels.choices import Choices
from talb_beam._annealer.layouts import Layout
from talb_beam._common.types import Flags, Ints

_AS_TODAY, _AS_IN_THE_BEST = 0.3, 0.8
"""How often an attempt starts from today's choices and, if not, from those of the best line."""
_SHAKEN = 0.4
"""How often one or two stations then get an option at random, if they may."""


class Chooser:
    def __init__(self, search: talbcore.Search, rng: np.random.Generator) -> None:
        problem, arrays = search.problem, search.problem.arrays
        assert arrays.option_times is not None
        assert arrays.option_limits is not None
        self._search, self._rng, self._limits = search, rng, arrays.option_limits
        work = arrays.option_times.max(axis=2).T.astype(np.float64)
        self._work = np.where(work < 0, 4 * work.max() + 1, work)
        """[task, option]. A task that cannot be done counts as a very long one."""
        number = {option.name: index for index, option in enumerate(problem.options)}
        self._today = [
            (2 * (mated - 1) + (side == "R"), number[name])
            for (mated, side), name in problem.current_choices.items()
        ]

    def choices(self, layout: Layout, closed: Flags, may_shake: bool) -> Choices:
        """Grant the wishes that limits allow. Each other station gets whoever is quickest there."""
        chosen, left = np.full(2 * layout.length, -1), self._limits.copy()
        sides = self._search.problem.arrays.sides.any(axis=0)
        is_usable = np.tile(sides, layout.length)
        wishes = self._wishes(layout, closed)
        if may_shake and self._rng.random() < _SHAKEN:
            # A change of people seldom pays before the tasks have followed, so some are forced.
            places = self._rng.choice(np.flatnonzero(is_usable), self._rng.integers(1, 3))
            wishes = [(place, int(self._rng.integers(len(left)))) for place in places] + wishes
        for place, option in wishes:
            if place < len(chosen) and is_usable[place] and chosen[place] < 0 and left[option]:
                chosen[place] = option
                left[option] -= 1
        work = np.zeros((len(chosen), len(left)))
        np.add.at(work, layout.place, self._work)
        work = (work + 1) * self._rng.uniform(1, 1.2, work.shape)
        for place in np.lexsort((-work.min(axis=1), closed)):
            if is_usable[place] and chosen[place] < 0 and left.any():
                chosen[place] = np.where(left > 0, work[place], np.inf).argmin()
                left[chosen[place]] -= 1
        return Choices(
            options=len(left),
            chosen=chosen,
            left=left,
            side_count=int(sides.sum()),
            first_side=int(sides.argmax()),
        )

    def _wishes(self, layout: Layout, closed: Flags) -> list[tuple[int, int]]:
        """(place, option), the strongest first."""
        best, rng = self._search.best_line, self._rng
        if self._today and rng.random() < (_AS_TODAY if best else 1 - _AS_TODAY):
            return self._today
        if best is None or best.choices is None or rng.random() > _AS_IN_THE_BEST:
            return []
        # People follow their tasks, since the stations may have been numbered anew.
        doer: Ints = best.choices[best.mated_station, best.side]
        pairs = np.column_stack([layout.place, doer])[~closed[layout.place]]
        pairs, votes = np.unique(pairs, axis=0, return_counts=True)
        return [(place, option) for place, option in pairs[np.argsort(-votes)].tolist()]
