"""Simulated annealing, tabu search and late acceptance."""

import talbcore
from talb_local import _annealing


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_annealing.SimulatedAnnealing]
