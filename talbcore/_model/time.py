"""Times in the user's units. They are exact: an `int` where whole, otherwise a `Decimal`."""

import math
import numbers
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias

from talbcore._errors import InputError

Time: TypeAlias = int | Decimal
TimeLike: TypeAlias = int | float | str | Decimal

DECIMALS = 6
_STEP = Decimal(1).scaleb(-DECIMALS)
_LARGEST = 10**12


def as_time(value: TimeLike) -> Time:
    """The exact value, to six decimals, which also removes the noise of binary floats."""
    if type(value) is int and abs(value) < _LARGEST:
        return value
    value = plain_number(value)
    try:
        number = Decimal(str(value))
    except (InvalidOperation, ValueError):
        raise InputError(f"{value!r} is not a number") from None
    if number.is_nan():
        raise InputError(f"{value} is not a number")
    if not number.is_finite() or number.copy_abs() >= _LARGEST:
        raise InputError(f"{value!r} is not a usable time: the limit is {_LARGEST:,}")
    rounded = number.quantize(_STEP)
    if number and not rounded and not isinstance(value, float):
        raise InputError(f"{value!r} is too small: times have at most {DECIMALS} decimals")
    return exact(rounded)


def plain_number(value: Any) -> Any:
    """NumPy's numbers as Python's own. Anything else is left for its own check to judge."""
    if hasattr(value, "dtype") and isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(str(value))
    return value


def exact(time: Time) -> Time:
    return int(time) if time == int(time) else Decimal(time).normalize()


def rounded_up(time: Time | Fraction) -> Time:
    """To six decimals."""
    if type(time) is int:
        return time
    return exact(math.ceil(time * 10**DECIMALS) * _STEP)


def common_step(times: Iterable[Time]) -> Time:
    """The largest time of which all of `times` are whole multiples."""
    return as_time(math.gcd(*(int(time * 10**DECIMALS) for time in times)) * _STEP)


def json_number(time: Time) -> int | float:
    return int(time) if time == int(time) else float(time)
