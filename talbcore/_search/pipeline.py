"""An encoding, a decoder and an objective, bound into one compiled evaluation.

It also knows which component to blame for an error that comes out of a kernel.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from talbcore._errors import PluginError, blame
from talbcore._kernels import entries
from talbcore._kernels.allocation import new_evaluation, zeros
from talbcore._kernels.evaluation import ARGUMENTS, COST, ENCODE, EXPRESS, FILL, GENOME, VARY
from talbcore._kernels.foresight import weigh
from talbcore._kernels.jit.binding import Binding, bind, native_address
from talbcore._kernels.jit.struct import address_of
from talbcore._kernels.plan import Genes
from talbcore._kernels.variation import Variation
from talbcore._model.arrays import Ints
from talbcore._model.assignment import Assignment, timed
from talbcore._model.deadlines import due_stations, units
from talbcore._model.problem import Problem
from talbcore._plugins.components import prepared
from talbcore._plugins.method import Method
from talbcore._protocols.component import declared
from talbcore._protocols.method import Encoding, Operator, Segment
from talbcore._protocols.problem import Objective
from talbcore._search.choices import tokens_for
from talbcore._search.genomes import Layout, StationLayout
from talbcore._search.judging import BoundTerms, with_cycle_for_rules

_STAGES = {
    EXPRESS: ("encoding", "express"),
    ENCODE: ("encoding", "encode"),
    FILL: ("decoder", "fill"),
    COST: ("objective", "cost"),
}
# In the units of `Evaluation.work`: a few milliseconds, until the clock and Ctrl-C get a turn.
_WORK_PER_BATCH = 2_500_000


class Pipeline:
    def __init__(
        self,
        problem: Problem,
        method: Method,
        seed: int,
        goals: Sequence[Objective],
        foresight: bool,
    ) -> None:
        self.problem, self.method = problem, method
        parts = {k: prepared(k, getattr(method, k), problem) for k, _ in _STAGES.values()}
        tokens = tokens_for(problem)
        self.layout = self._layout(parts["encoding"], len(tokens[0]))
        self._units = units(problem.arrays) if foresight else None
        self._foresees, self._due_for = foresight and bool(self._units or problem.fixed), 0
        self._due = functools.cache(lambda at: due_stations(problem.arrays, self._units or [], at))
        self.evaluation = evaluation = new_evaluation(
            problem, method.encoding, self.layout.choices, len(goals), self._units, tokens
        )
        self.stream = evaluation.line._stream
        self.stream.state = seed
        self._terms = BoundTerms(
            problem, goals, evaluation.line, evaluation.goals, evaluation.schedule
        )
        self.newest: tuple[Any, int] = (self, 0)
        """The latest genome that an operator made, with the address of its genes."""
        self._locate = entries.locate()
        self.address = address_of(evaluation)
        evaluation.evaluate = native_address(
            entries.score, (evaluation, evaluation), returns_float=True
        )
        if self._foresees:
            state = evaluation.line._foresight
            state.weigh = native_address(weigh, (state, state, 0, 0), returns_float=True)
        arguments = {
            "encoding": evaluation.plan,
            "decoder": evaluation.line,
            "objective": evaluation.schedule,
        }
        self._bindings = {}
        for stage, (kind, name) in _STAGES.items():
            self._bindings[stage] = bound = bind(kind, parts[kind], name, arguments[kind])
            evaluation.functions[stage], evaluation.owners[stage] = bound.function, bound.owner
        self._operators: list[tuple[Variation, Sequence[Operator], list[Binding]]] = []
        # A Python decoder could hide state of its own, so it always decodes in full.
        evaluation.shortcuts.enabled = self._bindings[FILL].is_compiled
        if not declared(Objective, method.objective).penalises_restrictions:
            evaluation.penalty = evaluation.surcharge
        compiled = all(binding.is_compiled for binding in self._bindings.values())
        evaluation.work_limit = _WORK_PER_BATCH if compiled and self._terms.are_compiled else 0

    def steer(self, ticks: int, strength: int) -> bool:
        """Set the cycle time and the strength of any foresight. Returns whether they are new."""
        partial, foresight = self.evaluation.partial, self.evaluation.line._foresight
        strength *= self._foresees
        if (ticks, strength) == (partial.cycle_time, foresight.strength):
            return False
        partial.cycle_time, foresight.strength = ticks, strength
        self.evaluation.choice_genes.held_cost = np.inf
        self.forget()
        if self._units is not None and self.problem.fixed:
            # Due stations take milliseconds to find, so those for up to 2% more room will do.
            step = 1 << max(0, ticks.bit_length() - 7)
            if self._due_for != (rounded := -(-ticks // step) * step):
                foresight.due[:], self._due_for = self._due(rounded), rounded
        return True

    def _layout(self, encoding: Encoding, choice_genes: int) -> Layout:
        try:
            segments = list(encoding.segments(self.problem))
            if not all(isinstance(s, Segment) for s in segments) or not any(
                s.size for s in segments
            ):
                raise ValueError("segments() must return a list of talbcore.Segment, with genes")
        except Exception as error:
            raise blame("encoding", encoding, error) from error
        if choice_genes:
            segments.append(Segment(choice_genes))
        if declared(Encoding, encoding).gives_stations:
            return StationLayout(segments, self.problem.arrays, self.encode, choice_genes)
        return Layout(segments)

    def variation(self, operators: Sequence[Operator]) -> Variation:
        size = self.layout.size
        values, mate, spare, child, other = (zeros(size) for _ in range(5))
        genes = Genes(values=values, mate=mate, spare=spare, _stream=self.stream)
        bindings = [
            bind("operator", prepared("operator", o, self.problem), "apply", genes)
            for o in operators
        ]
        is_crossover = declared(Operator, operators[0]).parents == 2
        parts = self.layout.parts
        if self.problem.options and not is_crossover:
            parts = parts[:-1]  # The choices have a mutation of their own.
        free = [
            (part.start, part.stop - part.start, choices is None)
            for part, choices in parts
            if part.stop > part.start and self.layout.choices[part.start] > 1
        ]
        starts, sizes, is_permutation = np.array(free, np.int64).reshape(-1, 3).T
        variation = Variation(
            evaluation=self.evaluation,
            genes=genes,
            functions=np.array([binding.function for binding in bindings]),
            owners=np.array([binding.owner for binding in bindings]),
            operator_count=len(bindings),
            segment_start=starts,
            segment_size=sizes,
            segment_is_permutation=is_permutation,
            segment_count=len(free),
            child=child,
            mate=other,
            is_crossover=is_crossover,
        )
        self._operators.append((variation, operators, bindings))
        return variation

    def forget(self) -> None:
        """Make the next decode a full one."""
        self.evaluation.shortcuts.decode.trial = self.evaluation.shortcuts.base.trial = 0
        self.evaluation.partial.order_seen = self.evaluation.partial.queue_seen = False

    def last_line(self) -> tuple[tuple[int, int, int], Callable[[], Assignment]]:
        """The measures of the line just decoded, and a way to get all of it later."""
        decode, schedule = self.evaluation.partial.decode, self.evaluation.schedule
        columns = (decode.sequence.copy(), decode.mated_station.copy(), decode.side.copy())
        choices = self.evaluation.partial.tables.choices.reshape(-1, 2).copy()
        measures = (schedule.latest_finish, int(decode.mated_station.max()) + 1, schedule.stations)
        if self.evaluation.partial.rules.heed_cycle:
            line = with_cycle_for_rules(self.problem, timed(self.problem, *columns, choices))
            return (line.cycle_time, *measures[1:]), lambda: line
        return measures, functools.cache(lambda: timed(self.problem, *columns, choices))

    def locate(self, genome: Any) -> tuple[Ints, int]:
        """The genome as the kernels need it, and the address of its genes."""
        try:
            address = self._locate(genome, self.layout.size)
        except (TypeError, ValueError):
            address = 0
        return (genome, address) if address else self.locate(self.as_genome(genome))

    def call(self, entry: Any, variation: Variation | None, *arguments: Any) -> Any:
        """Run one of `entries`, on a variation if one is given, else on the evaluation."""
        try:
            return entry(address_of(variation) if variation else self.address, *arguments)
        except Exception as error:
            self.fail(error, variation)

    def encode(self, orders: Ints) -> Ints:
        genomes = np.empty((len(orders), self.layout.size), np.int64)
        self.call(entries.encode_rows(), None, orders, genomes)
        return genomes

    def vary_rows(self, variation: Variation, genomes: Ints, mates: Ints | None) -> Ints:
        children, others = (
            np.array(rows, np.int64, order="C")
            if np.shape(rows) == (len(genomes), self.layout.size) and rows.dtype.kind in "iu"
            else None
            for rows in (genomes, genomes if mates is None else np.asarray(mates))
        )
        if children is None or others is None:
            raise self.fault("it gave an operator rows that are not genomes, or not as many mates")
        self.call(entries.vary_rows(), variation, children, others)
        return children

    def as_genome(self, genome: object) -> Ints:
        if fault := self.layout.fault(genome):
            for variation, operators, _ in self._operators:
                if np.array_equal(variation.child, np.asarray(genome)):
                    operator = operators[variation.operator]
                    raise blame("operator", operator, f"it made a genome that {fault}")
            raise self.fault(f"it gave a genome that {fault}")
        return np.array(genome, np.int64)

    def fault(self, cause: Exception | str) -> PluginError:
        return blame("algorithm", self.method.algorithm, cause)

    def fail(self, error: Exception, variation: Variation | None = None) -> NoReturn:
        """Raise an error from a kernel as the fault of the component that was running."""
        self._terms.blame(error)
        stage = self.evaluation.stage
        if stage == ARGUMENTS:
            raise self.fault(error) from error
        if stage == VARY:
            _, operators, bindings = next(row for row in self._operators if row[0] is variation)
            index = variation.operator if variation else 0
            kind, component, binding = "operator", operators[index], bindings[index]
        else:
            if stage in (GENOME, EXPRESS):
                self.as_genome(self.evaluation.plan.genome)
            stage = max(stage, EXPRESS)
            kind, binding = _STAGES[stage][0], self._bindings[stage]
            component = getattr(self.method, kind)
        binding.fail(kind, component, error)
