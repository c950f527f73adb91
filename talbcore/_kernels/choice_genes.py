"""The genes that say which option is at each station, where a rule chooses.

They follow the encoding's own genes. Each option is given as many *tokens* as its limit allows, and
further tokens stand for nobody. The genes are a permutation of the tokens, of which the first go to
the stations, along the line. So no genome breaks a limit.

A method that only knows task orders never sets these genes. It gets the *held* ones, those of the
cheapest genome of late, and now and then a variation of them. That searches the choices for it.
"""

import math

from talbcore._kernels.jit.struct import struct
from talbcore._kernels.records import Decode, ProblemTables
from talbcore._kernels.stream import Stream, uniform
from talbcore._model.arrays import Ints

SHARE_OF_MUTATIONS = 0.2
"""Those that change the choices, and not the encoding's genes."""
_TRIES = 8


@struct
class ChoiceGenes:
    tables: ProblemTables
    decode: Decode
    stream: Stream
    first: int
    """The place in a genome where they begin."""
    size: int
    """0 unless a rule chooses."""
    option_of: Ints
    """[token]: its option, or -1."""
    station_of: Ints
    """[gene]: 2 × mated station + side, for the first `stations` genes."""
    stations: int
    held: Ints
    seen: Ints
    """[token]: the `count` at which it was last read."""
    held_cost: float = math.inf
    count: int = 0

    def express(self, genome: Ints) -> None:
        self.count += 1
        for gene in range(self.stations):
            token = genome[self.first + gene]
            if self.seen[token] == self.count:
                raise ValueError("the genes of the choices are no permutation")
            self.seen[token] = self.count
            self.tables.choices[self.station_of[gene]] = self.option_of[token]

    def is_their_turn(self) -> bool:
        return self.size > 1 and uniform(self.stream) < SHARE_OF_MUTATIONS

    def mutate(self, genome: Ints) -> None:
        """Exchange a station's option for another, from elsewhere on the line or from off it."""
        # A type-I line ends well before its genes do.
        in_use = self.stations
        while in_use > 1 and self.station_of[in_use - 1] // 2 > self.decode.length:
            in_use -= 1
        one = self.first + int(uniform(self.stream) * in_use)
        for _ in range(_TRIES):
            among = in_use if uniform(self.stream) < 0.5 else self.size
            other = self.first + int(uniform(self.stream) * among)
            if self.option_of[genome[one]] != self.option_of[genome[other]]:
                genome[one], genome[other] = genome[other], genome[one]
                return

    def supply(self, genome: Ints) -> None:
        """Complete a genome that was made from a task order."""
        for gene in range(self.size):
            genome[self.first + gene] = self.held[gene]
        if self.held_cost < math.inf and self.is_their_turn():
            self.mutate(genome)

    def note(self, genome: Ints, cost: float) -> None:
        if cost <= self.held_cost:
            self.held_cost = cost
            for gene in range(self.size):
                self.held[gene] = genome[self.first + gene]
