"""The masses of the agents, and how they pull on each other."""

import math
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

import talbcore

Floats: TypeAlias = npt.NDArray[np.float64]

_SOFTENING = 1e-12


def masses(costs: Floats) -> Floats:
    """Eq. 5: each agent's share of the leads over the worst. Equal shares if all tie."""
    leads = costs.max() - costs
    if not leads.any():
        leads = np.ones(len(costs))
    shares: Floats = leads / leads.sum()
    return shares


@talbcore.kernel
def acceleration(agent: int, positions: Floats, masses: Floats, draws: Floats) -> Floats:
    """Eq. 4 and 7 for a gravitational constant of 1. The agent's own mass cancels out."""
    here = positions[agent]
    total = np.zeros(len(here))
    for other in range(len(positions)):
        there, squares = positions[other], 0.0
        for key in range(len(here)):
            squares += (there[key] - here[key]) ** 2
        pull = draws[other] * masses[other] / (math.sqrt(squares) + _SOFTENING)
        for key in range(len(here)):
            total[key] += pull * (there[key] - here[key])
    return total
