"""What the board makes of edits, without a browser."""

import json
import random
from pathlib import Path

import pytest

import talbcore
from talb_board._messages import in_parts
from talb_board._places import places
from talb_board._work import Source, Work, from_text, rows_of, to_text

TABLES = Path(__file__).parents[2] / "tables" / "tests" / "data"


def test_the_demo_is_valid(client):
    board = client.act("demo")["board"]
    assert board["is_valid"]
    assert board["has_running_line"]


@pytest.mark.parametrize("seed", range(3))
def test_a_slot_is_offered_just_where_the_checker_finds_no_fault(seed):
    problem = talbcore.generate(14, seed=seed, order_strength=0.3, cycle_time=10_000)
    rng = random.Random(seed)
    order = [problem.tasks[n] for n in problem.arrays.topological_order]
    rows = [
        (task.id, 1 + n // 5, rng.choice("LR") if task.side == "E" else task.side)
        for n, task in enumerate(order)
    ]
    work = Work("", Source({}), line=talbcore.timed_line(problem, rows))
    assert from_text(to_text(work)) == work
    for task in order:
        others = [row for row in rows_of(work.line) if row[0] != task.id]
        ids = [row[0] for row in others]
        for station, place in places(problem, work, task.id).items():
            for slot, at in enumerate([*map(ids.index, place.tasks), len(ids)]):
                line = talbcore.timed_line(
                    problem, [*others[:at], (task.id, *station), *others[at:]]
                )
                assert (slot in place.slots) == (not talbcore.check(problem, line))


def test_a_task_for_two_moves_on_both_sides(client, cart):
    client.open(cart.replace("Inspect,10,E", "Inspect,10,L+R"))
    board = client.act("move", task="70", station="2R")["board"]
    assert client.stations()["2L"] == ["40", "50", "70"]
    assert client.stations()["2R"] == ["60", "70"]
    assert board["is_valid"]
    client.act("lock", station="2L")
    assert "2L is locked" in client.refusal("move", task="70", station="3R")


def test_a_task_that_goes_home_is_no_longer_pinned(client):
    client.open()
    for station, is_pinned in (("3R", True), ("2R", False)):
        tasks = client.act("move", task="60", station=station)["board"]["tasks"]
        assert tasks[5]["is_pinned"] == is_pinned


def test_pins_that_contradict_each_other_are_named(client):
    client.open()
    client.act("lock", station="1L")
    client.act("move", task="60", station="3R")
    client.act("move", task="70", station="1R")
    news = client.act("search", aim="repair", seconds=1)["news"]
    assert news[0].startswith("The pins cannot hold")
    assert "60" in news[0]
    assert "70" in news[0]


def test_an_emptied_mated_station_can_be_removed(client):
    client.open()
    client.act("move", task="70", station="4L")
    assert "still has tasks" in client.refusal("remove", number=2)
    client.act("remove", number=3)
    assert client.stations()["3L"] == ["70"]


def test_next_weeks_list_keeps_the_line_and_the_settings(client, cart):
    form = client.open()["form"]
    client.act("move", task="70", station="2L")
    later = cart.replace("20, 50, 60", "20, 50").replace("60,Lamp", "80,Bell")
    files = {"tasks": client.upload("later.csv", later)}
    board = client.act("configure", files=files, options=form["options"])["board"]
    assert client.stations()["2L"] == ["40", "50", "70"]
    assert "2R" not in client.stations()
    assert (board["cycle_time"], board["is_valid"], board["faults"]) == (60, False, [])


@pytest.mark.parametrize("suffix", ["xlsx", "json"])
def test_a_download_opens_again_with_all_its_settings(client, cart, suffix):
    rule = {"name": "change", "parameters": {"column": "Tool", "time": 2.0}}
    form = client.open(rules=[rule], cycle_time="70", column=["ignore=Name"])["form"]
    staff = client.upload("staff.csv", "Name,Count\nAna,1\nTemp,any\n")
    client.act("configure", files=form["files"] | {"staff": staff}, options=form["options"])
    for station in client.stations():
        client.act("assign", station=station, name="Temp")
    client.act("assign", station="2R", name="Ana")
    before = client.act("close", station="3R")
    plan = client.upload(f"plan.{suffix}", client.download(suffix)[1])
    after = client.act("open", files={"tasks": form["files"]["tasks"], "plan": plan}, options={})
    assert after["form"]["options"] == before["form"]["options"]
    assert after["board"] == before["board"]


def test_a_line_with_faults_is_only_downloaded_as_a_page(client):
    client.open()
    client.act("move", task="70", station="1L")
    assert client.download("xlsx")[0] == 422
    assert b"ahead of its predecessor" in client.download("html")[1]


def test_settings_that_cannot_hold_leave_the_work_as_it_was(client):
    files = client.open()["form"]["files"]
    assert "cart.csv" in client.refusal("configure", files=files, options={"cycle_time": "20"})
    assert "whole" in client.refusal("configure", files=files, options={"mated_stations": "2.5"})


def test_flags_become_choices():
    parts = in_parts("choose with --sheet 'It'\"'\"'s old' or --time-column No. or --header-row 3.")
    choices = [(part["option"], part["value"]) for part in parts if isinstance(part, dict)]
    assert choices == [("sheet", "It's old"), ("time_column", "No."), ("header_row", "3")]


@pytest.mark.skipif(not TABLES.exists(), reason="needs the tables plugin's sample files")
def test_each_choice_that_the_reader_offers_is_one_that_it_takes(client):
    tried = 0
    for path in sorted(TABLES.glob("*/*.*")):
        files = {"tasks": client.upload(path.name, path.read_bytes())}
        messages = client.attempt("open", files=files, options={})[1].get("messages", [])
        for parts in messages:
            assert not [part for part in parts if isinstance(part, str) and " --" in part]
            for choice in (part for part in parts if isinstance(part, dict)):
                repeats = client.call("catalogue")[1]["reading"][choice["option"]]["repeats"]
                options = {choice["option"]: [choice["value"]] if repeats else choice["value"]}
                later = client.attempt("open", files=files, options=options)[1].get("messages", [])
                assert parts not in later
                assert "there is no" not in json.dumps(later)
                tried += 1
    assert tried >= 8
