"""Starts a board: finds its folder, takes a port on the loopback address, opens the browser."""

import contextlib
import gc
import secrets
import socket
import sqlite3
import threading
import webbrowser
from pathlib import Path

import click
import filelock
import uvicorn

from talb_board._board import Board
from talb_board._server import MOST_BYTES, application
from talb_board._store import Store, folder_for
from talbcore import InputError, printable


def serve(files: dict[str, Path], port: int, *, opens_browser: bool) -> None:
    folder = folder_for(files.values())
    lock, address = filelock.FileLock(folder / "lock"), folder / "address"
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(lock.acquire(timeout=0))
            store = stack.enter_context(contextlib.closing(Store(folder)))
            store.forget_unused_files()
            board = Board(store)
            board.start_with({r: store.add_file(p.name, _content(p)) for r, p in files.items()})
        except filelock.Timeout:
            if not address.exists():
                raise InputError("this board is being opened in another terminal") from None
            _show("This board is open already, at", address.read_text("utf-8"), opens_browser)
            return
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{folder}: the board cannot keep its work there: {error}. "
                "Name another folder in TALB_BOARD_FOLDER."
            ) from None
        listener = stack.enter_context(_listener(port))
        token, port = secrets.token_urlsafe(18), listener.getsockname()[1]
        url = f"http://127.0.0.1:{port}/{token}/"
        address.write_text(url, "utf-8")
        stack.callback(address.unlink, missing_ok=True)
        stack.callback(board.stop)
        _show("The board is at", url, opens_browser)
        click.echo(printable(f"Your work is kept in {folder}. Press Ctrl-C to end."), err=True)
        config = uvicorn.Config(
            application(board, token, port),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        gc.freeze()  # Otherwise every few moves would wait for a sweep of all that is imported.
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: it cannot be read: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: the board takes files of up to {MOST_BYTES / 1e6:g} MB")
    return data


def _listener(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}; leave it out for a free one") from None
    # Otherwise each answer would wait 40 ms between its headers and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _show(words: str, url: str, opens_browser: bool) -> None:
    click.echo(f"{words} {url}")
    if opens_browser:  # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[url]).start()
