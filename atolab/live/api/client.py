"""Drives a served agent through its HTTP API, as a test harness does between and during cases."""

import json
import ssl
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from typing import Any

from atolab.live.identity import CA_STEM
from atolab.live.links.peers import API_PORTS, Security, Url
from atolab.live.links.tls import certificate_file
from atolab.scenario.files import as_document
from atolab.scenario.model import Scenario
from rail_model.orders import AnyOrder

TIMEOUT_S = 60


class ApiError(Exception):
    """`status` is that of HTTP, or None if there was no answer."""

    def __init__(self, status: int | None, message: str) -> None:
        super().__init__(message)
        self.status = status


class ApiClient:
    """Its calls block, so a coroutine makes them through `asyncio.to_thread`."""

    def __init__(self, url: str, token_file: Path, security: Security | None = None) -> None:
        self._security = security or Security()
        self._url = self._security.admit(Url.parse(url, API_PORTS))
        self._token = token_file.read_text().strip()

    def reset(self, scenario: Scenario | None = None, *, start: str | None = None, pace: float | None = None) -> Any:
        """When this returns, the agent's clock is running and it listens where it did before."""
        wanted = {"scenario": scenario and as_document(scenario), "start": start, "pace": pace}
        return self.request("POST", "/v1/reset", wanted)

    def order(self, order: AnyOrder) -> Any:
        return self.request("POST", "/v1/orders", order.model_dump(mode="json", exclude_none=True))

    def request(self, method: str, path: str, body: object = None) -> Any:
        connection = self._connection()
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        try:
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            answer = json.load(response)
        except (OSError, HTTPException, ValueError) as error:
            raise ApiError(None, f"{self._url}: {error}") from None
        finally:
            connection.close()
        if response.status >= 400:
            raise ApiError(response.status, answer["error"])
        return answer

    def _connection(self) -> HTTPConnection:
        url = self._url
        if url.scheme == "http":
            return HTTPConnection(url.host, url.port, TIMEOUT_S)
        context = ssl.create_default_context(
            cafile=certificate_file(self._security.certificates, f"{CA_STEM}.pem", url)
        )
        return HTTPSConnection(url.host, url.port, timeout=TIMEOUT_S, context=context)
