"""One board: its history, its search, and what every tab that shows it is told."""

import contextlib
import json
import threading
from collections.abc import Iterator
from typing import Any

import attrs

import talbcore
from talb_board import _demo, _downloads, _edits, _options, _search, _view
from talb_board._messages import in_parts
from talb_board._opening import Problems, opened, role_of
from talb_board._places import places
from talb_board._store import Store
from talb_board._view import Json
from talb_board._work import Source, Work, from_text, rows_of, station_name, to_text
from talbcore import InputError, Result, TalbError

MOST_SECONDS = 3600


class StaleError(Exception):
    """An edit was made on a page that showed an earlier state, as a second tab can."""


class Board:
    """Its public methods can be called from any thread."""

    def __init__(self, store: Store) -> None:
        self._store, self._problems, self._lock = store, Problems(store), threading.RLock()
        self._work = store.work(store.position)
        self._search: _search.Search | None = None
        self._version = 1
        self._news = ""
        """Why the latest search brought nothing."""
        self._unopened: Json | None = None
        """The files of the command line, if the reader has a question or found a fault."""

    def start_with(self, files: dict[str, str]) -> None:
        """If the files are as they were last time, the work goes on where it was."""
        stamp = json.dumps(files)
        if files and stamp != self._store.mark("started with"):
            try:
                self._push(opened(self._problems, Source(files)))
            except TalbError as error:
                self._unopened = {"files": files, "messages": self.messages(error)}
            else:
                self._store.set_mark("started with", stamp)

    def stop(self) -> None:
        if search := self._search:
            search.stop.set()

    # What the page asks

    def state(self, since: int = 0) -> Json:
        """A page that has this version already is only told how the search is getting on."""
        with self._lock:
            state: Json = {
                "version": self._version,
                "search": self._search.progress() if self._search else None,
            }
            if since == self._version:
                return state
            position = self._store.position
            state |= {
                "undo": self._store.label(position) if self._store.label(position - 1) else "",
                "redo": self._store.label(position + 1),
                "news": in_parts(self._news),
                "unopened": self._unopened,
                "board": None,
            }
            try:
                return state | self._shown(self._work) if self._work else state
            except TalbError as error:  # as when the plugin of a rule has been removed since
                return state | {"news": in_parts(self._store.without_folders(str(error)))}

    def _shown(self, work: Work) -> Json:
        problem = self._problems.of(work)
        shown = {
            "form": {
                "files": work.source.files,
                "options": work.source.options,
                "carried": list(work.source.carried),
                "notes": [in_parts(self._store.without_folders(note)) for note in work.notes],
                "cycle_time": str(problem.cycle_time or ""),
                "mated_stations": problem.mated_stations,
                "overload": problem.overload,
                "models": problem.models or [f"Model {n + 1}" for n in range(problem.model_count)],
                "demands": list(map(str, problem.demands)),
                "columns": list(dict.fromkeys(key for task in problem.tasks for key in task.data)),
            }
        }
        if not (answer := self._answer()):
            return shown | {"board": _view.view(problem, work), "answer": None}
        proposed, verdict = answer
        along = talbcore.Workplace.along(problem, work.line) if work.line.placements else []
        return shown | {
            "board": _view.view(problem, proposed, work.line),
            "answer": {"verdict": verdict, "before": _view.figures(problem, work.line, along)},
        }

    def places(self, task: str) -> Json:
        with self._open() as work:
            problem = self._problems.of(work)
            _edits.crew_of(problem, task)
            return {
                station_name(station): place._asdict() | {"slots": list(place.slots)}
                for station, place in places(problem, work, task).items()
            }

    def trial(self, task: str, station: str, slot: int | None) -> Json:
        """What a move would do. The board stays as it is."""
        with self._open() as work:
            problem = self._problems.of(work)
            line = _edits.move(self._problems, work, task, station, slot).line
            found = _view.faults(problem, line)
            along = talbcore.Workplace.along(problem, line)
            place = next(p for p in along if station_name((p.mated_station, p.side)) == station)
            ends = [cycle["end"] for cycle in _view.cycles_of(problem, place)]
            return {"faults": len(found), "ends": ends}

    def warning(self) -> Json:
        """Of a valid line that may not keep takt. It is asked for later, to keep moves quick."""
        with self._open() as work:
            answer = self._answer()
            problem, line = self._problems.of(work), (answer[0] if answer else work).line
            is_valid = bool(line.placements) and not talbcore.check(problem, line)
            text = talbcore.Workplace.takt_warning(problem, line) if is_valid else ""
            return {"version": self._version, "text": text}

    def download(self, suffix: str) -> tuple[str, bytes]:
        with self._open() as work:
            problem = self._problems.of(work)
            return f"{problem.name}-plan.{suffix}", _downloads.download(problem, work.line, suffix)

    def sheets(self) -> list[Json]:
        with self._open() as work:
            return _downloads.sheets(self._problems.of(work), work.line)

    def messages(self, error: TalbError) -> list[Any]:
        """A question that only follows from an answer to another is left for its turn."""
        faults = error.faults if isinstance(error, InputError) else [talbcore.Fault(str(error))]
        texts = [str(fault) for fault in faults if not fault.cause.startswith("with --")]
        return [in_parts(self._store.without_folders(text)) for text in texts]

    # What the page does

    def upload(self, name: str, data: bytes) -> Json:
        with self._lock:
            key = self._store.add_file(name, data)
            return {"key": key, "role": role_of(self._store.path(key))}

    def act(self, version: int, action: str, arguments: Json) -> Json:
        """Returns the new state. If it raises, the work is as it was."""
        with self._lock:
            if action == "stop":
                self.stop()
                return self.state()
            if version != self._version:
                raise StaleError
            if self._search:
                raise InputError("talb is searching; stop it first")
            if action in ("take", "leave"):
                answer = self._answer()
                if answer and action == "take":
                    self._push(answer[0])
                self._store.set_mark("answer", "")
            elif self._answer():
                raise InputError("take talb's answer or leave it first")
            elif action in ("undo", "redo"):
                self._go(self._store.position + (1 if action == "redo" else -1))
            elif action == "demo":
                self._open_files({"tasks": self._store.add_file(_demo.NAME, _demo.workbook())}, {})
            elif action == "open":
                self._open_files(**arguments)
            elif action == "search":
                self._begin(**arguments)
            else:
                with self._open() as work:
                    edited = _edits.EDITS[action](self._problems, work, **arguments)
                    if attrs.evolve(edited, label=work.label) != work:
                        self._push(edited)
            self._version += 1
            if action != "search":
                self._news = ""
            return self.state()

    @contextlib.contextmanager
    def _open(self) -> Iterator[Work]:
        with self._lock:
            if not self._work:
                raise InputError("open a task list first")
            yield self._work

    def _open_files(self, files: dict[str, str], options: Json) -> None:
        source = Source(_edits.checked_files(files), _options.checked(options, {}))
        self._push(opened(self._problems, source))
        if self._unopened and self._unopened["files"] == source.files:
            self._store.set_mark("started with", json.dumps(source.files))
        self._unopened = None

    def _push(self, work: Work) -> None:
        self._problems.of(work)  # What cannot be judged must not get into the history.
        self._store.push(work)
        self._work = work

    def _go(self, position: int) -> None:
        if work := self._store.work(position):
            self._store.set_mark("position", str(position))
            self._work = work

    # The search

    def _begin(self, aim: str, seconds: float, max_moves: int | None = None) -> None:
        if aim not in _search.AIMS or not 0 < seconds <= MOST_SECONDS:
            raise InputError(f"a search takes up to {MOST_SECONDS} s, and needs an aim")
        with self._open() as work:
            try:
                problem = _search.asked(self._problems.of(work), work, aim, max_moves)
            except InputError as error:  # It stays in sight while the planner mends the cause.
                self._news = self._store.without_folders(str(error))
                return
        self._search, self._news = _search.Search(aim, problem, seconds), ""
        self._search.start(self._end)

    def _end(self, search: _search.Search, result: Result | str) -> None:
        with self._open() as work:
            self._search, self._version = None, self._version + 1
            if isinstance(result, str):
                self._news = self._store.without_folders(result)
                return
            line, verdict = result.solution, _search.verdict(search, result, work)
            if not line:
                self._news = verdict
            elif (rows_of(line), line.choices) == (rows_of(work.line), work.line.choices):
                self._news = f"talb would leave the line as it is. {verdict}"
            else:
                proposed = attrs.evolve(work, label=_search.AIMS[search.aim], line=line)
                if work.line.placements:
                    self._store.set_mark("answer", json.dumps([to_text(proposed), verdict]))
                else:  # There is nothing to lose by taking it.
                    self._push(proposed)

    def _answer(self) -> tuple[Work, str] | None:
        """The line that talb proposes, and how sure it is, until that is taken or left."""
        if not (mark := self._store.mark("answer")):
            return None
        text, verdict = json.loads(mark)
        return from_text(text), verdict
