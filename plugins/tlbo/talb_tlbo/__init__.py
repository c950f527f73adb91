"""Teaching-learning-based optimisation and its two hybrids, with their decoders and objectives."""

import talbcore
from talb_tlbo import _algorithms, _mixed_model, _multi_constraint, _objectives


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [
        _algorithms.TLBO,
        _algorithms.HybridTLBO,
        _algorithms.MixedModelTLBO,
        _algorithms.MixedModelHybridTLBO,
    ]


@talbcore.hookimpl
def talb_decoders() -> list[type]:
    return [_multi_constraint.MultiConstraint, _mixed_model.MixedModel]


@talbcore.hookimpl
def talb_objectives() -> list[type]:
    return [_objectives.PenalisedCounts, _objectives.RankedCounts]
