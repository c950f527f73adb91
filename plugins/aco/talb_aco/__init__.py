"""Two ant colony methods."""

import talbcore
from talb_aco import _colony


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_colony.AntColony, _colony.TwoAntColony]
