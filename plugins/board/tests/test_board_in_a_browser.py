"""A planner's jobs, in a real Chromium."""

import json
import shutil
import subprocess
import sys

import pytest

import talbcore

playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
expect = playwright.expect
expect.set_options(timeout=30_000)

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), ""
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
# A search may first have to compile its kernels.
SEARCH = 400_000


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def tab(browser):
    """Opens an address. No page may raise an error, or ask for anything but its own server."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, has_touch=True)
    errors, hosts = [], set()
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("request", lambda request: hosts.add(request.url.split("/")[2].split(":")[0]))

    def visit(url):
        page = context.new_page()
        page.goto(url)
        expect(page.locator("#app:visible, #welcome:visible")).to_be_visible()
        return page

    yield visit
    context.close()
    assert not errors
    assert hosts == {"127.0.0.1"}


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def lane(page, station):
    return page.locator(f'.lane[data-station="{station}"]')


def box(page, task):
    return page.locator(f'.task[data-task="{task}"]').first


def expect_tasks(page, station, tasks):
    expect(lane(page, station).locator(".task > span:first-child > b")).to_have_text(tasks)


def point(element, along=0.5):
    area = element.bounding_box()
    return area["x"] + along * area["width"], area["y"] + area["height"] / 2


def hold(page, task, over, along=0.85):
    page.mouse.move(*point(box(page, task)))
    page.mouse.down()
    page.mouse.move(*point(over, along), steps=2)
    expect(page.locator("#held")).to_contain_text("ends at")


def drop_files(page, files):
    script = """(files) => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of files) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""  # noqa: E501
    page.evaluate(script, [[name, list(data)] for name, data in files.items()])


def test_open_a_sheet_answer_its_question_and_fill_in_the_form(client, tab, cart):
    page = tab(client.url)
    drop_files(page, {"cart.csv": cart.replace("Predecessors", "Goes with").encode()})
    expect(page.locator("#dialog")).to_contain_text("talb has a question")
    button(page, "“Goes with” is the predecessors column").click()
    expect(page.locator(".notes")).to_contain_text("predecessors = 'Goes with'")
    button(page, "Next: the cycle time").click()
    page.get_by_label("Cycle time", exact=True).fill("1 min")
    page.get_by_label("Add a rule").select_option("change")
    page.get_by_label("Tool change: time").fill("4")
    button(page, "Apply").click()
    expect(page.locator("#verdict")).to_have_text("✓ The line is valid")
    expect(lane(page, "1L").locator(".end b")).to_have_text("58 s")
    expect(lane(page, "1L").locator(".setup")).to_have_count(2)
    expect(lane(page, "1R").locator(".wait")).to_have_attribute("title", "Waits 30 s for 10")

    drop_files(page, {"bad.csv": b"Task,Time\n1,5\n2,soon\n"})
    expect(page.locator(".messages")).to_contain_text("bad.csv, row 3")
    expect(page.locator("#name")).to_have_text("cart")


def test_the_demo_and_each_model_can_be_seen(client, tab):
    page = tab(client.url)
    button(page, "Try the demo").click()
    expect(box(page, "13")).to_contain_text("Engine")
    client.open("Task,Model A,Model B,Current station\n1,10,50,1L\nDemand,3,1,\n")
    expect(lane(page, "1L").locator(".end b")).to_have_text("20")
    button(page, "B 25%").click()
    expect(lane(page, "1L").locator(".end b")).to_have_text("50")


def test_a_line_that_may_not_keep_takt_gets_a_warning(client, tab):
    heading = "Task,Model A,Model B,Side,Predecessors,Current station\n"
    client.open(heading + '1,80,0,L,,1L\n2,0,80,R,,1R\n3,10,10,L,"1, 2",1L\n', overload="any")
    expect(tab(client.url).locator(".warning")).to_contain_text("may not keep takt")


