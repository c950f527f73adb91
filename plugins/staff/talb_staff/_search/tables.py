"""The problem as `rota` sees it, and a whole line for it."""

import attrs
import numpy as np

import talbcore
from talb_staff._search.kernels import OPEN, Ints
from talb_staff._search.kernels.graph import Graph


@attrs.frozen(eq=False)
class Layout:
    """Sides, precedence and the options' limits hold. Stations may overrun, or lack a skill."""

    place: Ints
    """[task]: twice its mated station, plus its side."""
    order: Ints
    """The tasks by mated station, and then by their turns."""
    choice: Ints
    """[place]: its option. On a one-sided line, every other one is `OPEN`."""


class Tables:
    """A one-sided line is on the left. If people are too few, a last option stands for nobody."""

    def __init__(self, arrays: talbcore.Arrays) -> None:
        assert arrays.option_times is not None
        assert arrays.option_limits is not None
        assert arrays.mated_stations is not None
        times, people = arrays.option_times[:, :, 0], int(arrays.option_limits.sum())
        self.size, self.side_count = times.shape[1], arrays.side_count
        self.length = min(arrays.mated_stations, self.size, people)
        self.stations = self.length * self.side_count
        self.first_side = int(arrays.sides.any(axis=0).argmax())
        self.limits = np.minimum(arrays.option_limits, self.stations)
        if people < self.stations:
            times = np.vstack([times, np.full(self.size, -1)])
            self.limits = np.append(self.limits, self.stations - people)
        self.longest = int(times.max(axis=0).sum())
        """If there is a line at all, there is one with this cycle time."""
        self.times: Ints = np.where(times < 0, self.longest + 1, times)
        """[option, task]."""
        self.rank = np.argsort(arrays.topological_order)
        self.followers = arrays.precedes.sum(axis=1) / self.size
        self.leaders = arrays.precedes.sum(axis=0) / self.size
        """[task]: the shares of all tasks that come after it, and before it."""
        first_before, before = talbcore.adjacency(self.size, arrays.arcs[:, ::-1])
        first_after, after = talbcore.adjacency(self.size, arrays.arcs)
        self.graph = Graph(
            size=self.size,
            options=len(self.limits),
            length=self.length,
            side_count=self.side_count,
            times=self.times,
            limits=self.limits,
            sides=arrays.sides @ np.array([1, 2]) >> self.first_side,
            order=arrays.topological_order,
            first_before=first_before,
            before=before,
            first_after=first_after,
            after=after,
        )

    def left_over(self, choice: Ints) -> Ints:
        """[option]: at how many more stations it may be."""
        return self.limits - np.bincount(choice[choice != OPEN], minlength=len(self.limits))

    def staffed(self, choice: Ints) -> Ints:
        """The same choices, with someone who is left over at each station that has nobody."""
        is_open = (choice == OPEN) & (np.arange(len(choice)) % 2 < self.side_count)
        spare = np.repeat(np.arange(len(self.limits)), self.left_over(choice))
        choice = choice.copy()
        choice[is_open] = spare[: is_open.sum()]
        return choice

    def layout_of(self, line: talbcore.Assignment) -> Layout | None:
        """`None` if it is longer than any line needs to be."""
        if line.choices is None or line.mated_stations > self.length:
            return None
        place = 2 * line.mated_station + line.side - self.first_side
        choice = np.full(2 * self.length, OPEN)
        choice[place] = line.choices[line.mated_station, line.side]
        order = line.order[np.argsort(line.mated_station[line.order], kind="stable")]
        return Layout(place, order, self.staffed(choice))

    def submit(self, search: talbcore.Search, layout: Layout) -> None:
        """Hand in a valid line, without its empty mated stations."""
        _, mated = np.unique(layout.place >> 1, return_inverse=True)
        side, choices = (layout.place & 1) + self.first_side, np.full((self.length, 2), OPEN)
        choices[mated, side] = layout.choice[layout.place]
        search.submit(layout.order, mated, side, choices=choices)
