"""All that the searches of this folder know of a problem."""

import attrs

import talbcore
from talb_beam._common.types import Flags, Ints


@attrs.frozen(eq=False)
class SetupTasks:
    """One model, in ticks. The names are those of `talbcore.Arrays`."""

    times: Ints
    sides: Flags
    arcs: Ints
    precedes: Flags
    forward: Ints
    """[task, next task]: the set-up between them."""
    backward: Ints
    """[a station's last task, its first]: the closing set-up."""

    @classmethod
    def of(cls, arrays: talbcore.Arrays) -> "SetupTasks":
        forward, backward = arrays.forward_setups, arrays.backward_setups
        assert forward is not None
        assert backward is not None
        return cls(
            arrays.times[:, 0], arrays.sides, arrays.arcs, arrays.precedes, forward, backward
        )

    def can_be_alone(self, cycle: int) -> bool:
        """Whether each task fits a station of its own, with its closing set-up to itself."""
        return bool((self.times + self.backward.diagonal() <= cycle).all())

    def mirrored(self) -> "SetupTasks":
        """A one-sided line read from its end is a line for these tasks."""
        arcs = self.arcs[:, ::-1]
        return SetupTasks(
            self.times, self.sides, arcs, self.precedes.T, self.forward.T, self.backward.T
        )
