"""The SQLite file of runs. Each run is one transaction, so a kill loses only those under way."""

import contextlib
import datetime
import functools
import json
import re
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import Any

import attrs

from talb_compare._common import notice
from talb_compare._planning.identity import digest
from talb_compare._planning.plan import Plan, RunKey
from talb_compare._planning.planner import Prepared
from talbcore import InputError, problem_to_json

FORMAT = 4
"""The plans of format 3 have no reference values of the user's. Format 2 also lacks the table
`problems`, and format 1 the rules and goals in its plans."""
_APPLICATION = int.from_bytes(b"talb")
_TRY_SECONDS, _QUIET_SECONDS, _WAIT_MINUTES = 0.25, 1, 10
_LARGEST_BLOB = 2**28
"""Unpacked. A small file from a stranger must not fill the memory."""
_TABLES = ("experiments", "problems", "methods", "machines", "runs")
_CODE = re.compile(
    r"\b(AS|CHECK|DEFAULT|USING|WHERE)\b|\bINDEX\b(?![\w\s\"`]+\([\w\s,\"`]+\)$)", re.I
)
"""A view, a virtual table, or an expression in a column, a constraint or an index."""
_RUN = "instance = ? AND method = ? AND budget = ? AND seed = ?"
# The default rollback journal is kept: it works on a cluster's network disk, which WAL does not.
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS experiments (name TEXT PRIMARY KEY, started TEXT, plan TEXT);
CREATE TABLE IF NOT EXISTS problems (key TEXT PRIMARY KEY, problem BLOB);
CREATE TABLE IF NOT EXISTS methods (key TEXT PRIMARY KEY, description TEXT);
CREATE TABLE IF NOT EXISTS machines (key TEXT PRIMARY KEY, description TEXT);
CREATE TABLE IF NOT EXISTS runs (
    instance TEXT NOT NULL, method TEXT NOT NULL, budget TEXT NOT NULL, seed INTEGER NOT NULL,
    status TEXT NOT NULL, cycle_time NUMERIC, mated_stations INTEGER, stations INTEGER,
    evaluations INTEGER, seconds REAL, cpu_seconds REAL, error TEXT,
    machine TEXT, source TEXT, finished TEXT, trace TEXT, result BLOB,
    UNIQUE (instance, method, budget, seed)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
FIGURES = (
    *("status", "cycle_time", "mated_stations", "stations"),
    *("evaluations", "seconds", "cpu_seconds", "error"),
)
FAILED = "failed"
TRACE = ("seconds", "cpu_seconds", "evaluations", "cycle_time", "mated_stations", "stations")


@attrs.frozen(kw_only=True)
class Outcome:
    """What a run found."""

    status: str
    cycle_time: float | None = None
    mated_stations: int | None = None
    stations: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    error: str = ""
    """Why the run failed, in the first line; then any traceback."""
    trace: list[list[float]] = attrs.field(factory=list)
    """One row per improvement: `TRACE`, then the values of the problem's goals or front."""
    result: dict[str, Any] | None = None
    machine: dict[str, Any] = attrs.field(factory=dict)


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._connection = connection
        self.path = path

    def _sql(self, statement: str, *rows: Sequence[Any]) -> list[Any]:
        return self._transaction(
            lambda sql: [found for row in rows for found in sql.execute(statement, row)]
        )

    def _transaction(self, work: Callable[[sqlite3.Connection], list[Any]]) -> list[Any]:
        """A lock is waited for here, since Ctrl-C cannot end SQLite's own wait."""
        waited = 0.0
        while True:
            try:
                with self._connection as sql:
                    return work(sql)
            except sqlite3.OperationalError as error:
                waited += _TRY_SECONDS
                if "BUSY" not in error.sqlite_errorname or waited > 60 * _WAIT_MINUTES:
                    raise
                if waited == _QUIET_SECONDS:
                    notice(
                        f"{self.path} is locked by another process. "
                        f"Waiting up to {_WAIT_MINUTES} minutes; Ctrl-C stops."
                    )

    def admit(self, create: bool) -> None:
        """Refuses a database that is not ours. `create` sets up an empty one, or an older one."""
        ((application,), (version,), *tables) = self._transaction(_header_and_schema)
        if application != _APPLICATION and (tables or not create):
            raise InputError(f"{self.path}: this is not a store of talb compare")
        if tables and not 1 <= version <= FORMAT:
            raise InputError(
                f"{self.path}: this is store format {version}; talb-compare reads 1 to {FORMAT}"
            )
        for kind, name, table, text in tables:
            # A table or a view of one's own is harmless, as we never read it.
            if kind == "trigger" or (table in _TABLES and _CODE.search(text or "")):
                raise InputError(f"{self.path}: {name} is SQL code, which no store holds")
        if create and (not tables or version < FORMAT):
            self._transaction(lambda sql: list(sql.executescript(_SCHEMA)))

    def save_plan(self, prepared: Prepared) -> None:
        """Store a plan with all that its keys stand for, so its runs can be verified later."""
        plan = prepared.plan
        problems = [(key, _packed(problem_to_json(one))) for key, one in prepared.problems.items()]
        self._sql("INSERT OR IGNORE INTO problems VALUES (?, ?)", *problems)
        methods = [(key, json.dumps(one.description)) for key, one in prepared.methods.items()]
        self._sql("INSERT OR IGNORE INTO methods VALUES (?, ?)", *methods)
        row = (plan.name, _now(), json.dumps(attrs.asdict(plan)))
        self._sql("INSERT OR REPLACE INTO experiments VALUES (?, ?, ?)", row)

    def experiments(self) -> list[str]:
        """The stored experiments, the latest first."""
        return [row[0] for row in self._sql("SELECT name FROM experiments ORDER BY rowid DESC", ())]

    def plan(self, name: str | None) -> Plan:
        names = self.experiments()
        if name not in (None, *names) or not names:
            holds = f"It holds: {', '.join(names)}." if names else "It is empty."
            raise InputError(f"{self.path}: no experiment {name or 'is stored'}. {holds}")
        ((text,),) = self._sql("SELECT plan FROM experiments WHERE name = ?", [name or names[0]])
        with self._intact(f"experiment {name or names[0]}"):
            return Plan.from_json(json.loads(text))

    @contextlib.contextmanager
    def _intact(self, part: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, LookupError, RecursionError, zlib.error) as error:
            raise InputError(f"{self.path}: {part} cannot be read: {error}") from None

    def problem_keys(self) -> list[str]:
        has_table = self._sql("SELECT 1 FROM sqlite_master WHERE name = 'problems'", ())
        return [key for (key,) in self._sql("SELECT key FROM problems", ())] if has_table else []

    def problem(self, key: str) -> Any:
        """As `talbcore.problem_to_json` gave it."""
        return _unpacked(self._sql("SELECT problem FROM problems WHERE key = ?", [key])[0][0])

    def descriptions(self, table: str) -> dict[str, dict[str, Any]]:
        """The stored descriptions of `methods` or of `machines`, by key."""
        rows = self._sql(f"SELECT key, description FROM {table}", ())
        with self._intact(f"the table {table}"):
            return {key: json.loads(text) for key, text in rows}

    def add(self, key: RunKey, outcome: Outcome, source: str) -> None:
        machine = digest(outcome.machine)
        result = outcome.result and _packed(outcome.result)
        figures = [getattr(outcome, name) for name in FIGURES]
        trace = json.dumps(outcome.trace, separators=(",", ":"))
        row = (*key, *figures, machine, source, _now(), trace, result)
        described = (machine, json.dumps(outcome.machine))
        self._sql("INSERT OR IGNORE INTO machines VALUES (?, ?)", described)
        self._sql(f"INSERT OR REPLACE INTO runs VALUES ({', '.join('?' * len(row))})", row)

    def discard(self, keys: Iterable[RunKey]) -> None:
        self._sql(f"DELETE FROM runs WHERE {_RUN}", *keys)

    def get(self, key: RunKey, *columns: str) -> tuple[Any, ...] | None:
        """One short query a run, so that a report never holds up a comparison under way."""
        rows = self._sql(f"SELECT {', '.join(columns)} FROM runs WHERE {_RUN}", key)
        return rows[0] if rows else None

    def result(self, key: RunKey) -> dict[str, Any] | None:
        """What `talb solve --json` would have printed."""
        row = self.get(key, "result")
        with self._intact("a run's result"):
            return _unpacked(row[0]) if row and row[0] else None

    def run_keys(self) -> list[RunKey]:
        """The keys of all runs, whether or not an experiment still plans them."""
        query = "SELECT instance, method, CAST(budget AS TEXT), seed FROM runs ORDER BY instance"
        return [RunKey(*row) for row in self._sql(query, ())]

    def outcome(self, key: RunKey) -> Outcome:
        """A stored run, without its machine."""
        *figures, trace = self.get(key, *FIGURES, "trace") or ()
        named = dict(zip(FIGURES, figures, strict=True))
        with self._intact("a run's trace"):
            return Outcome(**named, trace=json.loads(trace), result=self.result(key))


def _header_and_schema(sql: sqlite3.Connection) -> list[Any]:
    """Read at one moment, and by no name that a view in the file could have taken."""
    schema = "SELECT lower(type), name, lower(tbl_name), CAST(sql AS TEXT) FROM sqlite_master"
    statements = ("BEGIN", "PRAGMA application_id", "PRAGMA user_version", schema)
    return [row for statement in statements for row in sql.execute(statement)]


def _address(path: PurePath, read_only: bool) -> str:
    """The file's URI. SQLite refuses a host there, so a Windows share's server goes in the path."""
    uri = re.sub(r"^file://(?!/)", "file:////", path.as_uri())
    return f"{uri}?mode=ro" if read_only else uri


def _packed(content: Any) -> bytes:
    return zlib.compress(json.dumps(content).encode())


def _unpacked(blob: bytes) -> Any:
    return json.loads(zlib.decompressobj().decompress(blob, _LARGEST_BLOB))


@contextlib.contextmanager
def open_store(path: Path, *, create: bool = False, read_only: bool = False) -> Iterator[Store]:
    if not create and not path.is_file():
        raise InputError(f"{path}: there is no such store")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    address = _address(path.absolute(), read_only)
    connect = functools.partial(sqlite3.connect, address, timeout=_TRY_SECONDS, uri=True)
    try:
        with contextlib.closing(connect()) as connection:
            connection.execute("PRAGMA trusted_schema = OFF")
            store = Store(connection, path)
            store.admit(create)
            yield store
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
            raise InputError(f"{path}: a write was cut short; `talb report` mends that") from None
        raise InputError(f"{path}: cannot be used as a store: {error}") from None


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
