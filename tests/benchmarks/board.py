"""How soon the board answers a move: from sending it to having the whole new state, over HTTP.

    python tests/benchmarks/board.py [TASKS PLAN]

Without files it measures a generated line of 1,000 tasks and three models, under three rules and
an overload. Each move takes a random task to a random allowed station, and is undone.
"""

import http.client
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import attrs
import psutil

import talbcore

MOVES = 60
RULES = ["walk:column=Metres,pace=1.2", "change:column=Tool,time=5", "exclusive:column=Zone"]


def generated(folder):
    rng = random.Random(1)
    problem = talbcore.generate(1000, seed=1, models=3, cycle_time=1500)

    def data():
        zone = {"Zone": "cab"} if rng.random() < 0.1 else {}
        return {"Metres": rng.randrange(10), "Tool": rng.choice("ABCD"), **zone}

    problem = attrs.evolve(problem, tasks=[attrs.evolve(t, data=data()) for t in problem.tasks])
    tasks, plan = Path(folder, "line.csv"), Path(folder, "plan.json")
    talbcore.write_problem(problem, tasks)
    problem = talbcore.read(tasks, 1500, rules=RULES, overload="25%")
    talbcore.write(talbcore.solve(problem, "sa", seed=1, max_evaluations=20), plan)
    return [tasks, plan]


def measure(url, server):
    address, rng = urlsplit(url), random.Random(1)
    connection = http.client.HTTPConnection(address.netloc)

    def call(name, body=None):
        path = f"{address.path}api/{name}"
        connection.request("POST" if body else "GET", path, body and json.dumps(body))
        return json.loads(connection.getresponse().read())

    def act(action, **arguments):
        return call("act", {"version": state["version"], "action": action, "arguments": arguments})

    state, walls, cpus = call("state"), [], []
    board = state["board"]
    while len(walls) < MOVES:
        task = rng.choice(board["tasks"])["id"]
        places = call("places", {"task": task})
        allowed = [at for at, place in places.items() if place["slots"]]
        cpu, start = sum(server.cpu_times()[:2]), time.perf_counter()
        state = act("move", task=task, station=rng.choice(allowed))
        walls.append(1000 * (time.perf_counter() - start))
        cpus.append(1000 * (sum(server.cpu_times()[:2]) - cpu))
        state = act("undo")
    print(f"{len(board['tasks'])} tasks, {board['figures']['mated_stations']} mated stations")
    for title, times in (("wall clock", walls), ("the server's CPU", cpus)):
        median, high = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(f"{title}: median {median:.0f} ms, 95% within {high:.0f}, slowest {max(times):.0f}")


def main():
    with tempfile.TemporaryDirectory() as folder:
        files = sys.argv[1:] or generated(folder)
        words = [sys.executable, "-m", "talbcore", "board", *files, "--no-browser"]
        environment = os.environ | {"TALB_BOARD_FOLDER": folder}
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment) as server:
            try:
                measure(server.stdout.readline().split()[-1], psutil.Process(server.pid))
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
