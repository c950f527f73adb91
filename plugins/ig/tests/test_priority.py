import math

import attrs
import pytest

import talbcore
from talbcore import Problem, Task


@pytest.fixture
def stations(published):
    return lambda problem, decoder="priority": published(problem, decoder=decoder)[1]


def test_the_side_with_more_time_left_goes_first_and_a_tie_goes_left(line_of, stations):
    problem = line_of("a:3E b:1E c:2E d:1E", cycle_time=10)
    assert stations(problem) == {"1L": "a d", "1R": "b c"}


def test_a_task_that_need_not_wait_is_boosted(line_of, stations):
    problem = line_of("a:2L b:1R c:1R z:9L", ["ab", "bz", "cz"], cycle_time=9)
    assert stations(problem)["1R"] == "c b"


def test_a_task_that_ends_between_the_mean_load_and_the_cycle_time_is_boosted(line_of, stations):
    # The mean load is 14 / 2 = 7, which only c reaches. Then a fits and b does not.
    problem = line_of("a:2L b:4L c:8L", cycle_time=10)
    assert stations(problem) == {"1L": "c a", "2L": "b"}


def test_the_two_boosts_weigh_the_same(line_of, published):
    # With a mean load of 6.5, b waits but reaches it, and c does not wait but falls short.
    problem = line_of("a:5L b:4R c:4R", ["ab"], cycle_time=9)
    assert published(problem, "a b c", decoder="priority")[1] == {"1L": "a", "1R": "b", "2R": "c"}
    assert published(problem, "a c b", decoder="priority")[1] == {"1L": "a", "1R": "c b"}


def test_passing_the_cycle_time_at_the_last_station_earns_no_boost(line_of, stations):
    # The mean load is 10 and the trial cycle time 12. After y, b would end at 12 or at 13.
    problem = line_of("x:7L y:6L a:1L b:6L", ["ya", "yb"], mated_stations=2)
    assert stations(problem)["2L"] == "y b a"
    problem = line_of("x:6L y:7L a:1L b:6L", ["ya", "yb"], mated_stations=2)
    assert stations(problem)["2L"] == "y a b"


def test_a_fixed_task_waits_for_its_station_and_is_boosted_there(line_of, stations):
    problem = line_of("a:2L b:2L c:2L d:1L", cycle_time=4, fixed=[("d", 2, "L")])
    assert stations(problem) == {"1L": "a b", "2L": "d c"}


def test_a_zone_that_has_begun_is_boosted(line_of, stations):
    problem = line_of("a:1L b:1L c:1L d:1L e:5L", cycle_time=10, together=["ad"])
    assert stations(problem)["1L"].startswith("a d b")


def test_negative_zoning_holds(line_of, stations):
    assert stations(line_of("a:1L b:1R", cycle_time=5, apart=["ab"])) == {"1L": "a", "2R": "b"}


def test_a_synchronous_pair_goes_ahead_of_all_others(line_of, stations):
    problem = line_of("a:4L b:4R c:1L d:1R", cycle_time=5, synchronous=["cd"])
    assert stations(problem) == {"1L": "c a", "1R": "d b"}


def test_only_looking_ahead_saves_a_zone_that_has_no_room(line_of, stations):
    problem = line_of("a:3L b:1L c:2L", ["ab", "bc"], cycle_time=4, together=["bc"])
    assert stations(problem, "priority:looks_ahead=true") == {"1L": "a", "2L": "b c"}
    assert stations(problem) == {}


def test_looking_ahead_changes_no_valid_line(stations):
    valid = 0
    for seed in range(40):
        problem = talbcore.generate(12, seed=seed, models=2, restrictions=2, cycle_time=200)
        if published := stations(problem):
            valid += 1
            assert stations(problem, "priority:looks_ahead=true") == published
    assert valid > 5


def test_equation_12(line_of, published):
    # Left: a from 0 to 3. Right: b from 3 to 5. Remaining idle times 2 and 0, waits 0 and 3.
    problem = line_of("a:3L b:2R", ["ab"], mated_stations=1)
    cost, _ = published(problem, decoder="priority", objective="idle-balance")
    assert cost == pytest.approx(10 * 2 / 2 + 5 * 3 / 2 + math.sqrt(4 / 2) + math.sqrt(9 / 2))


@pytest.mark.parametrize(("scale", "penalty"), [(1, 1000), (3000, 3000)])
def test_equation_18(published, scale, penalty):
    # a fills the first station, where c is fixed. The mean load is twice the scale.
    tasks = [("a", 4 * scale, "L"), ("b", 2 * scale, "L"), ("c", 2 * scale - 1, "L"), ("d", 1, "R")]
    problem = Problem([Task(*task) for task in tasks], ["bc"], mated_stations=2)
    free, _ = published(problem, decoder="priority", objective="idle-balance")
    fixed = attrs.evolve(problem, fixed=[("c", 1, "L")])
    cost, line = published(fixed, decoder="priority", objective="idle-balance")
    assert not line
    assert cost - free == pytest.approx(penalty)
