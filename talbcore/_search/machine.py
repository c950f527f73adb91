"""An encoding, a decoder and an objective, bound into one compiled evaluation."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from talbcore._errors import TalbError, blame
from talbcore._kernels import entries
from talbcore._kernels.assembly import assemble
from talbcore._kernels.engine import ARGUMENTS, COST, ENCODE, EXPRESS, FILL, GENOME, VARY
from talbcore._kernels.jit.binding import Binding, native_address
from talbcore._kernels.jit.kernel import advice
from talbcore._kernels.jit.struct import address_of
from talbcore._kernels.plan import Genes
from talbcore._kernels.stream import Stream
from talbcore._kernels.variation import Variation
from talbcore._model.arrays import Ints
from talbcore._model.assignment import Assignment, timed
from talbcore._model.problem import Problem
from talbcore._plugins.method import Method
from talbcore._protocols import Segment
from talbcore._search.genomes import Layout

_STAGES = {
    EXPRESS: ("encoding", "express"),
    ENCODE: ("encoding", "encode"),
    FILL: ("decoder", "fill"),
    COST: ("objective", "cost"),
}
# In the units of `Engine.work`: a few milliseconds, after which the clock and Ctrl-C get a turn.
_WORK_PER_BATCH = 1_000_000
_GENES_PER_BLOCK = 4096


class Machine:
    def __init__(self, problem: Problem, method: Method, seed: int) -> None:
        self.problem, self.method = problem, method
        self.stream = Stream(state=seed)
        parts = {kind: self._prepared(kind, getattr(method, kind)) for kind, _ in _STAGES.values()}
        self.layout = self._layout(parts["encoding"])
        self.engine = engine = assemble(
            problem,
            self.layout.choices,
            self.stream,
            has_sides=getattr(method.encoding, "gives_sides", False),
            has_stations=getattr(method.encoding, "gives_stations", False),
        )
        self._locate = entries.locate()
        self.address = address_of(engine)
        engine.evaluate = native_address(entries.score, (engine, engine), returns_float=True)
        arguments = {"encoding": engine.plan, "decoder": engine.line, "objective": engine.schedule}
        self._bindings = {}
        for stage, (kind, name) in _STAGES.items():
            self._bindings[stage] = bound = _bind(kind, parts[kind], name, arguments[kind])
            engine.functions[stage], engine.owners[stage] = bound.function, bound.owner
        self._operators: list[tuple[Variation, Sequence[Any], list[Binding]]] = []
        # A Python decoder could hide state of its own, so it always decodes in full.
        engine.shortcuts.enabled = self._bindings[FILL].is_compiled
        if not getattr(method.objective, "penalises_restrictions", False):
            engine.penalty = 100.0 * float(problem.arrays.times.sum() + len(problem.tasks))
        compiled = all(binding.is_compiled for binding in self._bindings.values())
        engine.work_limit = _WORK_PER_BATCH if compiled else 0

    def _prepared(self, kind: str, component: Any) -> Any:
        try:
            prepared = (
                component.prepare(self.problem) if hasattr(component, "prepare") else component
            )
        except TalbError:
            raise
        except Exception as error:
            raise blame(kind, component, error) from error
        if type(prepared) is not type(component):
            raise blame(kind, component, "prepare() must return a copy made with attrs.evolve")
        return prepared

    def _layout(self, encoding: Any) -> Layout:
        try:
            segments = list(encoding.segments(self.problem))
            if not all(isinstance(s, Segment) for s in segments) or not any(
                s.size for s in segments
            ):
                raise ValueError("segments() must return a list of talbcore.Segment, with genes")
        except Exception as error:
            raise blame("encoding", encoding, error) from error
        return Layout(segments)

    def variation(self, operators: Sequence[Any]) -> Variation:
        size = self.layout.size
        values, mate, spare, child, other = np.zeros((5, size), np.int64)
        genes = Genes(values=values, mate=mate, spare=spare, _stream=self.stream)
        bindings = [
            _bind("operator", self._prepared("operator", o), "apply", genes) for o in operators
        ]
        free = [
            (part.start, part.stop - part.start, choices is None)
            for part, choices in self.layout.parts
            if part.stop > part.start and self.layout.choices[part.start] > 1
        ]
        starts, sizes, is_permutation = np.array(free, np.int64).reshape(-1, 3).T
        variation = Variation(
            engine=self.engine,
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
            is_crossover=getattr(operators[0], "parents", 1) == 2,
        )
        self._operators.append((variation, operators, bindings))
        return variation

    def forget(self) -> None:
        """Make the next decode a full one."""
        self.engine.shortcuts.trail.trial = self.engine.shortcuts.base.trial = 0

    def last_line(self) -> tuple[tuple[int, int, int], Callable[[], Assignment]]:
        """The measures of the line just decoded, and a way to get all of it later."""
        trail, schedule = self.engine.builder.trail, self.engine.schedule
        columns = (trail.sequence.copy(), trail.mated_station.copy(), trail.side.copy())
        measures = (schedule.latest_finish, int(trail.mated_station.max()) + 1, schedule.stations)
        return measures, functools.cache(lambda: timed(self.problem, *columns))

    def locate(self, genome: Any) -> tuple[Ints, int]:
        """The genome as the kernels need it, and the address of its genes."""
        try:
            address = self._locate(genome, self.layout.size)
        except (TypeError, ValueError):
            address = 0
        return (genome, address) if address else self.locate(self.as_genome(genome))

    def blank_genomes(self) -> Iterator[tuple[Ints, int]]:
        """Endless new genomes with their addresses. Several share one allocation, to save time."""
        size = self.layout.size

        def block() -> Iterator[tuple[Ints, int]]:
            rows = np.empty((max(1, _GENES_PER_BLOCK // size), size), np.int64)
            return zip(rows, itertools.count(self._locate(rows[0], size), rows.strides[0]))

        return itertools.chain.from_iterable(iter(block, None))

    def vary_rows(self, variation: Variation, genomes: Ints, mates: Ints | None) -> Ints:
        children, others = (
            np.array(rows, np.int64, order="C")
            if np.shape(rows) == (len(genomes), self.layout.size) and rows.dtype.kind in "iu"
            else None
            for rows in (genomes, genomes if mates is None else np.asarray(mates))
        )
        if children is None or others is None:
            cause = "it gave an operator rows that are not genomes, or not as many mates"
            raise blame("algorithm", self.method.algorithm, cause)
        try:
            entries.vary_rows()(address_of(variation), children, others)
        except Exception as error:
            self.fail(error, variation)
        return children

    def as_genome(self, genome: object) -> Ints:
        if fault := self.layout.fault(genome):
            for variation, operators, _ in self._operators:
                if np.array_equal(variation.child, np.asarray(genome)):
                    operator = operators[variation.operator]
                    raise blame("operator", operator, f"it made a genome that {fault}")
            raise blame("algorithm", self.method.algorithm, f"it gave a genome that {fault}")
        return np.array(genome, np.int64)

    def fail(self, error: Exception, variation: Variation | None = None) -> NoReturn:
        """Raise an error from a kernel as the fault of the component that was running."""
        stage = self.engine.stage
        if stage == ARGUMENTS:
            raise blame("algorithm", self.method.algorithm, error) from error
        if stage == VARY:
            _, operators, bindings = next(row for row in self._operators if row[0] is variation)
            index = variation.operator if variation else 0
            kind, component, binding = "operator", operators[index], bindings[index]
        else:
            if stage in (GENOME, EXPRESS):
                self.as_genome(self.engine.plan.genome)
            stage = max(stage, EXPRESS)
            kind, binding = _STAGES[stage][0], self._bindings[stage]
            component = getattr(self.method, kind)
        cause = binding.error or error
        if not isinstance(cause, Exception):
            raise cause
        raise blame(kind, component, cause) from cause


def _bind(kind: str, component: Any, method: str, argument: object) -> Binding:
    try:
        return Binding(component, method, argument)
    except TalbError:
        raise
    except Exception as error:
        hints = " ".join([*advice(error), "Remove @talbcore.kernel to run and debug it as Python."])
        raise blame(kind, component, f"{method}() does not compile. {hints}\n{error}") from error
