import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from talb_app._cli import talb

LINE = """Task,Side,Predecessors,Model Van,Model Bus,Option,Take rate
10,L,,50,90,,
20,L,10,20,25,Tow hitch,50%
30,R,,70,100,,
40,R,30,10,20,,50%
50,L,20,5,5,A/C,10%
Demand,,,2,1,,
"""
PLAN = "Task,Mated station,Side\n10,1,L\n20,1,L\n50,1,L\n30,1,R\n40,1,R\n"
ORDERS = """Customer,Order no.,Variant,Options,Qty
=1+1,007,Bus,tow hitch + A/C,3
<b>_x0041_</b>,B2,van,,4
[red]Lee,B3,Van,"A/C, Tow hitch",
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LINE)
    Path("plan.csv").write_text(PLAN)

    def run(*flags, orders=ORDERS, plan="plan.csv", overload="25%"):
        Path("orders.csv").write_text(orders, "utf-8")
        line = ["line.csv", plan, "--cycle-time", "100", "--overload", overload]
        return CliRunner().invoke(talb, ["sequence", *line, "--orders", "orders.csv", *flags])

    return run


def test_it_reports_the_stops_and_says_what_it_drew(run):
    done = run("--as-given", "--seed", "1")
    assert done.exit_code == 0, done.output
    assert "Bus after Bus (2)" in done.stdout
    assert "drawn with seed 1" in done.stderr
    report = json.loads(run("--as-given", "--seed", "1", "--json").stdout)
    assert report["sequence"] == ["007"] * 3 + ["B2"] * 4 + ["B3"]
    assert (report["stop_time"], report["stops"]) == (35, 2)


def test_orders_without_ids_go_by_their_row(run):
    done = run("--json", orders="Model,Tow hitch\nBus,x\nBus,x\nVan,\n")
    report = json.loads(done.stdout)
    assert report["sequence"] == [1, 3, 2]
    assert report["as_given"]["stop_time"] > report["stop_time"] == 0


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx"])
def test_a_written_sequence_reads_back_as_the_same_day(run, name):
    first = json.loads(run("--seed", "1", "--window", "5%", "--json", "-o", name).stdout)
    again = run("--as-given", "--seed", "2", "--window", "5%", "--json", "--orders", name)
    assert first["stop_time"] > 0
    for key in ("sequence", "stop_time", "drift"):
        assert json.loads(again.stdout)[key] == first[key]


def test_the_orders_own_columns_are_handed_on_as_text(run, sound_workbook):
    assert run("--as-given", "-o", "day.csv", "-o", "day.xlsx", "-o", "day.html").exit_code == 0
    headings, first, *rest = csv.reader(Path("day.csv").read_text("utf-8-sig").splitlines())
    assert headings[:6] == ["Build position", "Order no.", "Customer", "Variant", "Options", "Qty"]
    assert first[:7] == ["1", "007", "'=1+1", "Bus", "tow hitch + A/C", "1", "1 of 3"]
    assert len(rest) == 7
    assert {"=1+1", "007", "<b>_x0041_</b>"} <= set(sound_workbook("day.xlsx"))
    page = Path("day.html").read_text("utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "late on order 007" in page


@pytest.mark.parametrize(
    ("orders", "place", "cause"),
    [
        ("Model\nVan\nTram\n", "3", "the model 'Tram' is unknown; the line builds Van, Bus"),
        ("Model,Options\nVan,Sofa\n", "2", "the option 'Sofa' is unknown"),
        ("Id,Model\nA,Van\nB,Bus\nA,Bus\n", "4", "the order id A is repeated"),
        ("Id,Model\nA,Van\n,Bus\n", "3", "this order has no id"),
        ("Id,Model\nA,\n", "2", "it has no model"),
        ("Model,Quantity\nVan,1.5\n", "2", "the quantity '1.5' is no number of units"),
        ("Model,A/C\nVan,maybe\n", "2", "'maybe' is no mark"),
        ("Model,Quantity\n", "orders.csv", "there are no orders"),
        ("Model,Quantity\nVan,50001\n", "50,001", "talb takes up to 50,000"),
    ],
)
def test_bad_orders_get_a_sentence(run, orders, place, cause):
    done = run(orders=orders)
    before, found, _ = done.stderr.partition("Error: ")[2].partition(cause)
    assert (done.exit_code, found) == (2, cause), done.stderr
    assert place in before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--units", "5"], "either --orders FILE or --units N"),
        (["--window", "25"], "give a percentage"),
        (["--overload", "any"], "as in --window 50%"),
        (["--overload", "0%"], "plan.csv: the plan is not valid for this line"),
        (["--max-shift", "-1"], "0 or more"),
        (["--time-limit", "0"], "above 0"),
        (["-o", "orders.csv"], "this is an input"),
        (["-o", "day.svg"], "must be one of"),
    ],
)
def test_bad_flags_get_a_sentence(run, flags, cause):
    done = run(*flags)
    assert done.exit_code == 2
    assert cause in done.stderr


def test_a_plan_for_another_line_is_refused(run):
    Path("other.csv").write_text("Task,Mated station,Side\nA,1,L\nB,1,R\n")
    done = run(plan="other.csv")
    assert done.exit_code == 2
    assert "other.csv" in done.stderr.partition("Error: ")[2]


def test_a_line_on_which_every_truck_overruns_stops_in_every_sequence(run):
    Path("trucks.csv").write_text(
        'Task,Side,Predecessors,Model A,Model B\n10,L,,80,0\n20,R,,0,80\n30,L+R,"10,20",45,45\n'
    )
    Path("one.csv").write_text("Task,Mated station,Side\n10,1,L\n20,1,R\n30,1,L+R\n")
    line = ["trucks.csv", "one.csv", "--cycle-time", "100", "--overload", "25%"]
    assert "talb sequence" in CliRunner().invoke(talb, ["check", *line, "--json"]).stdout
    report = json.loads(
        CliRunner().invoke(talb, ["sequence", *line, "--units", "12", "--json"]).stdout
    )
    assert (report["status"], report["stop_time"], report["stops"]) == ("optimal", 275, 11)
