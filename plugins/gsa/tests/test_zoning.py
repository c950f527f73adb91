import math

import pytest


@pytest.fixture
def stations(published):
    return lambda problem, seed=1: published(problem, decoder="zoning", seed=seed)[1]


def test_the_side_that_is_free_first_goes_first_and_a_tie_is_drawn(line_of, stations):
    problem = line_of("a:3E b:1E c:1E", cycle_time=4)
    lines = {tuple(stations(problem, seed).values()) for seed in range(12)}
    assert lines == {("a", "b c"), ("b c", "a")}


def test_only_ebt_prefers_a_task_that_need_not_wait(line_of, published):
    problem = line_of("x:1R a:3L b:1R c:1R", ["ab", "xc"], cycle_time=9)
    assert published(problem, decoder="zoning")[1]["1R"] == "x c b"
    assert published(problem, decoder="zoning:rule=max-tfol")[1]["1R"] == "x b c"


@pytest.mark.parametrize(
    ("rule", "first"),
    [("ebt", "a"), ("max-ifol", "b"), ("max-ttst", "c"), ("max-tfol", "d"), ("max-rpw", "e")],
)
def test_each_rule_prefers_its_own_task(line_of, published, rule, first):
    problem = line_of(
        "a:1L b:1L c:1L d:1L e:9L f:1L g:1L h:5L i:1L j:1L k:1L",
        ["bf", "bg", "ch", "di", "ij", "jk"],
        cycle_time=30,
    )
    assert published(problem, decoder=f"zoning:rule={rule}")[1]["1L"][0] == first


def test_a_zone_that_has_begun_goes_first(line_of, stations):
    assert stations(line_of("a:1L b:1L c:1L", cycle_time=3, together=["ac"])) == {"1L": "a c b"}


def test_a_zone_without_room_leaves_it_to_other_tasks(line_of, stations):
    problem = line_of("a:2L b:1L c:2L d:2L", cycle_time=4, together=["bc"])
    assert stations(problem) == {"1L": "a d", "2L": "b c"}


def test_a_zone_waits_for_the_predecessors_of_all_its_tasks(line_of, stations):
    problem = line_of("a:1L b:1L c:3L d:3L", ["cd", "db"], cycle_time=3, together=["ab"])
    assert stations(problem) == {"1L": "c", "2L": "d", "3L": "a b"}


def test_zones_that_wait_for_each_other_begin_at_an_empty_station(line_of, stations):
    problem = line_of("a:1L b:1L c:1R d:1R", ["ad", "cb"], cycle_time=3, together=["ab", "cd"])
    assert stations(problem) == {"1L": "a b", "1R": "c d"}


def test_the_last_station_of_type_ii_takes_a_zone_that_has_no_room(line_of, stations):
    problem = line_of("a:2L b:3L c:3L d:1R", mated_stations=1, together=["bc"])
    assert stations(problem) == {"1L": "a b c", "1R": "d"}


def test_negative_zoning_holds(line_of, stations):
    assert (
        len(stations(line_of("a:1L b:1R", cycle_time=5, apart=["ab"])).keys() & {"2L", "2R"}) == 1
    )


def test_the_last_station_is_merged_only_if_its_work_fits_one_side(line_of, stations):
    assert stations(line_of("a:2L b:1E", ["ab"], cycle_time=3)) == {"1L": "a b"}
    assert stations(line_of("a:2L b:1R", ["ab"], cycle_time=3)) == {"1L": "a", "1R": "b"}


def test_smoothness_breaks_ties_between_equal_counts(line_of, published):
    problem = line_of("a:4L b:1L c:3L", cycle_time=5)
    parts = {"decoder": "zoning", "objective": "smooth-counts"}
    assert published(problem, "a b c", **parts)[0] == pytest.approx(6 + math.hypot(0, 2) / 2 / 5)
    assert published(problem, "c b a", **parts)[0] == pytest.approx(6 + math.hypot(1, 1) / 2 / 5)


def test_equation_3_measures_from_the_cycle_time_in_the_users_units(line_of, published):
    cost, _ = published(line_of("a:40L b:30L", cycle_time=50), objective="idle-spread")
    assert cost == pytest.approx(math.hypot(10, 20) / 2)
