"""Gravitational search and its hybrid, with their decoder and objectives."""

import talbcore
from talb_gsa import _algorithms, _decoder, _objective

TALB_API = 2


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_algorithms.GravitationalSearch, _algorithms.HybridGravitationalSearch]


@talbcore.hookimpl
def talb_decoders() -> list[type]:
    return [_decoder.Zoning]


@talbcore.hookimpl
def talb_objectives() -> list[type]:
    return [_objective.SmoothCounts, _objective.IdleSpread]
