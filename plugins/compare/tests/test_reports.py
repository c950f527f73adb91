"""What a report concludes from chosen results, and how each format shows it."""

import csv
import json
import re
from xml.etree import ElementTree

import attrs
import pytest
from pytest import approx  # noqa: PT013

import talb_compare
import talbcore
from talb_compare._storing.best_known import BestKnown, best_known
from talb_compare._storing.store import Outcome

FAILED = Outcome(status="failed", error="ValueError: oops\nTraceback")


def by_method(report, key):
    return {row["method"]: row[key] for row in report.summary}


def test_rpd_and_rdi_weigh_each_instance_once(stocked):
    report = talb_compare.report(stocked({"a": [[100, 110, 120], [200]], "b": [[110] * 3, [250]]}))
    assert by_method(report, "mean_rpd") == approx({"a": (10 + 0) / 2, "b": (10 + 25) / 2})
    assert by_method(report, "min_rpd") == approx({"a": 0, "b": 17.5})
    assert by_method(report, "max_rpd") == approx({"a": 10, "b": 17.5})
    assert by_method(report, "sd_rpd") == approx({"a": 10, "b": 0})
    assert "The runs of b never differ" in repr(report)
    assert by_method(report, "mean_rdi") == approx({"a": 25, "b": 75})
    assert by_method(report, "mean_rank") == approx({"a": 1.25, "b": 1.75})


def test_the_bound_is_in_the_users_units_and_type_one_counts_stations(stocked):
    tasks = [talbcore.Task(task, "2.5") for task in range(16)]
    problems = [talbcore.Problem(tasks, mated_stations=4), talbcore.Problem(tasks, cycle_time=10)]
    report = talb_compare.report(stocked({"a": [[6], [10]]}, problems), reference="bound")
    assert [run["rpd"] for run in report.runs] == approx([100 * (6 - 5) / 5, 100 * (8 - 4) / 4])


def test_a_failure_is_shown_and_never_helps_a_method(stocked):
    report = talb_compare.report(stocked({"lucky": [[100, FAILED]] * 6, "sound": [[150, 150]] * 6}))
    assert by_method(report, "failed") == {"sound": 0, "lucky": 6}
    assert report.summary[0]["method"] == "sound"
    assert report.verdict.startswith("sound is significantly better than lucky")
    assert re.search(r"lucky +0\.00\*", repr(report))
    assert "failed: ValueError: oops" in repr(report)


def test_unfinished_and_infeasible_instances_are_left_out_by_name(stocked):
    none = Outcome(status="infeasible")
    report = talb_compare.report(
        stocked({"a": [[100], [900], [none]], "b": [[110], [None], [none]]})
    )
    assert by_method(report, "mean_rpd") == approx({"a": 0, "b": 10})
    notes = " ".join(report.to_json()["notes"])
    assert "1 run still to do" in notes
    assert "2 runs proved that no line exists" in notes
    assert "leave out G11 and G12" in notes


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"a": [[9]]}, "only one method"),
        ({"a": [[None]], "b": [[None]]}, "too little data to tell: no paired run"),
        ({"a": [[9]] * 7, "b": [[9]] * 7}, "the methods tie"),
        ({"a": [[9]] * 7, "b": [[9]] * 2 + [[8]] * 5}, "too little data .* differ on 5 of 7"),
        ({"a": [[9], [7]] * 4, "b": [[8]] * 8}, "No method is significantly better"),
        ({"a": [[9] * 6], "b": [[8] * 6]}, "b is significantly better than a .*6 paired runs"),
        ({"a": [[7]] * 8, "b": [[7]] * 8, "c": [[9]] * 8}, "better than c, but not than b"),
    ],
)
def test_the_verdict(stocked, tmp_path, table, words):
    report = talb_compare.report(stocked(table))
    assert re.search(words, report.verdict)
    report.write(tmp_path / "report.md")
    assert report.verdict in (tmp_path / "report.md").read_text("utf-8")
    json.dumps(report.to_json(), allow_nan=False)


def test_the_summary_names_the_parts_that_all_methods_had(stocked):
    shown = repr(talb_compare.report(stocked({"a": [[9]], "b": [[8]]})))
    assert "the encoding soe, the decoder first-fit and the objective cycle-time" in shown
    assert "differ in" not in shown


def test_the_kinds_of_block(stocked):
    store = stocked({"a": [[10, 10, 10], [20, 20]], "b": [[11, 12, 9], [19, 21]]})
    kinds = ("instances", "runs", "repetitions")
    reports = [talb_compare.report(store, blocks=kind) for kind in kinds]
    assert [one.to_json()["statistics"]["blocks"]["count"] for one in reports] == [2, 5, 2]
    assert [by_method(one, "mean_rank")["a"] for one in reports] == approx([1.25, 1.4, 1])


def test_a_trace_gives_the_result_at_a_smaller_budget(stocked):
    trace = [[0, 0, 10, 150, 4, 8], [0, 0, 25, 120, 4, 8], [0, 0, 26, 100, 4, 8]]
    run = Outcome(status="optimal", cycle_time=100, mated_stations=4, stations=8, trace=trace)
    store = stocked({"a": [[run]]}, amounts=(5, 24, 25, 100))
    assert re.search(r"a +– +50\.00 +20\.00 +0\.00", repr(talb_compare.report(store)))
    early = [talb_compare.report(store, at=share).runs[0] for share in (0.05, 0.25, 0.26)]
    assert [(one["status"], one["cycle_time"]) for one in early] == [
        ("unknown", None),
        ("feasible", 120),
        ("optimal", 100),
    ]
    assert [one["evaluations_to_best"] for one in early] == [None, 25, 26]


