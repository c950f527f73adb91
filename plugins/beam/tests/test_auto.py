"""The portfolio: who gets a turn, and what becomes of a method that fails."""

import sys
import traceback

import attrs
import pytest

import talbcore
from talb_beam._annealer.worker import AnnealingWorker
from talb_beam._portfolio.shares import Method, Shares, _part

# No bound sees that these three cannot share two mated stations, so `cpsat` is asked why.
CROWDED = talbcore.Problem(
    [talbcore.Task(name, 1) for name in "abc"], apart=["ab", "bc", "ac"], mated_stations=2
)


def crash(*_):
    raise RuntimeError("out of order")


@pytest.mark.parametrize("algorithm", ["auto", "auto:helpers=cpsat"])
@pytest.mark.parametrize("moment", ["import", "run"])
def test_goes_on_without_a_helper_that_fails(monkeypatch, algorithm, moment):
    if moment == "import":
        monkeypatch.setitem(sys.modules, "talb_exact._driver", None)
    else:
        monkeypatch.setattr(talbcore.registry().entry("algorithm", "cpsat").component, "run", crash)
    result = talbcore.solve(CROWDED, algorithm, seed=1, max_evaluations=10_000)
    assert result.status == "infeasible"
    (notice,) = result.notices
    assert notice.startswith("auto goes on without cpsat")
    assert ("out of order" if moment == "run" else "talb_exact._driver") in notice


def test_keeps_its_line_when_a_helper_fails_in_its_turn(monkeypatch):
    monkeypatch.setattr("talb_beam._portfolio.runner._FIRST_TURN", 0)
    monkeypatch.setattr(talbcore.registry().entry("algorithm", "cpsat").component, "run", crash)
    problem = talbcore.generate(12, seed=5, models=3, mated_stations=3)
    result = talbcore.solve(problem, "auto", seed=1, time_limit=600, workers=1)
    assert result.status == "optimal"
    assert len(result.notices) == 1


def test_records_the_version_of_or_tools():
    assert "ortools" in talbcore.compose(CROWDED, "auto").to_json()["versions"]


def with_fine_times(plain):
    """No line meets the bound, so the whole budget is spent."""
    tasks = [attrs.evolve(t, times=t.times[0] * 10**4 + n**2) for n, t in enumerate(plain.tasks)]
    return attrs.evolve(plain, tasks=tasks)


@pytest.mark.parametrize(
    "options", [{"mated_stations": 6, "models": 6}, {"mated_stations": 8, "restrictions": 20}]
)
def test_ends_nearer_to_the_annealer_where_that_beats_the_beam_search(options):
    problem = with_fine_times(talbcore.generate(80, seed=5, order_strength=0.3, **options))
    beam, annealer, auto = (
        talbcore.solve(problem, algorithm, seed=1, max_evaluations=10_000).cycle_time
        for algorithm in ("beam", "relocate", "auto")
    )
    assert annealer < beam
    assert auto < (annealer + beam) / 2


def test_effort_flows_to_the_search_that_gains():
    @attrs.frozen
    class Probe:
        name = "probe"
        builds_lines = True

        def run(self, search):
            shares = Shares(search, search, [Method.BEAM, Method.LOCAL])
            for evaluations in (5000, 0, 50_000):
                search.checkpoint(evaluations)
                seen.append(shares.for_thread(0, 1)[Method.LOCAL])
                if len(seen) == 1:
                    shares.credit(Method.LOCAL)

    seen = []
    talbcore.solve(talbcore.generate(30, seed=1), Probe(), max_evaluations=100_000)
    before, after_a_gain, long_after = seen
    assert 0 < before < long_after < after_a_gain


def test_methods_fill_one_thread_after_another():
    shares = {Method.BEAM: 1, Method.LOCAL: 3}
    assert _part(shares, 0, 1) == {Method.BEAM: 0.25, Method.LOCAL: 0.75}
    assert _part(shares, 0, 2) == {Method.BEAM: 0.5, Method.LOCAL: 0.5}
    assert _part(shares, 1, 2) == {Method.LOCAL: 1}


@pytest.mark.parametrize("options", [{"max_evaluations": 5000}, {"time_limit": 60, "workers": 2}])
def test_a_rule_that_raises_is_named_with_its_message_and_its_line(options):
    @attrs.frozen
    class Crashing(Lax):
        name = "crashing"

        def allows(self, line, task, side):
            crash()

    problem = attrs.evolve(talbcore.generate(8, seed=1), rules=[Crashing()])
    with pytest.raises(talbcore.PluginError, match=r"^rule 'crashing' .*out of order") as caught:
        talbcore.solve(problem, "auto", seed=1, **options)
    assert traceback.extract_tb(caught.value.__cause__.__traceback__)[-1].name == "crash"


@attrs.frozen
class Lax:
    name = "lax"

    def allows(self, line, task, side):
        return True

    def violations(self, problem, solution):
        return ["no line will do"]


@attrs.frozen
class Hasty:
    name = "hasty"

    def add_time(self, turn):
        pass

    def added_time(self, problem, step, earlier):
        return talbcore.Added(longer=1000)


@pytest.mark.parametrize(
    ("rule", "message"),
    [(Lax(), "^rule 'lax' is faulty"), (Hasty(), "of hasty agree")],
)
def test_a_rule_whose_halves_disagree_is_named(rule, message):
    problem = attrs.evolve(talbcore.generate(8, seed=1), rules=[rule])
    with pytest.raises(talbcore.PluginError, match=message):
        talbcore.solve(problem, "auto", seed=1, max_evaluations=5000)


def test_a_genome_algorithm_steps_in_under_a_rule(monkeypatch):
    monkeypatch.setattr(AnnealingWorker, "_submit", lambda *_: None)
    plain = talbcore.generate(30, seed=1)
    tasks = [attrs.evolve(task, data={"Strain": 1}) for task in plain.tasks]
    problem = talbcore.amend(attrs.evolve(plain, tasks=tasks), rules=["limit:column=Strain,most=3"])
    assert talbcore.solve(problem, "auto", seed=1, max_evaluations=20_000).stations == 10


def test_cpsat_names_a_conflict_when_it_is_given_with_its_package():
    reasons = [
        talbcore.solve(CROWDED, f"auto:helpers={name}", seed=1, max_evaluations=20_000).reason
        for name in ("cpsat", "talb-exact/cpsat")
    ]
    assert reasons[0] == reasons[1] != "the restrictions cannot all be met"


def test_a_line_that_a_rule_lengthens_may_have_fewer_stations_than_one_without(monkeypatch):
    """Two mated stations need four stations for this chain, and three need only three."""
    rows = zip("abcd", "LRRL", ("", "", "", "3"), strict=True)
    tasks = [talbcore.Task(name, 5, side, data={"At": at}) for name, side, at in rows]
    problem = talbcore.Problem(tasks, ["ab", "bc", "cd"], cycle_time=10)
    bounds, step = set(), AnnealingWorker.step
    monkeypatch.setattr(AnnealingWorker, "step", lambda w: (bounds.add(w._search.bound), step(w)))
    ruled = talbcore.amend(problem, rules="allowed:column=At")
    talbcore.solve(ruled, "auto:helpers=cpsat", seed=1, max_evaluations=20_000)
    assert talbcore.solve(problem, "beam", seed=1, max_evaluations=5000).lower_bound == 4
    assert max(bound.value for bound in bounds) <= 3
