"""Each rule on a case worked out by hand, in which it differs from its siblings."""

import numpy as np
import pytest

from talbcore import Problem, Task

FREE = Problem([Task("a", 5), Task("b", 2), Task("c", 2), Task("d", 1)], cycle_time=10)
# Task-first places b, and so c, before the right side is offered d.
RELEASED = Problem(
    [Task("a", 2, "L"), Task("b", 2, "L"), Task("c", 2, "R"), Task("d", 2, "R")],
    [("b", "c")],
    cycle_time=10,
)
# On the right, b would wait for a, and c would not.
WAITING = Problem(
    [Task("a", 4, "L"), Task("b", 2, "R"), Task("c", 3, "R")], [("a", "b")], cycle_time=10
)
# Only c reaches the mean load of 4.
SHORT = Problem([Task("a", 1), Task("b", 1), Task("c", 6)], mated_stations=1)
# b reaches the mean load of 4.5 but waits; c does neither.
TORN = Problem(
    [Task("a", 2, "L"), Task("b", 6, "R"), Task("c", 1, "R")], [("a", "b")], mated_stations=1
)


@pytest.mark.parametrize(
    ("decoder", "problem", "line"),
    [
        ("ts2", FREE, {"1L": "a b c d"}),
        ("ts4", FREE, {"1L": "a", "1R": "b c d"}),
        ("ts4", RELEASED, {"1L": "a b", "1R": "c d"}),
        ("st2", RELEASED, {"1L": "a b", "1R": "d c"}),
        ("st2", WAITING, {"1L": "a", "1R": "b c"}),
        ("st4", WAITING, {"1L": "a", "1R": "c b"}),
        ("st4", SHORT, {"1L": "a c", "1R": "b"}),
        ("st5", SHORT, {"1L": "c", "1R": "a b"}),
        ("st5", TORN, {"1L": "a", "1R": "c b"}),
        ("first-fit", FREE, {"1L": "a b c d"}),
        ("first-fit", RELEASED, {"1L": "a b", "1R": "c d"}),
    ],
)
def test_line(decoded, decoder, problem, line):
    assert decoded(problem, decoder=decoder)[1] == line


@pytest.mark.parametrize(
    ("decoder", "problem", "right_sides"),
    [
        ("ts3", FREE, {"a", "b c d"}),
        ("ts3", RELEASED, {"c d"}),
        ("st1", FREE, {"a", "b c d"}),
        ("st1", RELEASED, {"d c"}),
        ("st1", WAITING, {"b c", "c b"}),
        ("st3", FREE, {"a", "b c d"}),
        ("st3", WAITING, {"c b"}),
    ],
)
def test_only_ties_are_drawn(decoded, decoder, problem, right_sides):
    lines = [decoded(problem, decoder=decoder, seed=seed)[1] for seed in range(12)]
    assert {line["1R"] for line in lines} == right_sides


def test_ts1_draws_every_side(decoded):
    lines = [decoded(FREE, decoder="ts1", seed=seed)[1] for seed in range(100)]
    assert len({line.get("1R") for line in lines}) == 2**4


def stations_of(within_run, problem, genome, **parts):
    _, result = within_run(problem, lambda search: search.evaluate(np.array(genome)), **parts)
    return {p.task: f"{p.mated_station}{p.side}" for p in result.solution.placements}


def test_tvp_takes_sides_from_the_genome(within_run):
    line = stations_of(within_run, FREE, [0, 1, 2, 3, 1, 1, 0, 1], decoder="tvp")
    assert line == {"a": "1R", "b": "1R", "c": "1L", "d": "1R"}


@pytest.mark.parametrize(
    ("encoding", "genome", "line"),
    [
        ("woe", [1, 0, 0, 1], "2L 1L 1R 2R"),
        ("wdoe", [1, 0, 0, 1, 1, 0, 0, 1], "2R 1L 1L 2R"),
        ("poe", [3, 2, 1, 0, 3], "2L 1L 1R 1L"),
        ("pdoe", [3, 2, 1, 0, 1, 0, 1, 1, 1], "2L 2R 2R 1R"),
    ],
)
def test_encoding_sets_the_stations(within_run, encoding, genome, line):
    problem = FREE.with_goal(mated_stations=2)
    found = stations_of(within_run, problem, genome, encoding=encoding, decoder="ts4")
    assert " ".join(found[task] for task in "abcd") == line


@pytest.mark.parametrize("encoding", ["woe", "poe"])
def test_an_order_is_cut_into_equal_loads(within_run, encoding):
    problem = Problem([Task(name, 2) for name in "abcd"], mated_stations=2)
    _, result = within_run(
        problem,
        lambda search: search.evaluate(search.genome_from_order([3, 2, 1, 0])),
        encoding=encoding,
    )
    assert {p.task for p in result.solution.placements if p.mated_station == 1} == {"c", "d"}
