"""Serves the page on loopback, to itself alone. Its routes are internal."""

import json
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial
from pathlib import Path

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.typedefs import Handler
from pydantic import ValidationError

from atolab.console.asks import ASK
from atolab.console.layout import Json
from atolab.console.session import Session
from atolab.errors import InputError
from atolab.live.links.wires import describe

HOST = "127.0.0.1"
MOST_PAGES = 8
LARGEST_ASK_BYTES = 2**17
_FILES = Path(__file__).parent / "static"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def listening(port: int) -> socket.socket:
    """Port 0 is any free one."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"cannot listen at {HOST}:{port}: {describe(error)}; --port chooses another") from None


@asynccontextmanager
async def serving(session: Session, listener: socket.socket) -> AsyncIterator[str]:
    """Gives the page's address."""
    pages: set[web.WebSocketResponse] = set()
    application = web.Application(middlewares=[_guard])
    application.router.add_get("/socket", partial(_converse, session, pages))
    for file in _FILES.iterdir():
        if file.suffix in _TYPES:
            application.router.add_get(f"/{file.name}".removesuffix("index.html"), partial(_send, file))

    async def close_pages(_: web.Application) -> None:
        for page in list(pages):
            await page.close(code=WSCloseCode.GOING_AWAY)

    application.on_shutdown.append(close_pages)
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield f"http://{HOST}:{listener.getsockname()[1]}/"
    finally:
        await runner.cleanup()


@web.middleware
async def _guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A foreign Host is a name that was pointed at this machine. A foreign Origin is another site's page."""
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    name, _, port = host.partition(":")
    if name not in (HOST, "localhost") or not (port or "80").isdecimal():
        raise web.HTTPForbidden(text=f"the console answers only as {HOST} or localhost")
    if origin != f"http://{host}" and (origin is not None or request.path == "/socket"):
        raise web.HTTPForbidden(text="the console takes commands only from its own page")
    return await handler(request)


async def _send(file: Path, request: web.Request) -> web.Response:
    return web.Response(body=file.read_bytes(), content_type=_TYPES[file.suffix], charset="utf-8", headers=_HEADERS)


async def _converse(session: Session, pages: set[web.WebSocketResponse], request: web.Request) -> web.StreamResponse:
    """One answer to each message, in order, and nothing unasked. So nothing piles up for a slow page."""
    if len(pages) >= MOST_PAGES:
        raise web.HTTPServiceUnavailable(text=f"{MOST_PAGES} pages are open already")
    page = web.WebSocketResponse(max_msg_size=LARGEST_ASK_BYTES, compress=False, timeout=1)
    pages.add(page)
    try:
        await page.prepare(request)
        with suppress(ConnectionError):
            async for message in page:
                if message.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                    await page.send_str(json.dumps(_answer(session, page, message.data), separators=(",", ":")))
    finally:
        pages.discard(page)
        session.part(page)
    return page


def _answer(session: Session, page: object, text: str | bytes) -> Json:
    try:
        ask = ASK.validate_json(text)
    except ValidationError as failure:
        error = failure.errors()[0]
        return {"refusal": ": ".join([*map(str, error["loc"][1:]), error["msg"]])}
    try:
        return session.answer(page, ask)
    except InputError as error:
        return {"refusal": str(error)}
    except OSError as error:
        return {"refusal": f"{error.filename}: {error.strerror}"}