def test_drag_a_task_see_the_faults_and_undo(client, tab):
    client.open()
    page = tab(client.url)
    hold(page, "50", lane(page, "1R"))
    expect(lane(page, "1R")).to_contain_text("too early: 40 at 2L comes first")
    expect(lane(page, "2L").locator(".slot")).to_have_count(1)
    page.mouse.up()
    expect_tasks(page, "1R", ["30", "50"])
    expect(page.locator(".faults")).to_contain_text("ahead of its predecessor 40")
    expect(box(page, "50").locator(".badge.fault")).to_have_text("!")
    expect(page.locator(".moves")).to_contain_text("2L → 1R")
    button(page, "Undo").click()
    expect_tasks(page, "1R", ["30"])
    button(page, "Redo").click()
    expect_tasks(page, "1R", ["30", "50"])


def test_move_and_reorder_by_keyboard(client, tab):
    client.open()
    page = tab(client.url)
    box(page, "50").focus()
    for key in ("Space", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect_tasks(page, "2R", ["60", "50"])
    expect(box(page, "50")).to_be_focused()
    for key in ("Space", "ArrowLeft", "Space"):
        page.keyboard.press(key)
    expect_tasks(page, "2R", ["50", "60"])
    page.keyboard.press("p")
    expect(box(page, "50").locator(".pin")).to_have_count(0)
    for _ in range(3):
        page.keyboard.press("Control+z")
    expect_tasks(page, "2L", ["40", "50"])


def test_a_finger_moves_a_task_along_thirty_mated_stations(client, tab):
    rows = [f"{n},20,{n // 2 + 1}{'LR'[n % 2]}" for n in range(60)]
    client.open("\n".join(["Task,Time,Current station", *rows]))
    page = tab(client.url)
    last = page.locator('.bar[data-station="30R"]')
    expect(last).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 1280
    touch = page.context.new_cdp_session(page)

    def finger(kind, *points):
        touches = [{"x": x, "y": y} for x, y in points]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    finger("touchStart", point(box(page, "4")))
    expect(page.locator("#held")).to_be_visible()
    finger("touchMove", point(box(page, "2")))
    finger("touchMove", point(last))
    expect(page.locator("#held")).to_contain_text("To 30R")
    finger("touchEnd")
    expect_tasks(page, "30R", ["59", "4"])
    expect(box(page, "4")).to_be_in_viewport()


def test_exchange_two_people(client, tab):
    client.open()
    page = tab(client.url)
    staff = "Name,Pace,Current station\nAna,,1L\nBen,,1R\nCem,,2L\nDee,50%,2R\nEva,,3L\n"
    button(page, "Settings").click()
    with page.expect_file_chooser() as chooser:
        button(page, "Choose a staff list…").click()
    chooser.value.set_files({"name": "staff.csv", "mimeType": "text/csv", "buffer": staff.encode()})
    expect(page.locator("#dialog")).to_contain_text("staff.csv")
    button(page, "Apply").click()
    button(page, "Station 3L Eva").click()
    page.get_by_label("Worker", exact=True).select_option("Dee")
    expect(lane(page, "2R").locator(".head")).to_contain_text("Eva")
    expect(lane(page, "3L").locator(".end b")).to_have_text("20 s")


def test_talb_finishes_around_pins_locks_and_closures(client, tab):
    client.open()
    page = tab(client.url)
    button(page, "Station 1L").click()
    button(page, "Lock").click()
    button(page, "Station 2R").click()
    button(page, "Close station").click()
    expect(lane(page, "2R")).to_have_class("lane side-R closed chosen")
    hold(page, "50", lane(page, "3R"))
    page.mouse.up()
    expect_tasks(page, "3R", ["50"])
    for decision, verdict in (("Leave it", "fault"), ("Take it", "valid")):
        page.locator("[data-key=repair]").click()
        expect(page.locator("#finish")).to_contain_text("talb would move 1 task", timeout=SEARCH)
        button(page, decision).click()
        expect(page.locator("#verdict")).to_contain_text(verdict)
    stations = client.stations()
    assert (stations["1L"], "2R" in stations, "50" in stations["3R"]) == (["10", "20"], False, True)

    before = client.state()["board"]["figures"]
    button(page, "Unpin all").click()
    page.get_by_label("For up to").select_option("3")
    page.locator("[data-key=level]").click()
    button(page, "Take it").click(timeout=SEARCH)
    after = client.state()["board"]["figures"]
    assert after["smoothness"] < before["smoothness"]
    assert after["stations"] <= before["stations"]


def test_a_search_shows_its_progress_and_can_be_stopped(client, tab, tmp_path):
    talbcore.write_problem(talbcore.generate(150, seed=1, models=3), path := tmp_path / "line.csv")
    client.open(path.read_text(), cycle_time="200")
    client.act("search", aim="best", seconds=3600)
    page = tab(client.url)
    expect(page.locator("#finish")).to_contain_text("Best so far", timeout=SEARCH)
    button(page, "Stop").click()
    expect(page.locator("#verdict")).to_have_text("✓ The line is valid", timeout=SEARCH)


def test_downloads_pass_talb_check_and_changed_sheets_print(client, tab, cart, tmp_path):
    client.open()
    figures = client.act("move", task="70", station="2L")["board"]["figures"]
    (tasks := tmp_path / "cart.csv").write_text(cart)
    page = tab(client.url)
    button(page, "Download").click()
    for title in ("Workbook", "Page", "JSON"):
        with page.expect_download() as download:
            page.locator(".offer b", has_text=title).click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert "1 task to move" in (tmp_path / "cart-plan.html").read_text()
    for plan in (tmp_path / "cart-plan.xlsx", tmp_path / "cart-plan.json"):
        problem = talbcore.read(tasks, from_plan=plan)
        line = talbcore.read_solution(plan, problem)
        assert talbcore.metrics(problem, line).efficiency == figures["efficiency"]
    words = [
        sys.executable,
        "-m",
        "talbcore",
        "check",
        tasks,
        tmp_path / "cart-plan.xlsx",
        "--json",
    ]
    verdict = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    assert (verdict["stations"], len(verdict["moves"])) == (figures["stations"], 1)

    page.evaluate("window.print = () => (window.hasPrinted = true); 0")
    page.get_by_text("Print the 1 that changed").click()
    assert page.evaluate("window.hasPrinted")
    page.emulate_media(media="print")
    expect(page.locator("#paper section:visible")).to_contain_text(["Inspect"])
    expect(page.locator("#app")).to_be_hidden()


def test_users_text_stays_text(client, tab):
    markup = "<img src=x onerror=document.title='run'>"
    client.open(f"Task,Name,Time,<i>,Current station\n<u>1,{markup},5,{markup},1L\n")
    page = tab(client.url)
    box(page, "<u>1").click()
    expect(page.locator(".card h2")).to_have_text(f"<u>1 {markup}")
    button(page, "Files").click()
    expect(page.locator(".notes")).to_contain_text("<i>")
    expect(page.locator("#app img, u, .notes i")).to_have_count(0)


def test_the_work_survives_a_reload_a_second_tab_and_a_killed_server(command, tab, cart, tmp_path):
    (path := tmp_path / "cart.csv").write_text(cart)
    process, client = command(path)
    page, second = tab(client.url), tab(client.url)
    box(second, "70").click()
    second.get_by_label("Station", exact=True).select_option("2R")
    expect_tasks(page, "2R", ["60", "70"])
    page.reload()
    expect_tasks(page, "2R", ["60", "70"])
    process.kill()
    expect(page.locator("#gone")).to_be_visible()
    page = tab(command(path)[1].url)
    expect_tasks(page, "2R", ["60", "70"])
    button(page, "Undo").click()
    expect_tasks(page, "3L", ["70"])
    assert path.read_text() == cart
