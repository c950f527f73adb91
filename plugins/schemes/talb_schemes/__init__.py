"""The encodings, decoders and objectives of the 2017 review."""

import talbcore
from talb_schemes import _decoders, _encodings, _objectives


@talbcore.hookimpl
def talb_encodings() -> list[type]:
    return [_encodings.SDOE, _encodings.WOE, _encodings.WDOE, _encodings.POE, _encodings.PDOE]


@talbcore.hookimpl
def talb_decoders() -> list[type]:
    return [
        _decoders.TS1,
        _decoders.TS2,
        _decoders.TS3,
        _decoders.TS4,
        _decoders.ST1,
        _decoders.ST2,
        _decoders.ST3,
        _decoders.ST4,
        _decoders.ST5,
        _decoders.TVP,
    ]


@talbcore.hookimpl
def talb_objectives() -> list[type]:
    return [
        _objectives.FitI1,
        _objectives.FitI2,
        _objectives.FitI3,
        _objectives.FitI4,
        _objectives.FitI5,
        _objectives.FitII1,
        _objectives.FitII2,
        _objectives.FitII3,
        _objectives.FitII4,
        _objectives.FitII5,
        _objectives.FitE,
    ]
