import contextlib
import http.client
import json
import os
import socket
import subprocess
import sys
import threading
from urllib.parse import quote, urlsplit

import pytest
import uvicorn

from talb_board._board import Board
from talb_board._server import application
from talb_board._store import Store

CART = """Task,Name,Time (s),Side,Predecessors,Tool,Current station
10,Frame,30,E,,hoist,1L
20,Left wheel,20,L,10,wrench,1L
30,Right wheel,20,R,10,wrench,1R
40,Seat,25,E,10,drill,2L
50,Handle,15,E,40,drill,2L
60,Lamp,20,E,30,wrench,2R
70,Inspect,10,E,"20, 50, 60",,3L
"""


class Client:
    """Talks to a board as its page does."""

    def __init__(self, url):
        self.url, parts = url, urlsplit(url)
        self.port, self.path = parts.port, parts.path

    def send(self, method, path, body=None, headers=None):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()

    def call(self, name, body=None):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        status, answer = self.send(
            "GET" if body is None else "POST", f"{self.path}api/{name}", data
        )
        return status, json.loads(answer)

    def state(self):
        return self.call("state")[1]

    def upload(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        return self.call(f"upload?name={quote(name)}", data)[1]["key"]

    def attempt(self, action, **arguments):
        body = {"version": self.state()["version"], "action": action, "arguments": arguments}
        return self.call("act", body)

    def act(self, action, **arguments):
        status, answer = self.attempt(action, **arguments)
        assert status == 200, answer
        return answer

    def refusal(self, action, **arguments):
        before = self.state()
        status, answer = self.attempt(action, **arguments)
        assert status in (400, 422)
        assert self.state() == before
        return json.dumps(answer["messages"], ensure_ascii=False)

    def open(self, text=CART, name="cart.csv", **options):
        files = {"tasks": self.upload(name, text)}
        return self.act("open", files=files, options={"cycle_time": "60"} | options)

    def download(self, suffix):
        return self.send("GET", f"{self.path}api/download?as={suffix}")

    def stations(self):
        stations = self.state()["board"]["stations"]
        return {s["id"]: [x[0] for x in s["cycles"][0]["steps"]] for s in stations if s["cycles"]}


@pytest.fixture
def cart():
    return CART


@pytest.fixture
def client(tmp_path):
    """A board that is served from a thread of this process."""
    store = Store(tmp_path / "store")
    board = Board(store)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        app = application(board, "token", port)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        yield Client(f"http://127.0.0.1:{port}/token/")
        board.stop()
        server.should_exit = server.force_exit = True
        thread.join()
    store.close()


@pytest.fixture
def command(tmp_path):
    """Runs `talb board`, and gives the process and a client."""
    processes = []

    def start(*arguments):
        words = [sys.executable, "-m", "talbcore", "board", *map(str, arguments), "--no-browser"]
        environment = os.environ | {"TALB_BOARD_FOLDER": str(tmp_path / "boards")}
        process = subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment)
        processes.append(process)
        return process, Client(process.stdout.readline().split()[-1])

    yield start
    for process in processes:
        process.kill()
        process.communicate()
