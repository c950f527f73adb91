"""A genetic algorithm."""

import talbcore
from talb_ga import _genetic


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_genetic.GeneticAlgorithm]
