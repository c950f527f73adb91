"""From flags and experiment files to a plan."""

from typing import ClassVar

import attrs
import pytest

import talb_compare
from talb_compare._planning.planner import prepare
from talb_compare._planning.reading import experiment_of, read_experiment
from talb_compare._storing.store import open_store
from talbcore import InputError

SMALLEST = 'instances = [{ files = "*.txt" }]\nmethods = [{ algorithm = "hill-climb" }]\n'


@pytest.fixture
def planned(tmp_path, instances):
    def plan(text, **given):
        (tmp_path / "study.toml").write_text(text)
        return prepare(read_experiment(tmp_path / "study.toml", instances, given))

    return plan


@attrs.frozen
class OwnObjective:
    name: ClassVar[str] = "own"

    def cost(self, schedule):
        raise AssertionError("only planned")


@attrs.frozen
class Opinionated:
    name: ClassVar[str] = "opinionated"
    objective: ClassVar[object] = OwnObjective()

    def run(self, search):
        raise AssertionError("only planned")


@attrs.frozen
class Direct(Opinionated):
    name: ClassVar[str] = "direct"
    builds_lines: ClassVar[bool] = True


def test_instances_have_their_own_runs_budgets_and_references(planned):
    text = """
        tau = [1, 2]
        runs = 3
        instances = [
          { files = "G31.txt", cpu_limit = 0.13, runs = 1, reference = "bound" },
          { files = ["G*"], exclude = "G30.*", group = "rest" },
        ]
        methods = [{ algorithm = "rpw" }]
    """
    plan = planned(text).plan
    assert plan.name == "study"
    assert [
        (one.name, one.limit, len(one.seeds), one.reference, one.group) for one in plan.instances
    ] == [
        ("G31", ("cpu_limit", 0.13), 1, "bound", "31 tasks, type I"),
        ("G32", ("cpu_limit", 2.048), 3, "best", "rest"),
    ]
    trial = planned(text, runs=2, max_evaluations=(9,)).plan
    assert {(one.limit, len(one.seeds)) for one in trial.instances} == {(("max_evaluations", 9), 2)}


def test_lists_and_grids_are_crossed_and_named_by_what_differs(planned):
    prepared = planned("""
        instances = [{ files = "G30.txt" }]
        decoder = "first-fit"
        [[methods]]
        algorithm = "hill-climb"
        iterative = [true, false]
        grid = { patience = [1, 5] }
    """)
    described = {
        one.label: prepared.methods[one.keys[0]].description for one in prepared.plan.methods
    }
    assert {
        label: (it["parameters"]["algorithm"]["patience"], it["iterative"])
        for label, it in described.items()
    } == {
        "patience=1 / iterative=true": (1, True),
        "patience=5 / iterative=true": (5, True),
        "patience=1 / iterative=false": (1, False),
        "patience=5 / iterative=false": (5, False),
    }


def test_meaningless_combinations_are_listed_as_skipped(planned):
    plan = planned("""
        instances = [{ files = "*.txt" }]
        methods = [
          { algorithm = "rpw", objective = "stations", label = "one type" },
          { algorithm = "rpw", objective = { I = "stations", II = "cycle-time" }, label = "both" },
        ]
    """).plan
    (skipped,) = plan.skipped
    assert (skipped.method, skipped.instances) == ("one type", ["G30", "G32"])
    assert "is for type I" in skipped.reason
    assert [list(map(bool, one.keys)) for one in plan.methods] == [[False, True, False], [True] * 3]


@pytest.mark.parametrize(("as_published", "objective"), [(False, "cycle-time"), (True, "own")])
def test_all_algorithms_get_the_same_parts_unless_as_published(generated, as_published, objective):
    choices = {"algorithm": ["hill-climb", Opinionated, Direct()], "decoder": "first-fit"}
    prepared = prepare(experiment_of(generated(9), **choices, as_published=as_published))
    objectives = [method.description["objective"] for method in prepared.methods.values()]
    assert objectives == ["cycle-time", objective, None]
    assert [one.label for one in prepared.plan.methods] == ["hill-climb", "opinionated", "direct"]


