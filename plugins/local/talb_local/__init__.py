"""Simulated annealing, tabu search and late acceptance."""

import talbcore
from talb_local import _annealing, _late_acceptance, _tabu

TALB_API = 2


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_annealing.SimulatedAnnealing, _tabu.TabuSearch, _late_acceptance.LateAcceptance]
