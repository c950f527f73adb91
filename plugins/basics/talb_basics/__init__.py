"""The components with which the core's wheel alone solves any problem: a plugin like any other."""

from talb_basics import _algorithms, _first_fit, _goals, _operators, _parts, _pins, _stations
from talbcore import hookimpl


@hookimpl
def talb_algorithms() -> list[type]:
    return [
        _algorithms.HillClimb,
        _algorithms.RankedPositionalWeight,
        _algorithms.LongestTime,
        _algorithms.MostSuccessors,
        _algorithms.Comsoal,
    ]


@hookimpl
def talb_encodings() -> list[type]:
    return [_parts.SequenceEncoding]


@hookimpl
def talb_decoders() -> list[type]:
    return [_first_fit.FirstFit]


@hookimpl
def talb_objectives() -> list[type]:
    return [_parts.Stations, _parts.CycleTime, _goals.Smoothness, _goals.Moves, _goals.Changes]


@hookimpl
def talb_rules() -> list[type]:
    return [_stations.Lock, _stations.Close, _pins.Pin]


@hookimpl
def talb_operators() -> list[type]:
    return [_operators.Swap, _operators.Insert, _operators.TwoPoint]
