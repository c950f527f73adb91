"""Whom the server answers, and which files it reads."""

import json
import signal
import sqlite3

import pytest

from talb_board._server import MOST_BYTES
from talb_board._store import Store
from talbcore import InputError


def test_the_page_is_served_with_its_token(client):
    status, page = client.send("GET", client.path, headers={"Origin": client.url[:-7]})
    assert status == 200
    assert b"talb board" in page


@pytest.mark.parametrize("path", ["/", "/api/state", "/toke/api/state", "/tokens/", "/%C3%A9/"])
def test_a_request_without_the_token_is_refused(client, path):
    status, text = client.send("GET", path)
    assert status == 403
    assert b"token" in text


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "other.example:{port}"),
        ("Host", "127.0.0.1:1"),
        ("Origin", "http://other.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(client, header, value):
    body = json.dumps({"version": 1, "action": "demo", "arguments": {}})
    headers = {header: value.format(port=client.port)}
    status, text = client.send("POST", f"{client.path}api/act", body, headers)
    assert status == 403
    assert header.encode() in text
    assert client.state()["board"] is None


def test_an_upload_past_the_limit_is_refused(client):
    status, answer = client.call("upload?name=large.csv", bytes(MOST_BYTES + 1))
    assert status == 413
    assert "20 MB" in answer["messages"][0][0]


def test_a_form_cannot_name_a_file(client, cart, tmp_path):
    (other := tmp_path / "other.csv").write_text(cart)
    files = client.open()["form"]["files"]
    for option in ("precedence", "current", "from_plan", "staff", "path"):
        assert "cannot set" in client.refusal(
            "configure", files=files, options={option: str(other)}
        )
    for key in (str(other), "../../other.csv"):
        assert "not sent" in client.refusal("open", files={"tasks": key}, options={})


@pytest.mark.parametrize("where", ["reading", "settings"])
def test_a_plan_cannot_name_a_file(client, tmp_path, where):
    (arcs := tmp_path / "arcs.csv").write_text("From,To\n20,30\n")
    (staff := tmp_path / "staff.csv").write_text("Name,Count\nAna,any\n")
    files = client.open()["form"]["files"]
    plan = json.loads(client.download("json")[1])
    named = {"reading": {"precedence": str(arcs)}, "settings": {"staff": str(staff)}}
    plan["problem"][where], plan["format"] = named[where], 3
    files["plan"] = client.upload("plan.json", json.dumps(plan))
    refusal = client.refusal("open", files=files, options={})
    assert {"reading": "no such file", "settings": "staff"}[where] in refusal


def test_an_uploads_name_is_only_a_name(client, cart, tmp_path):
    assert client.upload("../../escaped.csv", cart).endswith("/escaped.csv")
    assert [path.parts[-4:-2] for path in tmp_path.rglob("escaped.csv")] == [("store", "files")]


def test_an_edit_of_an_earlier_state_is_refused(client):
    version = client.open()["version"]
    client.act("pin", task="10")
    assert client.call("act", {"version": version, "action": "undo", "arguments": {}})[0] == 409


def test_the_command_asks_the_readers_question_and_is_not_started_twice(command, tmp_path):
    (path := tmp_path / "two.csv").write_text("Task,Time,Standard time\n1,5,6\n2,x,\n")
    process, client = command(path)
    state = client.state()
    assert state["board"] is None
    assert "two.csv" in json.dumps(state["unopened"]["messages"])
    second, same = command(path)
    assert same.url == client.url
    assert second.wait() == 0
    process.send_signal(signal.SIGTERM)
    assert process.wait(30) in (0, 143)


def test_a_later_format_is_left_alone(tmp_path):
    Store(tmp_path).close()
    database = sqlite3.connect(tmp_path / "board.sqlite")
    database.execute("PRAGMA user_version = 2")
    database.close()
    with pytest.raises(InputError, match="format 2"):
        Store(tmp_path)
