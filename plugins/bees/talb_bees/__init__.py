"""The bees algorithm and two artificial bee colonies."""

import talbcore
from talb_bees import _bees, _colonies


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_bees.BeesAlgorithm, _colonies.BeeColony, _colonies.DiscreteBeeColony]
