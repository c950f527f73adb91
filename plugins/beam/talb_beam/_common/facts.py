"""Tells whether a problem has added time or restrictions, which decides how it is searched."""

import talbcore


def adds_time(problem: talbcore.Problem) -> bool:
    """Whether set-ups or rules can delay a task, so that only the judge knows a station's times."""
    return bool(problem.features & {"added_time", "setups", "choices"})


def is_restricted(arrays: talbcore.Arrays) -> bool:
    tied = max(arrays.fixed.max(), arrays.zone.max(), arrays.partner.max()) >= 0
    return bool(tied or len(arrays.apart) or len(arrays.separate))
