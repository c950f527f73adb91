"""Holds the values that an author's own table gave against the runs. Nothing can confirm them."""

from collections.abc import Iterator

from talb_compare._planning.plan import GOAL, Instance, Plan, Reference
from talb_compare._planning.references import doubts
from talb_compare._storing.store import TRACE, Outcome, Store


def faults(store: Store, plan: Plan) -> list[tuple[str, str]]:
    """Each once, as (instance, cause)."""
    found = [(one.name, cause) for one in plan.instances for cause in doubts(one)]
    for row, _, _, key in plan.runs():
        instance = plan.instances[row]
        if instance.given and store.get(key, "status"):
            causes = _against_run(instance, instance.given, store.outcome(key))
            found += [(instance.name, cause) for cause in causes]
    return list(dict.fromkeys(found))


def _against_run(instance: Instance, given: Reference, outcome: Outcome) -> Iterator[str]:
    """Why a run and the table cannot both be right."""
    if outcome.status == "infeasible" and given.best is not None:
        yield "a run has proven that no line exists, but the table has a best value"
    if not (outcome.stations and outcome.mated_stations):
        return
    if instance.measure.startswith(GOAL):
        value = outcome.trace[-1][len(TRACE)]
    else:
        value = getattr(outcome, instance.measure)
    if given.is_refuted_by(value, outcome.mated_stations):
        yield "a stored line is better than the table's bound or optimum allows"
    # Stations alone do not rank two lines, since the shorter one wins.
    can_rank = instance.measure != "stations" or given.mated_stations is not None
    if outcome.status == "optimal" and given.best is not None and can_rank:
        own = (outcome.mated_stations if given.mated_stations else 0, round(value, 6))
        if (given.mated_stations or 0, given.best) < own:
            yield f"the table's best value is better than {value:.15g}, which a run proved optimal"
