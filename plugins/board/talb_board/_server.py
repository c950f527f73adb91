"""The board over HTTP, for the browser of the one who started it and for nobody else."""

import json
import secrets
import sqlite3
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from talb_board import _options
from talb_board._board import Board, StaleError
from talbcore import InputError, TalbError

MOST_BYTES = 20_000_000
_PAGE = Path(__file__).with_name("page")
# Windows takes these from its registry, where a script is often plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Guard:
    """The token keeps out other users of this machine. Host and Origin keep out other sites."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        if port == 80:
            self._hosts |= {"127.0.0.1", "localhost"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        app = PlainTextResponse(f"Refused: {refusal}", 403) if refusal else self._app
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self._hosts:
            return "the Host is not this board."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "the Origin is another site."
        token = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(), self._token):
            return "the token is missing or old. Use the address that talb board printed."
        return ""


class _TooLargeError(InputError):
    pass


def application(board: Board, token: str, port: int) -> Starlette:
    files = {path.name: path for path in _PAGE.iterdir() if path.suffix in _TYPES}

    async def page(request: Request) -> Response:
        if not (path := files.get(request.path_params.get("name", "index.html"))):
            return PlainTextResponse("There is no such page.", 404)
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix])

    async def catalogue(request: Request) -> Any:
        return await run_in_threadpool(_catalogue)

    async def state(request: Request) -> Any:
        return await run_in_threadpool(board.state, int(request.query_params.get("since", 0)))

    async def places(request: Request) -> Any:
        return await run_in_threadpool(board.places, **await _json(request))

    async def trial(request: Request) -> Any:
        return await run_in_threadpool(board.trial, **await _json(request))

    async def act(request: Request) -> Any:
        return await run_in_threadpool(board.act, **await _json(request))

    async def upload(request: Request) -> Any:
        name = request.query_params["name"]
        return await run_in_threadpool(board.upload, name, await _body(request))

    async def warning(request: Request) -> Any:
        return await run_in_threadpool(board.warning)

    async def sheets(request: Request) -> Any:
        return await run_in_threadpool(board.sheets)

    async def download(request: Request) -> Any:
        name, data = await run_in_threadpool(board.download, request.query_params["as"])
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return Response(data, headers=headers, media_type="application/octet-stream")

    def route(method: str, handler: Callable[[Request], Awaitable[Any]]) -> Route:
        async def answer(request: Request) -> Response:
            try:
                found = await handler(request)
                return found if isinstance(found, Response) else JSONResponse(found)
            except StaleError:
                return _refused(409, [["The board has changed in another tab. Try that again."]])
            except TalbError as error:
                status = 413 if isinstance(error, _TooLargeError) else 422
                return _refused(status, board.messages(error))
            except (OSError, sqlite3.Error) as error:
                return _refused(500, [[f"That could not be saved, so it was not done: {error}"]])
            except (ValueError, TypeError, LookupError, AttributeError) as error:
                return _refused(400, [[f"The board did not understand that: {error!r}"]])

        return Route(f"/api/{handler.__name__}", answer, methods=[method])

    routes = [
        *(route("GET", handler) for handler in (catalogue, state, warning, sheets, download)),
        *(route("POST", handler) for handler in (places, trial, act, upload)),
        Route("/", page),
        Route("/{name}", page),
    ]
    guard = Middleware(_Guard, token=token, port=port)
    return Starlette(routes=[Mount(f"/{token}", routes=routes)], middleware=[guard])


def _catalogue() -> dict[str, Any]:
    return {
        "rules": _options.offered_rules(),
        "reading": _options.reader_options(),
        "roles": _options.file_roles(),
        "most_bytes": MOST_BYTES,
    }


def _refused(status: int, messages: list[Any]) -> Response:
    return JSONResponse({"messages": messages}, status)


async def _body(request: Request) -> bytes:
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > MOST_BYTES:
            raise _TooLargeError(f"the board takes files of up to {MOST_BYTES / 1e6:g} MB")
    return bytes(data)


async def _json(request: Request) -> Any:
    return json.loads(await _body(request))
