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
    end = next(float(box.get("x")) for box in boxes if box.get("fill") == _shapes.LIMIT)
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
        "Waits 20 s for task A": (0, 20),
        "B Brake: 0 s": (20, 20),
    }


def test_the_page_is_complete_and_needs_no_other_file(result, draw):
    page = Page(path := draw(result, ".html"))
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]
    assert set(re.findall(r"url\((.*?)\)", path.read_text("utf-8"))) == {"#waiting"}
    assert [tag for tag, _ in page.tags].count("section") == 2
    assert {"Tasks A and C share a station", "Station 1R", "80%", "75%"} <= set(page.text)
    details = json.loads(next(text for text in page.text if text.startswith("[{")))
    assert details[1]["before"] == [0]
    assert details[1]["timing"] == ["40 s, from 30 to 70", "0 s, from 20 to 20"]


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
