"""What a problem is given, its cycle time or its length: from the flags, else from the file."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import TypeAlias

from talb_app._files.draft import Draft, Figure, figures
from talb_app._files.quantities import Notation, Quantity, rounded_down
from talbcore._errors import Fault, InputError, suggestion
from talbcore._model.time import Time, TimeLike, as_time

Demand: TypeAlias = TimeLike | Sequence[TimeLike] | Mapping[str, TimeLike]
Given: TypeAlias = tuple[Time | None, int | None]

_SETTLE = "choose with --cycle-time or --mated-stations"


def settle_given(
    draft: Draft,
    cycle_time: TimeLike | None,
    mated_stations: int | None,
    demand: Demand | None,
    available_time: TimeLike | None,
    source: str = "",
) -> Given:
    """The cycle time and the number of mated stations. Faults go to the draft.

    `source` is the plan that gives them, if no flag does.
    """
    settled = _settle(draft, cycle_time, mated_stations, demand, available_time)
    for name, value in zip(("cycle_time", "mated_stations"), settled, strict=True):
        # Under the value too, so that a copy of the problem with another does not claim it.
        if value is not None and source:
            draft.places[name,] = source
        if value is not None:
            draft.places.setdefault((name, str(value)), draft.places.get((name,), ""))
    return settled


def _settle(
    draft: Draft,
    cycle_time: TimeLike | None,
    mated_stations: int | None,
    demand: Demand | None,
    available_time: TimeLike | None,
) -> Given:
    if demand is not None:
        with draft.at("--demand"):
            _apply_demand(draft, demand)
    if cycle_time is not None or mated_stations is not None:
        if available_time is not None:
            cause = "it sets the cycle time, so leave out --cycle-time and --mated-stations"
            draft.fault("--available-time", cause)
        if cycle_time is None:
            draft.places["mated_stations",] = "--mated-stations"
            return None, mated_stations
        draft.places["cycle_time",] = "--cycle-time"
        with draft.at("--cycle-time"):
            return rounded_down(_in_task_unit(draft, _quantity(cycle_time))), mated_stations
        return None, None
    if available_time is not None:
        with draft.at("--available-time"):
            figures(draft)["available_time"] = [
                Figure(_working_time(available_time), "--available-time")
            ]
            return _from_demand(draft), None
        return None, None
    with draft.at(str(draft.path)):
        if demand is not None and figures(draft)["available_time"]:
            return _from_demand(draft), None
        if demand is not None and len(draft.demands) < 2 and not draft.faults:
            raise ValueError("--demand gives a cycle time only together with --available-time")
        return _from_file(draft)
    return None, None


def _quantity(value: TimeLike) -> Quantity:
    if isinstance(value, str) and "," in value and value.replace(",", "").isdigit():
        try:
            return Notation().duration(value)
        except ValueError:
            raise ValueError(f"{value!r} is ambiguous; write it without a comma") from None
    return Notation().duration(str(value).strip())


def _working_time(value: TimeLike) -> Quantity:
    """7:30 is hours and minutes here, though a task's time is in minutes and seconds."""
    if not (clock := re.fullmatch(r"(\d+):([0-5]\d) ?(h?)", str(value).strip())):
        return _quantity(value)
    if int(clock[1]) > 24 and not clock[3]:
        raise ValueError(f"{value} could be hours or minutes; write it as in 7.5h or 450min")
    return Quantity(Decimal(60 * int(clock[1]) + int(clock[2])), "min")


def _in_task_unit(draft: Draft, quantity: Quantity) -> Decimal:
    try:
        value = quantity.to(draft.unit)
    except ValueError as error:
        raise ValueError(f"{error}; give theirs with --time-unit") from None
    if quantity.unit not in ("", draft.unit):
        said = f"{quantity.value:f} {quantity.unit}"
        draft.understood.append(f"{said} = {rounded_down(value)} {draft.unit}")
    return value


def _apply_demand(draft: Draft, demand: Demand) -> None:
    count = len(draft.tasks[0].times) if draft.tasks else 1
    if isinstance(demand, Mapping):
        demand = {str(name): value for name, value in demand.items()}
        names = draft.models or tuple(str(number + 1) for number in range(count))
        if unknown := [name for name in demand if name not in names]:
            hint = suggestion(unknown[0], names) or f" The models are {', '.join(names)}."
            raise ValueError(f"there is no model {unknown[0]!r}.{hint}")
        if missing := [name for name in names if name not in demand]:
            raise ValueError(f"give the demand for {', '.join(missing)} too")
        demand = [demand[name] for name in names]
    listed = demand if isinstance(demand, Iterable) and not isinstance(demand, str) else [demand]
    values = tuple(map(as_time, listed))
    if len(values) > 1:
        draft.demands = values
        draft.places["demands",] = "--demand"
    figures(draft)["demand"] = [Figure(Quantity(Decimal(sum(values))), "--demand")]


def _only(draft: Draft, name: str) -> Figure | None:
    stated = figures(draft)[name]
    if faults := [Fault(figure.fault, figure.place) for figure in stated if figure.fault]:
        raise InputError(*faults)
    if len({figure.quantity for figure in stated}) > 1:
        values = " and ".join(f"{each.quantity.value:f} ({each.place})" for each in stated)
        raise ValueError(f"the {name.replace('_', ' ')} is given as {values}; {_SETTLE}")
    return stated[0] if stated else None


def _from_file(draft: Draft) -> Given:
    cycle_time, length = _only(draft, "cycle_time"), _only(draft, "mated_stations")
    if cycle_time and length:
        raise ValueError(f"it gives both a cycle time and a number of mated stations; {_SETTLE}")
    if cycle_time:
        draft.places["cycle_time",] = cycle_time.place
        with draft.at(cycle_time.place, "the cycle time"):
            time = rounded_down(_in_task_unit(draft, cycle_time.quantity))
            draft.understood.append(f"cycle time {time} {draft.unit}".strip())
            return time, None
    elif length:
        draft.places["mated_stations",] = length.place
        if (count := int(length.quantity.value)) != length.quantity.value:
            raise draft.error(f"{length.quantity.value} is not a whole number", length.place)
        draft.understood.append(f"{count} mated stations")
        return None, count
    elif figures(draft)["available_time"] and figures(draft)["demand"]:
        return _from_demand(draft), None
    return None, None


def _from_demand(draft: Draft) -> Time:
    available, demand = _only(draft, "available_time"), _only(draft, "demand")
    if not available or not demand or demand.quantity.value <= 0:
        raise ValueError("the available time needs a demand above 0; give it with --demand")
    # An available time that names no period is seldom that of an hour.
    period = available.period or ("shift or day" if demand.period == "hour" else "")
    if period and demand.period and period != demand.period:
        raise ValueError(
            f"the available time is per {period} but the demand per {demand.period}; "
            "give --available-time and --demand for one period, or --cycle-time"
        )
    span = _in_task_unit(draft, available.quantity)
    # Down, so that the demand is met, to no fewer decimals than the task times have.
    exponents = (Decimal(t).as_tuple().exponent for task in draft.tasks for t in task.times)
    step = Decimal(1).scaleb(min([-2, *map(int, exponents)]))
    time = as_time(Decimal(rounded_down(span / demand.quantity.value)).quantize(step, ROUND_FLOOR))
    unit = f" {draft.unit}".rstrip()
    how = f"{rounded_down(span)}{unit} available / demand {demand.quantity.value:f}"
    draft.understood.append(f"cycle time {time}{unit} = {how}")
    source = demand.place if demand.place == "--demand" else available.place
    draft.places["cycle_time", str(time)] = f"{source}: {how}"
    return time