def test_a_run_that_beats_the_best_known_is_flagged(stocked, generated, monkeypatch):
    monkeypatch.setitem(best_known(), generated(10).fingerprint, BestKnown(100, None, False, "x"))
    report = talb_compare.report(stocked({"a": [[99, 100]]}, [generated(10, "renamed")]))
    assert [(run["beats_best_known"], run["rpd"]) for run in report.runs] == [
        (True, -1),
        (False, 0),
    ]
    assert "best known value is beaten on renamed" in repr(report)
    assert BestKnown(6, 4, False, "").is_beaten_by(6, 3)
    assert not BestKnown(6, 3, False, "").is_beaten_by(5, 4)


def test_the_best_known_values_are_found_by_content(benchmarks, needed):
    with needed(benchmarks / "reference.csv").open() as rows:
        for row in csv.DictReader(rows):
            if "P1000" not in row["instance"]:
                one_sided = row["instance"].startswith("one-sided")
                problem = talbcore.read(benchmarks / row["instance"], one_sided=one_sided)
                shuffled = attrs.evolve(problem, tasks=problem.tasks[::-1], name="other")
                assert best_known()[shuffled.fingerprint].value <= int(row["best"]), row


def test_names_stay_text_in_every_format(stocked, talb, tmp_path):
    name = "=<b>[red]$\\x_|%\x1b"
    store = stocked(
        {name: [[10 + row % 3] for row in range(7)], "_b": [[20 + row] for row in range(7)]}
    )
    files = {kind: tmp_path / f"report.{kind}" for kind in ("html", "md", "tex", "csv", "json")}
    shown = talb("report", store, *(f"--output={path}" for path in files.values())).output
    text = {kind: path.read_text("utf-8") for kind, path in files.items()}
    assert name[:-1] in shown
    assert "\x1b" not in shown
    assert "=&lt;b&gt;[red]" in text["html"]
    assert "<b>" not in text["html"]
    assert re.findall(r'(?:src|href)="([^#].{9})', text["html"]) == ["data:image"] * 4
    assert r"=\<b\>\[red\]\$\\x\_\|%" in text["md"]
    assert r"=$<$b$>${[}red{]}\$\textbackslash{}x\_$|$\%" in text["tex"]
    assert text["tex"].isascii()
    assert next(csv.DictReader(text["csv"].splitlines()))["method"].startswith("'=<b>")
    assert json.loads(text["json"])["runs"][0]["method"] == name


def test_wide_tables_are_split_without_losing_a_figure(stocked, talb):
    table = {f"method-{number}": [[1000 + number], [2000 + number]] for number in range(18)}
    shown = talb("report", stocked(table)).output
    assert "(continued)" in shown
    assert all(f"{2000 + number}.00" in shown for number in range(18))


def test_figures_and_best_lines_are_exported(undisturbed, instances, talb, tmp_path):
    talb("report", undisturbed.store, "--figures", tmp_path, "--lines", tmp_path)
    assert ElementTree.parse(tmp_path / "convergence.svg").getroot().tag.endswith("svg")
    problem = talbcore.read(instances / "G30.txt")
    line = talbcore.read_solution(tmp_path / "G30.line.json", problem)
    assert talbcore.check(problem, line) == []
    found = [run["cycle_time"] for run in undisturbed.printed["runs"] if run["instance"] == "G30"]
    assert line.cycle_time == min(found) < max(found)


def test_an_unknown_experiment_is_refused_with_those_there_are(stocked):
    with pytest.raises(talbcore.InputError, match=r"no experiment other\. It holds: trial"):
        talb_compare.report(stocked({"a": [[9]]}), "other")


def test_a_referee_finds_scatter_effects_times_and_labels(stocked, tmp_path):
    def run(value, seconds):
        line = {"cycle_time": value, "mated_stations": 4, "stations": 8}
        trace = [[0, 0, 1, 99, 4, 8], [9, seconds, 70, value, 4, 8]]
        return Outcome(status="feasible", trace=trace, **line)

    table = {"a": [[run(10, 1), run(12, 2)]] * 7, "c": [[40, 41]] * 7}
    table["b"] = [[20 + row, 24 + row] for row in range(7)]
    report = talb_compare.report(stocked(table))
    assert by_method(report, "cpu_seconds_to_best")["a"] == 1.5
    report.write(tmp_path / "report.tex")
    text = (tmp_path / "report.tex").read_text()
    for words in ("b SD", "& 2.83 ", "& 1.500 ", "0.047 (1.00)", "Kendall's W = 1.00", r"$\eta$"):
        assert words in text
    assert "never differ" not in text
    labels = re.findall(r"\\label\{(tab:[a-z0-9-]+)\}", text)
    assert len(set(labels)) == text.count(r"\begin{longtable}")
    assert "tab:trial-cycle-time-by-instance" in labels
