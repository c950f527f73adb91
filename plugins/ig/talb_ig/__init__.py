"""Iterated greedy search, with its priority-based decoder and its objective."""

import talbcore
from talb_ig import _algorithms, _decoder, _objective


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_algorithms.IteratedGreedy, _algorithms.IG2, _algorithms.IG3]


@talbcore.hookimpl
def talb_decoders() -> list[type]:
    return [_decoder.Priority]


@talbcore.hookimpl
def talb_objectives() -> list[type]:
    return [_objective.IdleBalance]
