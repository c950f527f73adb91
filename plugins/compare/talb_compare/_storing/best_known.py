"""The best values known for the public instances, found by fingerprint."""

import csv
import functools
import importlib.resources

import attrs

from talb_compare._planning.plan import Instance


@attrs.frozen
class BestKnown:
    value: float
    """Stations for type I, the cycle time for type II."""
    mated_stations: int | None
    optimal: bool
    source: str

    def is_beaten_by(self, value: float, mated_stations: int) -> bool:
        value = round(value, 6)
        if self.mated_stations is None:
            return value < self.value
        return (mated_stations, value) < (self.mated_stations, self.value)


def known_for(instance: Instance) -> BestKnown | None:
    """The user's own table comes before ours."""
    if (given := instance.given) and given.best is not None:
        return BestKnown(given.best, given.mated_stations, given.optimal, given.source)
    return best_known().get(instance.known_as)


@functools.cache
def best_known() -> dict[str, BestKnown]:
    text = importlib.resources.files("talb_compare").joinpath("best_known.csv").read_text("utf-8")
    return {
        row["fingerprint"]: BestKnown(
            value=float(row["best"]),
            mated_stations=int(row["mated_stations"]) if row["mated_stations"] else None,
            optimal=row["optimal"] == "yes",
            source=row["source"],
        )
        for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    }
