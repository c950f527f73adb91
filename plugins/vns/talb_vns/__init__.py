"""Variable neighbourhood search and its neighbourhoods."""

import talbcore
from talb_vns import _neighbourhoods, _vns


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_vns.VariableNeighbourhoodSearch]


@talbcore.hookimpl
def talb_operators() -> list[type]:
    return [
        _neighbourhoods.MultiSwap,
        _neighbourhoods.MultiInsert,
        _neighbourhoods.ForwardInsert,
        _neighbourhoods.BackwardInsert,
        _neighbourhoods.NeighbourSwap,
        _neighbourhoods.Inverse,
    ]
