"""One line, priced by hand.

1L has a from 0 to 4, 1R has b from 4 to 7, 2L has c from 0 to 8, and 2R is empty.
"""

from math import sqrt

import attrs
import pytest

from talbcore import Problem, Task

TYPE_I = Problem(
    [Task("a", 4, "L"), Task("b", 3, "R"), Task("c", 8, "L")], [("a", "b")], cycle_time=10
)
TYPE_II = TYPE_I.with_goal(mated_stations=2)  # cycle time 8, mean load 3.75


@pytest.mark.parametrize(
    ("objective", "problem", "cost"),
    [
        ("fit-i1", TYPE_I, 2 * 2 + 3),
        ("fit-i1:mated_weight=10", TYPE_I, 10 * 2 + 3),
        ("fit-i2", TYPE_I, sqrt((36 + 49 + 4) / 3) + (6 + 7 + 2) / 3),
        ("fit-i3", TYPE_I, 7 - (36 + 49 + 4) / 300),
        ("fit-i4", TYPE_I, 7 + (2 * (6 + 7) + (2 + 10)) / 20),
        ("fit-i5", TYPE_I, 7 + (2 * (6 + 7 + 4) + (2 + 10)) / 20),
        ("fit-ii1", TYPE_II, 8),
        ("fit-ii2", TYPE_II, 8 + (7 - (3.75 + 8) / 2) / (2 * 8 * 2)),
        ("fit-ii3", TYPE_II, 10 * 17 / 4 + 5 * 4 / 4 + sqrt((16 + 25 + 64) / 4) + sqrt(16 / 4)),
        ("fit-ii4", TYPE_II, 8 + (2 * (4 + 5) + (0 + 8)) / 16),
        ("fit-ii5", TYPE_II, 8 + (2 * (4 + 5 + 4) + (0 + 8)) / 16),
        ("fit-e", TYPE_I, 8 * 3),
        ("stations", TYPE_I, 2 * 3 + 3 + 0.8 / 3),
        ("cycle-time", TYPE_II, 8),
    ],
)
def test_cost(decoded, objective, problem, cost):
    found, line = decoded(problem, decoder="ts4", objective=objective)
    assert line == {"1L": "a", "1R": "b", "2L": "c"}
    assert found == pytest.approx(cost)


def test_models_are_weighted_by_demand(decoded):
    problem = Problem([Task("a", [8, 4], "L"), Task("b", [1, 5], "R")], cycle_time=10)
    cost, _ = decoded(attrs.evolve(problem, demands=[3, 1]), objective="fit-i4")
    assert cost == pytest.approx(4 + ((10 - 7) + (10 - 2)) / 10)
