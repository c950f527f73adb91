"""Puts the results on different instances on one scale."""

import functools

import attrs
import numpy as np

from talb_compare._storing.best_known import known_for
from talb_compare._storing.results import Flags, Floats, Results

# Added to the worst score, this puts a run without a line behind every run with one.
_NO_LINE = 1e6


def mean(values: Floats, axis: int) -> Floats:
    """The mean of the values that are not NaN; NaN where there are none."""
    counts = np.isfinite(values).sum(axis=axis)
    means: Floats = np.nansum(values, axis=axis) / np.where(counts, counts, np.nan)
    return means


def spread(values: Floats) -> Floats:
    """The sample standard deviation along the last axis; NaN with fewer than two values."""
    degrees = np.isfinite(values).sum(axis=-1) - 1
    squares = np.nansum((values - mean(values, -1)[..., None]) ** 2, axis=-1)
    return np.asarray(np.sqrt(squares / np.where(degrees > 0, degrees, np.nan)))


def lowest(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    found: Floats = np.fmin.reduce(values, axis=axis)
    return found


def highest(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    return -lowest(-values, axis)


@attrs.frozen(eq=False)
class Scores:
    results: Results
    references: Floats
    """[instance]: what RPD is measured against."""
    origins: list[str]
    """[instance]: what that value is."""

    @classmethod
    def of(cls, results: Results, reference: str | None) -> "Scores":
        values, origins = [], []
        best_found = lowest(results.values, (1, 2))
        for row, instance in enumerate(results.plan.instances):
            wants_bound = (reference or instance.reference) == "bound"
            if instance.front:
                scale = results.scales.get(row)
                value, origin = -scale.hypervolume(scale.joint) if scale else np.nan, "joint front"
            elif wants_bound and instance.given and instance.given.bound is not None:
                value, origin = instance.given.bound, "given bound"
            elif wants_bound and not instance.minimises:
                value, origin = instance.bound, "lower bound"
            elif known := known_for(instance):
                value, origin = known.value, "optimum" if known.optimal else "best known"
            else:
                value, origin = best_found[row], "best found"
            values.append(value)
            origins.append(origin)
        return cls(results, np.array(values), origins)

    @property
    def compared(self) -> Flags:
        """[instance]: every method has run on it, and some method has found a line."""
        run_by_all = (self.results.finished.sum(axis=2) > 0).all(axis=1)
        return np.asarray(run_by_all & np.isfinite(self.results.values).any(axis=(1, 2)))

    @property
    def without_line(self) -> Flags:
        """[instance, method, repetition]."""
        return self.results.finished & np.isnan(self.results.values)

    @property
    def lacking(self) -> Flags:
        """[instance, method]: some run has no line."""
        return np.asarray(self.without_line.any(axis=2))

    @property
    def rpd(self) -> Floats:
        """[instance, method, repetition]: the relative percentage deviation."""
        return self._deviation(self.results.values)

    @property
    def rdi(self) -> Floats:
        """The relative deviation index: 0 for an instance's best run, 100 for its worst."""
        values = self.results.values
        best, worst = (pick(values, (1, 2))[:, None, None] for pick in (lowest, highest))
        return 100 * (values - best) / np.where(worst > best, worst - best, 1)

    @property
    def curves(self) -> Floats:
        """[method, share]: the mean RPD over the compared instances."""
        curves = self._deviation(self.results.curves)[self.compared]
        has_line = np.isfinite(curves[:, :, -1:])
        return np.where((np.isnan(curves) & has_line).any(axis=0), np.nan, mean(curves, 0))

    def standings(self, count: int) -> Floats:
        """Each run's place on its instance by the first `count` criteria: a percentage of the runs.

        A later goal so decides only between lines that tie in the earlier ones.
        """
        standings = np.full(self.results.values.shape, np.nan)
        figure = functools.cache(self.results.figure)
        for row, instance in enumerate(self.results.plan.instances):
            found = np.isfinite(self.results.values[row])
            lines = np.column_stack([figure(key)[row][found] for key in instance.ranking(count)])
            _, kinds, ties = np.unique(lines, axis=0, return_inverse=True, return_counts=True)
            standings[row][found] = 100 * (ties.cumsum() - ties / 2)[kinds.ravel()] / len(lines)
        return standings

    def overall(self, scores: Floats) -> Floats:
        """[method]: each compared instance counts once, however many runs it has."""
        return mean(mean(scores, 2)[self.compared], 0)

    def blocks(self, kind: str, scores: Floats) -> tuple[Floats, Flags]:
        """[block, method]: the paired scores. [block]: whether all its runs have lines."""
        missing = self.without_line
        penalised = np.where(missing, _NO_LINE + np.nanmax(scores, initial=0), scores)[
            self.compared
        ]
        both = np.stack([penalised, np.where(np.isnan(penalised), np.nan, missing[self.compared])])
        if kind == "instances" or not self.compared.any():
            both = mean(both, 3)
        elif kind == "runs":
            both = both.swapaxes(2, 3).reshape(2, -1, both.shape[2])
        else:
            both = both.mean(axis=1).swapaxes(1, 2)
        scores, lacking = both[:, np.isfinite(both[0]).all(axis=1)]
        return scores, np.asarray((lacking == 0).all(axis=1))

    def _deviation(self, values: Floats) -> Floats:
        references = self.references[:, None, None]
        return 100 * (values - references) / np.where(references, abs(references), 1)
