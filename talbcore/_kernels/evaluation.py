"""One evaluation: genome to plan to schedule to cost."""

import math

from talbcore._kernels.choice_genes import ChoiceGenes
from talbcore._kernels.goals import Goals
from talbcore._kernels.jit.intrinsics import call, copy
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.line import Line
from talbcore._kernels.partial_line import PartialLine
from talbcore._kernels.plan import Plan
from talbcore._kernels.records import FIRST_STEP
from talbcore._kernels.schedule import Schedule
from talbcore._kernels.shortcuts import Shortcuts
from talbcore._model.arrays import Ints

# The evaluation's stages, which also index `functions` and `owners`. An error is the fault of
# the component whose stage it is.
GENOME, EXPRESS, FILL, COST, ENCODE, VARY, ARGUMENTS = range(7)


@struct
class Evaluation:
    partial: PartialLine
    line: Line
    plan: Plan
    schedule: Schedule
    shortcuts: Shortcuts
    goals: Goals
    choice_genes: ChoiceGenes
    functions: Ints
    owners: Ints
    choices: Ints
    """[gene]: how many values it can take."""
    winner: Ints
    """The best genome of a batch."""
    genome_size: int
    penalty: float
    """For each broken restriction or rule."""
    surcharge: float
    """More than any ordinary cost. It is for passing a cap, or missing a bound that was met."""
    horizon: int
    """The mated station from which on no task is waited for."""
    evaluate: int = 0
    """The address of `score`, which the entry points call rather than each compile it again."""
    work: int = 0
    """A rough measure of the time spent in this batch."""
    work_limit: int = 0
    stage: int = 0
    evaluations: int = 0
    valid: int = 0
    """How many of the lines so far broke nothing."""
    limit: int = 0
    improved: bool = False
    cost: float = 0.0
    winner_cost: float = 0.0
    winner_index: int = 0

    def run(self, stage: int, argument: object) -> float:
        self.stage = stage
        return call(self.functions[stage], self.owners[stage], argument, 0, 0)

    @property
    def must_pause(self) -> bool:
        return self.improved or self.evaluations >= self.limit or self.work > self.work_limit

    def check_range(self, genome: Ints) -> None:
        """Kernels index by genes, and check no bounds."""
        self.stage = GENOME
        wrong = False
        for gene in range(self.genome_size):
            wrong |= (genome[gene] < 0) | (genome[gene] >= self.choices[gene])
        if wrong:
            copy(self.plan.genome, genome, self.genome_size)
            raise ValueError("a gene is out of range")

    def score(self) -> float:
        """The cost of `plan.genome`. Sets `improved` for a valid line that is a new best."""
        self.check_range(self.plan.genome)
        self.work += self.genome_size
        if self.choice_genes.size > 0:
            self.choice_genes.express(self.plan.genome)
        self.run(EXPRESS, self.plan)
        self.build(self.shortcuts.adopt(self.plan, self.partial.cycle_time))
        schedule, goals = self.schedule, self.goals
        schedule._summarise(self.partial.cycle_time)
        cost = self.run(COST, schedule) + self.penalty * schedule.broken
        if not math.isfinite(cost):
            raise ValueError("it returned a cost that is NaN or infinite")
        score = (schedule.mated_stations, schedule.stations)
        if self.partial.tables.length > 0:
            # A rule that asks for slack has allowed the line only at the trial cycle time.
            held = self.partial.cycle_time * self.partial.rules.heed_cycle
            score = (0, max(schedule.cycle_time, held))
        excess = goals.excess(schedule)
        self.valid += schedule.broken == 0
        self.improved = schedule.broken + excess == 0 and goals.beaten_by(score, schedule)
        if goals.guides:
            lapses = schedule.broken + (score > (goals.best_mated_stations, goals.best_value))
            cost = goals.value(0, schedule) + (self.surcharge + abs(cost)) * (lapses > 0)
        cost += self.surcharge * excess
        if self.choice_genes.size > 0:
            self.choice_genes.note(self.plan.genome, cost)
        return cost

    def encode(self) -> None:
        """Write the genome for `plan.order`."""
        self.run(ENCODE, self.plan)
        if self.choice_genes.size > 0:
            self.choice_genes.supply(self.plan.genome)

    def build(self, resumable: bool) -> None:
        partial, decode, shortcuts = self.partial, self.partial.decode, self.shortcuts
        in_step, started, mated_station = resumable, False, 0
        decode.trial = partial.cycle_time if shortcuts.enabled else 0
        while True:
            if in_step:
                unaffected = mated_station
                mated_station = shortcuts.next_affected(mated_station)
                if mated_station < 0:
                    return
                skipped = mated_station > unaffected
            else:
                skipped = False
            if not started:
                partial.reset()
            if skipped or not started:
                first = decode.rows[mated_station * partial.tables.row_width + FIRST_STEP]
                partial.skip_to(first if in_step else 0)
            started = True
            self.fill(mated_station)
            mated_station += 1
            if partial.ready.count == 0:
                decode.length = mated_station
                return
            # A rewind leaves traces of placements that were taken back, so the base's are lost.
            resumable &= decode.trial != 0
            in_step = resumable and shortcuts.rejoins(mated_station, partial.step)

    def fill(self, mated_station: int) -> None:
        partial = self.partial
        self.shortcuts.decoded = True
        partial.open(mated_station)
        first_step, ready_count = partial.step, partial.ready.count
        self.run(FILL, self.line)
        if mated_station == partial.tables.length - 1:
            # Nothing may be left after the last mated station, even if restrictions break.
            rounds = 0
            while partial.ready.count > 0:
                # A decoder that takes back what is forced on it would never come to an end.
                is_asked, rounds = rounds <= 2 * partial.tables.size, rounds + 1
                if is_asked:
                    self.refuse_leftovers()
                self.force()
                if is_asked:
                    self.run(FILL, self.line)
        elif partial.tables.length == 0 and partial.step == first_step:
            self.refuse_leftovers()
            if partial.tables.option_count > 0:
                partial.decode.trial = 0  # What happens here depends on the choices further on.
            has_rules = partial.rules.count > 0 or partial.timing.added.is_used
            if (has_rules or mated_station >= self.horizon) and self.is_stuck():
                self.force()
                self.run(FILL, self.line)
                if partial.step == first_step:  # The decoder has taken it back.
                    self.force()
        partial.close()
        self.work += (partial.step - first_step) * (ready_count + 8 * partial.tables.models)

    def refuse_leftovers(self) -> None:
        partial = self.partial
        for index in range(2 * partial.ready.count):
            if self.line.fits(partial.ready.task(index // 2), index % 2):
                raise ValueError(
                    "it dropped a task: one that fits was left and can go nowhere else"
                )

    def is_stuck(self) -> bool:
        """Whether the rules let no ready task into any empty mated station further on."""
        partial, here, stuck = self.partial, self.partial.mated_station, True
        while stuck and partial.mated_station < self.horizon:
            partial.move_to(partial.mated_station + 1)
            for index in range(2 * partial.ready.count):
                stuck = stuck and not partial.fits(partial.ready.task(index // 2), index % 2)
        partial.move_to(here)
        return stuck

    def force(self) -> None:
        partial, permit = self.partial, self.partial.decode.permit
        partial.order_seen, partial.chosen = True, -1
        for index in range(2 * partial.ready.count):
            task, side = partial.ready.task(index // 2), index % 2
            partner = partial.tables.partner[task]
            if permit[task] >> side & 1 and (
                partner < 0 or (partial.waiting[partner] == 0 and permit[partner] >> 1 - side & 1)
            ):
                partial.place_regardless(task, side)
                self.line._foresight.note(task)
                return
