import json
import re
import subprocess
import sys
from decimal import Decimal
from html.parser import HTMLParser
from xml.etree import ElementTree

import attrs
import matplotlib.image
import pytest

import talbcore
from talb_gantt import _shapes
from talb_gantt._colours import colourings
from talbcore import Placement, Problem, Solution, Task

SVG = "{http://www.w3.org/2000/svg}"
NASTY = "<b>=1+1</script>[red] $\\x$ & \"'\x07"
LINE = Problem(
    [Task("A", (30, 20), "L", "Axle"), Task("B", (40, 0), "R", "Brake"), Task("C", (50, 60))],
    [("A", "B")],
    cycle_time=100,
    together=[("A", "C")],
    models=("Van", "Bus"),
    demands=(3, 1),
    unit="s",
)
PLACES = (
    Placement("A", 1, "L", (0, 0)),
    Placement("C", 1, "L", (30, 20)),
    Placement("B", 1, "R", (30, 20)),
)


def solved(problem):
    return talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=50)


@pytest.fixture(scope="module")
def result():
    return attrs.evolve(solved(LINE), solution=Solution(100, PLACES))


@pytest.fixture
def draw(tmp_path):
    def draw(result, suffix):
        talbcore.write(result, path := tmp_path / f"line{suffix}")
        return path

    return draw


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text.append(data)


def spans(path):
    """Where each titled box first lies, in hundredths of the way from 0 to the cycle line."""
    boxes = list(ElementTree.parse(path).iter(f"{SVG}rect"))
    titled = [(box.findtext(f"{SVG}title"), box) for box in boxes if len(box)]
    limits = (box for box in boxes if box.get("fill") == _shapes.LIMIT and not box.get("rx"))
    end = float(next(limits).get("x"))
    start = min(float(box.get("x")) for _, box in titled)
    found = {}
    for title, box in titled:
        left = float(box.get("x"))
        edges = (left, left + float(box.get("width")))
        found.setdefault(title, tuple(round(100 * (x - start) / (end - start)) for x in edges))
    return found


def test_tasks_and_waiting_are_drawn_to_scale_for_each_model(result, draw):
    assert spans(draw(result, ".svg")) == {
        "A Axle: 30 s": (0, 30),
        "C: 50 s": (30, 80),
        "Waits 30 s for task A": (0, 30),
        "B Brake: 40 s": (30, 70),
        "A Axle: 20 s": (0, 20),
        "C: 60 s": (20, 80),
        "B Brake: not on this model": (20, 20),
    }


def test_the_page_is_complete_and_needs_no_other_file(result, draw):
    page = Page(path := draw(result, ".html"))
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]
    assert set(re.findall(r"url\((.*?)\)", path.read_text("utf-8"))) == {"#waiting"}
    assert [tag for tag, _ in page.tags].count("section") == 2
    assert {"Tasks A and C share a station", "Station 1R", "80%", "75%"} <= set(page.text)
    details = json.loads(next(text for text in page.text if text.startswith("[{")))
    assert details[1]["before"] == [0]
    assert details[1]["timing"] == ["40 s, from 30 to 70", "not on this model"]


def test_the_png_shows_what_the_svg_does(result, draw):
    pixels = matplotlib.image.imread(draw(result, ".png"))
    root = ElementTree.parse(draw(result, ".svg")).getroot()
    assert pixels.shape[1] == 2 * int(root.get("width"))
    checked = 0
    for group in root.iter(f"{SVG}g"):
        left, top = map(float, re.findall(r"[\d.]+", group.get("transform")))
        for box in group.iterfind(f"{SVG}rect[@data-task][@height='40']"):
            x, y = left + float(box.get("x")) + 4, top + float(box.get("y")) + 4
            colour = bytes(round(255 * part) for part in pixels[int(2 * y), int(2 * x), :3])
            assert f"#{colour.hex()}" == box.get("fill")
            checked += 1
    assert checked == 5


