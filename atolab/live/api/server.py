"""Serves the HTTP API behind a token, within limits."""

import asyncio
import hmac
import logging
import secrets
import sqlite3
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import cache, partial
from http import HTTPStatus
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from atolab.errors import InputError
from atolab.live.agent import Agent
from atolab.live.api.routes import ROUTES, NotFoundError, Route, openapi
from atolab.live.identity import API_STEM
from atolab.live.links.peers import Security, Url
from atolab.live.links.tls import certificate_file, load_key
from atolab.live.links.wires import describe
from atolab.live.log import Log
from atolab.live.private_files import write_private
from tms_stub.refusal import RefusalError

DESCRIPTION_PATH = "/openapi.json"
LARGEST_BODY_BYTES = 8 * 2**20
MOST_CONNECTIONS = 64
CONNECTION_LIFE_S = 60
"""Each connection serves one request."""
SHORTEST_TOKEN = 16
_STATUSES = {
    NotFoundError: HTTPStatus.NOT_FOUND,
    RefusalError: HTTPStatus.CONFLICT,
    InputError: HTTPStatus.UNPROCESSABLE_ENTITY,
    sqlite3.Error: HTTPStatus.INSUFFICIENT_STORAGE,
}


class _Complaints(logging.Logger):
    """What aiohttp says of broken requests goes to the agent's log, which is bounded."""

    def __init__(self, log: Log) -> None:
        super().__init__("api", logging.WARNING)
        self._agent_log = log

    def handle(self, record: logging.LogRecord) -> None:
        cause = repr(record.exc_info[1]) if record.exc_info else record.getMessage()
        self._agent_log("api", "request_failed", reason=cause[:200])


def token_in(path: Path) -> bytes:
    """A missing file is made, with a random token."""
    with suppress(FileExistsError):
        write_private(path, secrets.token_urlsafe(32).encode() + b"\n")
    token = path.read_bytes().strip()
    if len(token) < SHORTEST_TOKEN or not all(0x20 < byte < 0x7F for byte in token):
        raise InputError(f"{path}: a token is at least {SHORTEST_TOKEN} ASCII characters without blanks")
    return token


@asynccontextmanager
async def serving_api(agent: Agent, url: Url, security: Security, token: bytes) -> AsyncIterator[Url]:
    tls = _context(url, security) if security.admit(url).scheme == "https" else None
    runner = web.AppRunner(
        _application(agent, token), access_log=None, logger=_Complaints(agent.log), shutdown_timeout=1
    )
    await runner.setup()
    loop, handlers = asyncio.get_running_loop(), runner.server
    assert handlers is not None

    def accept() -> asyncio.Protocol:
        """Slow clients must not use up the sockets that trains need."""
        for oldest in handlers.connections[: 1 - MOST_CONNECTIONS]:
            oldest.force_close()
        loop.call_later(CONNECTION_LIFE_S, (handler := handlers()).force_close)
        return handler

    try:
        try:
            server = await loop.create_server(accept, url.host, url.port, ssl=tls)
        except OSError as error:
            raise InputError(f"cannot listen at {url}: {describe(error)}") from None
        try:
            yield url._replace(port=server.sockets[0].getsockname()[1])
        finally:
            server.close()
    finally:
        await runner.cleanup()


def _context(url: Url, security: Security) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    load_key(context, *(certificate_file(security.certificates, f"{API_STEM}.{end}", url) for end in ("pem", "key")))
    return context


def _application(agent: Agent, token: bytes) -> web.Application:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        scheme, _, shown = request.headers.get("Authorization", "").partition(" ")
        is_known = scheme.lower() == "bearer" and hmac.compare_digest(shown.encode(errors="replace"), token)
        if is_known or request.path == DESCRIPTION_PATH:
            response = await _answered(request, handler)
        else:
            agent.log("api", "refused", peer=request.remote, reason="no valid token")
            response = _problem(HTTPStatus.UNAUTHORIZED, "send the header 'Authorization: Bearer TOKEN'")
            response.headers["WWW-Authenticate"] = "Bearer"
        response.force_close()
        return response

    async def answer(route: Route, request: web.Request) -> web.Response:
        body = await route.answer(agent, request)
        return web.json_response(text=body.model_dump_json(), status=route.status)

    described = cache(openapi)

    async def description(request: web.Request) -> web.Response:
        return web.json_response(described())

    application = web.Application(middlewares=[guard], client_max_size=LARGEST_BODY_BYTES)
    application.router.add_get(DESCRIPTION_PATH, description)
    for route in ROUTES:
        application.router.add_route(route.method, route.path, partial(answer, route))
    return application


async def _answered(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPException as error:
        return _problem(error.status, error.text or error.reason)
    except tuple(_STATUSES) as error:
        return _problem(next(status for kind, status in _STATUSES.items() if isinstance(error, kind)), str(error))


def _problem(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)
