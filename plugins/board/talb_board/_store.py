"""Keeps a board on disk: copies of its files, and each step of its history.

A step is committed before the page hears of it, so a server that is killed loses nothing.
"""

import hashlib
import os
import re
import shutil
import sqlite3
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from talb_board._work import Work, from_text, to_text
from talbcore import InputError, cleaned

FORMAT = 1
MOST_STEPS = 500


def folder_for(paths: Iterable[Path]) -> Path:
    """Each command line has a board of its own."""
    home = os.environ.get("TALB_BOARD_FOLDER") or platformdirs.user_state_path("talb") / "boards"
    names = b"\0".join(os.fsencode(path.resolve()) for path in paths)
    return Path(home).resolve() / hashlib.sha256(names).hexdigest()[:16]


class Store:
    """It serves one thread at a time."""

    def __init__(self, folder: Path) -> None:
        self._files = folder / "files"
        self._files.mkdir(parents=True, exist_ok=True)
        self._db = sqlite3.connect(folder / "board.sqlite", check_same_thread=False)
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(
                f"{folder}: the board there is in format {version}, and this talb reads {FORMAT}; "
                "upgrade talb-board"
            )
        self._db.executescript(
            f"""
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = NORMAL;
            PRAGMA user_version = {FORMAT};
            CREATE TABLE IF NOT EXISTS steps (number INTEGER PRIMARY KEY, label TEXT, work TEXT);
            CREATE TABLE IF NOT EXISTS marks (name TEXT PRIMARY KEY, value TEXT);
            """
        )

    def close(self) -> None:
        self._db.close()

    # Files

    def add_file(self, name: str, data: bytes) -> str:
        """Returns the copy's key. It keeps its name, which readers and messages go by."""
        name = re.sub(r'[<>:"|?*]', "_", cleaned(re.split(r"[/\\]", name)[-1])).strip(". ")
        stem, suffix = os.path.splitext(name or "file")
        folder = self._files / hashlib.sha256(data).hexdigest()[:16]
        path = folder / (stem[:56] + suffix[:6])
        if not path.exists():
            folder.mkdir(exist_ok=True)
            scratch = folder / ".part"
            scratch.write_bytes(data)
            scratch.replace(path)
        return f"{folder.name}/{path.name}"

    def path(self, key: str) -> Path:
        """A key comes from the page, so it is looked for among the copies, and never followed."""
        for path in self._files.glob("*/*"):
            if key == f"{path.parent.name}/{path.name}":
                return path
        raise InputError("that file was not sent to the board; choose it again")

    def without_folders(self, text: str) -> str:
        """A message that names each file as the user knows it."""
        return re.sub(re.escape(str(self._files)) + r"[/\\][0-9a-f]{16}[/\\]", "", text)

    def forget_unused_files(self) -> None:
        for folder in self._files.iterdir():
            used = "SELECT 1 FROM steps WHERE instr(work, ?) LIMIT 1"
            if not self._db.execute(used, [folder.name]).fetchone():
                shutil.rmtree(folder, ignore_errors=True)

    # History

    @property
    def position(self) -> int:
        """The number of the step that is on the board, or 0 before the first."""
        return int(self.mark("position") or 0)

    def work(self, number: int) -> Work | None:
        row = self._db.execute("SELECT work FROM steps WHERE number = ?", [number]).fetchone()
        return from_text(row[0]) if row else None

    def label(self, number: int) -> str:
        row = self._db.execute("SELECT label FROM steps WHERE number = ?", [number]).fetchone()
        return str(row[0]) if row else ""

    def push(self, work: Work) -> None:
        """It takes the place of all that was undone, and of an answer that was not taken."""
        number = self.position + 1
        with self._db:
            gone = "DELETE FROM steps WHERE number >= ? OR number <= ?"
            self._db.execute(gone, [number, number - MOST_STEPS])
            step = [number, work.label, to_text(work)]
            self._db.execute("INSERT INTO steps VALUES (?, ?, ?)", step)
            marks = [("position", str(number)), ("answer", "")]
            self._db.executemany("REPLACE INTO marks VALUES (?, ?)", marks)

    def mark(self, name: str) -> str:
        row = self._db.execute("SELECT value FROM marks WHERE name = ?", [name]).fetchone()
        return str(row[0]) if row else ""

    def set_mark(self, name: str, value: str) -> None:
        with self._db:
            self._db.execute("REPLACE INTO marks VALUES (?, ?)", [name, value])
