"""Who, or which robot, works at each station."""

import talbcore
from talb_staff._settings import SETTINGS

TALB_API = 4


@talbcore.hookimpl
def talb_settings() -> list[talbcore.Setting]:
    return SETTINGS


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    from talb_staff._search import Rota

    return [Rota]


@talbcore.hookimpl
def talb_rules() -> list[type]:
    from talb_staff._rule import Staff

    return [Staff]


@talbcore.hookimpl
def talb_objectives() -> list[type]:
    from talb_staff._goal import StaffCost

    return [StaffCost]
