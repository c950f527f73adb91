"""The goal that prices the staff of a line."""

from typing import ClassVar, Self

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talb_staff._people import Person, everyone, some
from talbcore import Fault, InputError, Problem, Schedule

_MILLIONTHS = 10**6  # Sums of them are exact, so equal costs compare equal.
_PLACE = "goal staff"


@attrs.frozen
class StaffCost(talbcore.Objective):
    """The sum of a column of the staff table over the stations in use. A blank is 0."""

    name: ClassVar[str] = "staff"
    lowest_cost: ClassVar[float] = 0.0
    column: str = "Cost"
    _amounts: npt.NDArray[np.float64] = attrs.field(default=None, repr=False, eq=False)
    """[option], in millionths."""

    def prepare(self, problem: Problem) -> Self:
        people = {person.name: person for person in everyone(problem, _PLACE)}
        headings = list(dict.fromkeys(h for person in people.values() for h in person.data))
        if self.column.casefold() not in headings:
            cause = f"the staff table has no figures under {self.column!r}"
            raise InputError(Fault(f"{cause}. It has: {some(headings) or 'none'}.", _PLACE))
        amounts = [self._amount(people[option.name]) for option in problem.options]
        return attrs.evolve(self, amounts=np.rint(np.array(amounts) * _MILLIONTHS))

    def _amount(self, person: Person) -> float:
        amount = person.data.get(self.column.casefold(), 0)
        if amount in ("-", "–", "—"):
            return 0.0
        if not isinstance(amount, int | float) or amount < 0:
            cause = f"{person.name} has {amount!r} as {self.column}, not a number of 0 or more"
            raise InputError(Fault(cause, _PLACE))
        return float(amount)

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        total = 0.0
        for mated_station in range(schedule.mated_stations):
            for side in range(2):
                option = schedule.choice(mated_station, side)
                if option >= 0:
                    total += self._amounts[option]
        return total / _MILLIONTHS
