"""What all five swarm methods share."""

from typing import Any, ClassVar

import numpy.typing as npt

from talbcore import Candidate


class ReviewDefaults:
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, Tables 2 and A1"
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")


class Leader:
    """The best particle so far, of equals the latest, and where it was."""

    particle: Candidate | None = None
    position: npt.NDArray[Any]

    def challenge(self, particle: Candidate, position: npt.NDArray[Any]) -> None:
        if self.particle is None or particle.cost <= self.particle.cost:
            self.particle, self.position = particle, position.copy()
