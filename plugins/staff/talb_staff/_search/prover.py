"""Raises the bound of a one-sided line, by searches that leave nothing out."""

from collections.abc import Generator, Iterator

import numpy as np

import talbcore
from talb_staff._search.beam import Beam
from talb_staff._search.kernels import Ints
from talb_staff._search.tables import Tables

_FIRST_WIDTH, _GROWTH = 256, 4


def prove(
    search: talbcore.Search, tables: Tables, rates: Ints, rng: np.random.Generator
) -> Iterator[int]:
    """Pauses often, to tell its effort. It ends when memory allows no wider search."""
    beam, width = Beam(tables, rates, rng), _FIRST_WIDTH

    def settles(target: int) -> Generator[int, None, bool]:
        for backward in (False, True):
            outcome = yield from beam.prove(target, width, backward)
            if outcome.layout:
                tables.submit(search, outcome.layout)
            elif outcome.is_refuted:
                rule_out(search, tables, target)
            else:
                continue
            yield 0
            return True
        return False

    def highest() -> int:
        best = search.best_line
        return best.cycle_time - 1 if best else tables.longest

    while True:
        if (yield from settles(highest())):
            continue
        while (yield from settles((3 * search.bound.value + highest()) // 4)):
            pass
        if width == beam.widest:
            return
        width = min(_GROWTH * width, beam.widest)


def rule_out(search: talbcore.Search, tables: Tables, cycle_time: int) -> None:
    """No line has this cycle time, or a shorter one."""
    if cycle_time < tables.longest:
        search.raise_bound(cycle_time + 1)
    else:
        search.declare_infeasible(
            "nobody can be placed so that each task gets someone able to do it"
        )