def test_twins_count_once_and_namesakes_are_told_apart(generated):
    problems = [generated(9, "line"), generated(10, "line"), generated(9, "copy")]
    choices = {"algorithm": ["hill-climb", "hill-climb:patience=200"]}
    plan = prepare(experiment_of(problems, **choices)).plan
    assert len({one.name for one in plan.instances}) == len(plan.instances) == 2
    assert len(plan.methods) == 1
    assert len(plan.notes) == 2


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("run = 3\n" + SMALLEST, "unknown key 'run'. Did you mean 'runs'"),
        ("format = 4\n" + SMALLEST, "format 4"),
        ('runs = "3"\n' + SMALLEST, "runs must be a whole number, not '3'"),
        ("runs = 0\n" + SMALLEST, "runs must be a whole number"),
        ("runs = true\n" + SMALLEST, "runs must be a whole number"),
        ("tau = 1\ncpu_limit = 2\n" + SMALLEST, "one kind of budget"),
        ("tau = [1, nan]\n" + SMALLEST, "tau must be a number above 0"),
        ("max_evaluations = 1.5\n" + SMALLEST, "must be a whole number above 0"),
        ('reference = "optimum"\n' + SMALLEST, "one of best, bound"),
        ('objective = { III = "x" }\n' + SMALLEST, "by problem type"),
        *[
            (f"{key} = [1]\n{SMALLEST}", f"each entry of {key} must be text in quotes")
            for key in ("time_column", "column", "precedence_sheet", "rules", "then")
        ],
        (SMALLEST.replace('"*.txt"', "[1]"), "number 1: each entry of files must be text"),
        ("tau = \n", "not valid TOML.*line 1"),
        ('methods = [{ algorithm = "rpw" }]', "instances is missing"),
        (SMALLEST.replace("*.txt", "P*.txt"), r"\[\[instances\]\] number 1: no file matches 'P\*"),
        (SMALLEST.replace("hill-climb", "hill-clim"), r"\[\[methods\]\] number 1: no algorithm"),
        (SMALLEST.replace('b"', 'b", grid = { patients = [1] }'), "no parameter 'patients'"),
        (SMALLEST.replace('b"', 'b", grid = { decoder.rule = [1] }'), "needs `decoder = "),
        (SMALLEST.replace('b"', 'b", grid = { patience = [1, 2] }, label = "x"'), "one method"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(planned, text, fault):
    with pytest.raises(InputError, match=f"study.toml: .*{fault}"):
        planned(text)


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ([], "name the algorithms"),
        (["-a", "rpw", "-o", "report.pdf"], "ends in one of"),
        (["-a", "rpw", "-O", "stations", "--mated-stations", 3], "is for type I"),
        (["-a", "rpw", "--rerun", "sa"], "matches none of: rpw"),
        (["study.toml"], "one experiment file alone"),
    ],
)
def test_faulty_flags_are_refused_before_any_run(talb, instances, tmp_path, flags, fault):
    with pytest.raises(InputError, match=fault):
        talb("compare", instances, "--store", tmp_path / "runs.sqlite", *flags)
    if (tmp_path / "runs.sqlite").exists():
        with open_store(tmp_path / "runs.sqlite") as store:
            assert not store.experiments()  # A plan is saved before its first run.


def test_a_budget_may_be_beyond_any_calendar(generated, capsys):
    report = talb_compare.compare(generated(9), "rpw", runs=2, cpu_limit=1e30)
    assert "2 to do, at most 2e+30 s" in capsys.readouterr().err
    assert all(run["stations"] for run in report.runs)


def test_python_may_give_an_empty_list_of_rules(generated):
    report = talb_compare.compare(generated(9), "rpw", runs=1, max_evaluations=1, rules=[])
    assert report.runs[0]["stations"]


@pytest.fixture
def annotated(tmp_path, instances):
    """An instance with a section that talb does not know, and a table with its precedence apart."""
    text = (instances / "G30.txt").read_text().replace("<end>", "<colours>\n1 red\n<end>")
    (tmp_path / "line.txt").write_text(text)
    (tmp_path / "tasks.csv").write_text("Task,Time\na,3\nb,4\n")
    (tmp_path / "order.csv").write_text("Task,Predecessors\na,\nb,a\n")
    return tmp_path


def test_the_reading_flags_apply_to_instances_and_to_a_whole_file(talb, annotated):
    (annotated / "study.toml").write_text(SMALLEST)
    for source in ([annotated / "line.txt", "-a", "rpw"], [annotated / "study.toml"]):
        flags = [*source, "--store", annotated / "runs.sqlite", "--dry-run"]
        with pytest.raises(InputError, match="--ignore-section"):
            talb("compare", *flags)
        assert "5 to do" in talb("compare", *flags, "--ignore-section", "colours").output


def test_a_file_has_the_reading_options_as_keys(annotated):
    (annotated / "study.toml").write_text("""
        mated_stations = 2
        methods = [{ algorithm = "rpw" }]
        instances = [
          { files = "line.txt", ignore_section = "colours" },
          { files = "tasks.csv", precedence = "order.csv", cycle_time = 7.5, one_sided = true },
        ]
    """)
    line, table = (
        case.problem for case in read_experiment(annotated / "study.toml", None, {}).cases
    )
    assert (line.mated_stations, table.cycle_time, table.precedence) == (2, 7.5, (("a", "b"),))
    assert {task.side for task in table.tasks} == {"L"}


def test_python_has_the_reading_options_blocks_and_rerun(annotated, generated, capsys):
    options = {"runs": 2, "max_evaluations": 1, "store": annotated / "runs.sqlite"}
    options |= {"ignore_section": ["colours"], "mated_stations": 3, "blocks": "repetitions"}
    for rerun in ([], "rpw"):
        report = talb_compare.compare([annotated / "line.txt"], "rpw", rerun=rerun, **options)
        assert "0 runs stored, 2 to do" in capsys.readouterr().err
    assert report.to_json()["statistics"]["blocks"]["kind"] == "repetitions"
    assert {run["mated_stations"] for run in report.runs} == {3}
    with pytest.raises(InputError, match="ignore_section is for files, and G9 is a Problem"):
        talb_compare.compare(generated(9), "rpw", **options)
    with pytest.raises(InputError, match="unknown key 'decoder'"):
        talb_compare.compare(generated(9), "rpw", decoder="first-fit")
