"""The bees algorithm and two artificial bee colonies."""

import talbcore
from talb_bees import _colonies


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_colonies.BeesAlgorithm, _colonies.BeeColony, _colonies.DiscreteBeeColony]
