"""Five particle swarm methods."""

import talbcore
from talb_pso import _crossover, _negative_knowledge, _random_keys


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [
        _random_keys.RandomKeySwarm,
        _crossover.CrossoverSwarm,
        _negative_knowledge.NegativeKnowledgeSwarm,
        _negative_knowledge.WeightedNegativeKnowledgeSwarm,
        _negative_knowledge.TwoSidedNegativeKnowledgeSwarm,
    ]
