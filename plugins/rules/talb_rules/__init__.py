"""Rules that take their figures from a column of the task table."""

import talbcore
from talb_rules._allowed import Allowed
from talb_rules._loads import Kinds, Limit

TALB_API = 2


@talbcore.hookimpl
def talb_rules() -> list[type]:
    return [Limit, Kinds, Allowed]