def test_text_stays_text(result, draw):
    tasks = [Task(NASTY, (1, 1), "L", NASTY), Task("B", (1, 1))]
    problem = Problem(
        tasks, cycle_time=2, fixed=[(NASTY, 1, "L")], models=(NASTY, "B"), name=NASTY, unit="<i>"
    )
    hostile, shown = solved(problem), NASTY.replace("\x07", " ")
    assert ElementTree.parse(draw(hostile, ".svg")).findtext(f"{SVG}title") == shown
    page = Page(draw(hostile, ".html"))
    assert shown in page.text
    assert {tag for tag, _ in page.tags} <= {tag for tag, _ in Page(draw(result, ".html")).tags}
    assert json.loads(next(text for text in page.text if text.startswith("[{")))[0]["id"] == NASTY
    assert draw(hostile, ".png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("time", [Decimal("0.000002"), Decimal("0.75"), 10**9])
def test_a_one_sided_line_at_any_scale(draw, time):
    problem = Problem([Task("A", time, "L"), Task("B", time, "L")], mated_stations=2)
    path = draw(solved(problem), ".svg")
    assert spans(path) == {f"A: {time}": (0, 100), f"B: {time}": (0, 100)}
    assert "Right" not in path.read_text("utf-8")


def test_importing_the_plugin_loads_no_drawing_library():
    code = "import sys, talb_gantt; sys.exit(bool({'matplotlib', 'jinja2'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def data(page):
    """What the page's script is given: the tasks, and the colourings."""
    return [json.loads(text) for text in page.text if text.startswith(("[{", "[]"))]


def blocks(path):
    """(task number, height, outline) of each block of the load charts."""
    return [
        (int(box["data-task"]), float(box["height"]), box.get("stroke"))
        for tag, box in Page(path).tags
        if tag == "rect" and "data-task" in box and "rx" not in box
    ]


def rebalanced(result, tasks, current, places, rules=()):
    problem = talbcore.amend(Problem(tasks, cycle_time=100), current=current, rules=rules)
    line = Solution(100, tuple(Placement(*place, (start,)) for *place, start in places))
    return attrs.evolve(result, problem=problem, solution=line, goals={"moves": 1.0})


@pytest.fixture
def change(result):
    """Today's mated station 2 is dropped, its task B moves, N is new and X is gone."""
    tasks = [
        Task("A", 60, name=NASTY, data={"Value": "VA", NASTY: 2}),
        Task("B", 30, data={"Value": "waste", NASTY: 3}),
        Task("C", 80, data={"Value": "va"}),
        Task("D", 70, data={"Value": NASTY}),
        Task("N", 10),
    ]
    current = [("A", 1, "L"), ("B", 2, "R"), (NASTY, 2, "L"), ("C", 3, "L"), ("D", 3, "L")]
    places = [("A", 1, "L", 0), ("B", 1, "L", 60), ("C", 2, "L", 0), ("D", 2, "R", 0)]
    limit = talbcore.registry().create("rule", "limit", column=NASTY, most=5)
    return rebalanced(result, tasks, current, [*places, ("N", 2, "R", 70)], [limit])


def test_before_and_after_are_stacked_on_one_scale(change, draw):
    stacked = blocks(draw(change, ".html"))
    assert [task for task, _, _ in stacked] == [0, 1, 2, 3, 0, 1, 2, 3, 4]
    assert {task for task, _, outline in stacked if outline} == {1, 3, 4}
    times = [change.problem.tasks[task].times[0] for task, _, _ in stacked]
    assert [height + 1 for _, height, _ in stacked] == pytest.approx([2.1 * t for t in times])


def test_the_moves_and_todays_faults_are_listed(change, draw):
    texts = [text.text for text in ElementTree.parse(draw(change, ".svg")).iter(f"{SVG}text")]
    assert {
        "2 tasks to move",
        "B: 2R → 1L",
        "D: 3L → 3R (renumbered 2R)",
        "N: new → 3R (renumbered 2R)",
        "Renumbered: mated station 3, now 2",
        "Task D at station 3L ends at 150, after the cycle time 100",
        "Latest finish: 150 → 90",
        "Efficiency (%): 53.3 → 83.3",
    } <= set(texts)
    page = Page(draw(change, ".html"))
    assert {
        "2 tasks to move",
        "3R (renumbered 2R)",
        "removed",
        "New here, from old 2R",
        "53.3",
    } <= set(page.text)
    assert [tag for tag, _ in page.tags].count("script") == 3


def test_loads_can_be_coloured_by_any_column(change, draw):
    _, (labels, numbers) = data(Page(draw(change, ".html")))
    assert [(label, *shares) for _, label, shares in labels["key"]] == [
        ("VA", "56%"),
        ("waste", "12%"),
        (NASTY, "28%"),
        ("(blank)", "4%"),
    ]
    assert labels["fills"] == [labels["key"][index][0] for index in (0, 1, 0, 2, 3)]
    assert [label for _, label, _ in numbers["key"]] == ["2", "3", "(blank)"]


@pytest.mark.parametrize(
    ("label", "like"),
    [
        ("necessary non-value-added", "NNVA"),
        ("Non-value-added but necessary", "NNVA"),
        ("NVA (required)", "NNVA"),
        ("Non-value-added", "NVA"),
        ("Non-value-added, not necessary", "NVA"),
    ],
)
def test_a_class_of_value_has_its_colour_in_any_wording(label, like):
    tasks = [Task(text, 1, data={"Value": text}) for text in (label, like)]
    (colouring,) = colourings(Problem(tasks))
    assert len(set(colouring["fills"])) == 1


def test_a_rule_marks_the_tasks_that_it_concerns(change, draw):
    page = Page(draw(change, ".html"))
    tasks, _ = data(page)
    assert [len(task["notes"]) for task in tasks] == [1, 1, 0, 0, 0]
    assert tasks[0]["notes"] == [f"Rule limit: column {NASTY}, most 5"]
    assert tasks[1]["data"] == [["Value", "waste"], [NASTY, "3"]]
    assert "sum 5" in page.text


def test_a_long_line_keeps_every_task_in_its_loads(result, draw):
    tasks = [Task(str(n), 50, data={"Code": f"c{n}", "Size": n}) for n in range(200)]
    places = [(str(n), n // 4 + 1, "LR"[n // 2 % 2], n % 2 * 50) for n in range(200)]
    path = draw(rebalanced(result, tasks, [place[:3] for place in places], places), ".html")
    assert sorted(task for task, _, _ in blocks(path)) == sorted(2 * [*range(200)])
    assert [len(colouring["key"]) for colouring in data(Page(path))[1]] == [11, 5]


def test_an_invalid_line_is_never_shown_as_valid(tmp_path):
    line = Solution(100, (PLACES[0], Placement("C", 1, "L", (75, 20)), PLACES[2]))
    for name in ("svg", "html", "png"):
        writer = talbcore.registry().create("writer", name)
        writer.write_invalid(LINE, line, talbcore.faults(LINE, line), tmp_path / f"line.{name}")
    assert spans(tmp_path / "line.svg")["C: 50 s"] == (75, 125)
    page = Page(tmp_path / "line.html")
    assert "NOT VALID: this line has 1 fault. 3 tasks, 2 models." in page.text
    assert not re.search("all met|Proven|efficiency", "".join(page.text))
    assert {task for task, _, outline in blocks(tmp_path / "line.html") if outline} == {2}


def test_the_page_opens_on_the_model_at_fault(tmp_path):
    line = Solution(100, (PLACES[0], Placement("C", 1, "L", (30, 45)), PLACES[2]))
    writer = talbcore.registry().create("writer", "html")
    writer.write_invalid(LINE, line, talbcore.faults(LINE, line), path := tmp_path / "line.html")
    assert [nav["data-first"] for tag, nav in Page(path).tags if tag == "nav"] == ["1"]


@pytest.fixture
def everything(result, tmp_path):
    tasks = [
        Task("A", (40, 70), data={"At": 0}),
        Task("B", (20, 30), data={"At": 5}),
        Task("C", (10, 10), crew=2),
        Task("D", (30, 30)),
    ]
    rows = [("A", 1, "L"), ("B", 1, "L"), ("C", 2, "L+R"), ("D", 3, "L")]
    problem = talbcore.amend(
        Problem(tasks, cycle_time=100, models=("Van", "Bus"), demands=(3, 1), overload="25%"),
        rules="walk:column=At,pace=2",
        current=rows,
        lock="1L",
        close="3R",
        at_most={"smoothness": 99},
    )
    (path := tmp_path / "rows.csv").write_text(
        "Task,Mated station,Side\n" + "".join("{},{},{}\n".format(*row) for row in rows)
    )
    return attrs.evolve(result, problem=problem, solution=talbcore.read_solution(path, problem))


def test_setups_are_blocks_of_their_own_and_the_average_comes_first(everything, draw):
    problem = attrs.evolve(
        everything.problem, current=(), then=(), rules=everything.problem.rules[:1]
    )
    found = spans(draw(attrs.evolve(everything, problem=problem), ".svg"))
    assert found["A: 47.5"][0] == 0
    assert found["Set-up for task B: 10"] == pytest.approx((47.5, 57.5), abs=0.6)
    assert found["Set-up for the next product: 10"] == (80, 90)


def test_the_page_shows_overloads_locks_caps_and_tasks_for_two(everything, draw):
    page = Page(draw(everything, ".html"))
    assert {
        "limit 125",
        "1L (120)",
        "locked",
        "closed",
        "Closed: 3R",
        "Done by both workers together",
        "Goal smoothness is at most 99",
    } <= set(page.text)
    assert [nav["data-first"] for tag, nav in page.tags if tag == "nav"] == ["2"]
    assert [tag for tag, _ in page.tags].count("article") == 4
    assert data(page)[0][2]["station"] == "2L+R"
    timing = everything.to_json()["timing"]
    assert [(row["model"], row["end"]) for row in timing[:3]] == [(0, 80), (1, 120), (None, 90)]


def test_long_cells_of_a_sheet_are_given_room_for_several_words(result, draw):
    tasks = [attrs.evolve(t, data={"Hint": "Hold it with both hands", "At": 1}) for t in LINE.tasks]
    text = draw(attrs.evolve(result, problem=attrs.evolve(LINE, tasks=tasks)), ".html").read_text(
        "utf-8"
    )
    assert re.findall(r'<td class="prose">([^<]*)', text) == ["Hold it with both hands"] * 3
    assert re.search(r"\.prose { min-width: \d\dem", text)
