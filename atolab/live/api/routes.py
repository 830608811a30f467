"""The routes of the HTTP API, and the OpenAPI description that is made from them."""

import json
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple

from aiohttp import web
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from atolab.documents import Document
from atolab.errors import InputError
from atolab.live.agent import Agent
from atolab.live.api import bodies
from atolab.live.timing import Run
from atolab.live.tms.store import StoredOrder
from atolab.live.tms.traffic import Traffic, TrainView
from atolab.scenario import files
from atolab.scenario.model import Scenario
from rail_model.base import InconsistencyError
from rail_model.messages.traffic import TrainStatus
from rail_model.orders import check_order


class NotFoundError(LookupError):
    pass


class Route(NamedTuple):
    """The docstring of `answer` is its summary."""

    method: str
    path: str
    answer: Callable[[Agent, web.Request], Awaitable[BaseModel]]
    gives: type[BaseModel]
    takes: type[BaseModel] | None = None
    status: HTTPStatus = HTTPStatus.OK


async def status(agent: Agent, request: web.Request) -> bodies.Status:
    """The agent's clock, addresses and counts of events, and the verdict once its trains have arrived."""
    current = agent.require_run()
    return bodies.Status(
        role=agent.role.name,
        scenario=current.run.scenario.name,
        time_ms=current.sockets.clock.now_ms,
        pace=current.run.pace,
        listening=list(map(str, current.sockets.urls)),
        events=agent.log.counts,
        verdict=current.outcome.verdict if current.outcome else None,
        outcome=current.outcome,
    )


async def reset(agent: Agent, request: web.Request) -> bodies.Status:
    """Close all connections, forget all orders and begin again, perhaps with another scenario and clock."""
    document = await _document(request)
    wanted = document.validate(bodies.Reset, document.data)
    if wanted.scenario is None:
        scenario = agent.require_run().run.scenario
    else:
        body = Document(document.path, "", wanted.scenario).body(files.FORMAT, files.VERSION)
        scenario = files.equip(document, document.validate(Scenario, body, ("scenario",)), ("scenario",))
    await agent.start(Run.of(scenario, wanted.start, wanted.depart, wanted.pace))
    return await status(agent, request)


async def trains(agent: Agent, request: web.Request) -> bodies.Trains:
    """Every train of the timetable, with its calls as they now stand and its latest report."""
    return bodies.Trains(trains=[_train(*entry) for entry in _traffic(agent).trains.items()])


async def train(agent: Agent, request: web.Request) -> bodies.Train:
    """One train."""
    return _train(request.match_info["number"], _view(agent, request))


async def reports(agent: Agent, request: web.Request) -> bodies.Reports:
    """A train's last status reports, the latest last."""
    return bodies.Reports(reports=[_report(*entry) for entry in _view(agent, request).reports])


async def orders(agent: Agent, request: web.Request) -> bodies.Orders:
    """The orders that have been taken."""
    return bodies.Orders(orders=list(map(_taken, _traffic(agent).store.orders())))


async def give_order(agent: Agent, request: web.Request) -> bodies.TakenOrder:
    """Give an order. Once this has answered 201, the order survives a kill and restart."""
    document = await _document(request)
    traffic, scenario = _traffic(agent), agent.require_run().run.scenario
    order = document.validate(bodies.NewOrder, document.data).root
    try:
        check_order(order, scenario.network, scenario.timetable)
    except InconsistencyError as error:
        document.refuse(error.place, str(error))
    return _taken(traffic.order(order))


ROUTES = (
    Route("GET", "/v1/status", status, bodies.Status),
    Route("POST", "/v1/reset", reset, bodies.Status, bodies.Reset),
    Route("GET", "/v1/trains", trains, bodies.Trains),
    Route("GET", "/v1/trains/{number}", train, bodies.Train),
    Route("GET", "/v1/trains/{number}/reports", reports, bodies.Reports),
    Route("GET", "/v1/orders", orders, bodies.Orders),
    Route("POST", "/v1/orders", give_order, bodies.TakenOrder, bodies.NewOrder, HTTPStatus.CREATED),
)


def openapi() -> dict[str, Any]:
    models: list[type[BaseModel]] = [bodies.Problem, *(m for route in ROUTES for m in (route.gives, route.takes) if m)]
    # Requests too hold quantities as they are written, with their units.
    references, schemas = models_json_schema(
        [(model, "serialization") for model in models], ref_template="#/components/schemas/{model}"
    )

    def content(model: type[BaseModel]) -> dict[str, Any]:
        return {"content": {"application/json": {"schema": references[model, "serialization"]}}}

    paths: dict[str, dict[str, Any]] = {}
    for route in ROUTES:
        number = {"name": "number", "in": "path", "required": True, "schema": {"type": "string"}}
        paths.setdefault(route.path, {})[route.method.lower()] = {
            "operationId": route.answer.__name__,
            "summary": route.answer.__doc__,
            "parameters": [number] if "{number}" in route.path else [],
            **({"requestBody": {"required": True, **content(route.takes)}} if route.takes else {}),
            "responses": {
                str(route.status.value): {"description": route.status.phrase, **content(route.gives)},
                "default": {"description": "What is wrong, in words", **content(bodies.Problem)},
            },
        }
    return {
        "openapi": "3.1.0",
        "info": {"title": "atolab agent and TMS", "version": "1", "description": bodies.__doc__},
        "paths": paths,
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{"token": []}],
    }


async def _document(request: web.Request) -> Document:
    try:
        data = json.loads(await request.read() or b"{}")
        json.dumps(data, ensure_ascii=False).encode()  # a lone surrogate could be neither stored nor shown
    except (ValueError, RecursionError) as error:
        raise InputError(f"request: not valid JSON: {error}") from None
    return Document(Path("request"), "", data)


def _traffic(agent: Agent) -> Traffic:
    if (traffic := agent.require_run().stage.traffic) is None:
        raise NotFoundError("the TMS is not in this agent")
    return traffic


def _view(agent: Agent, request: web.Request) -> TrainView:
    if (view := _traffic(agent).trains.get(number := request.match_info["number"])) is None:
        raise NotFoundError(f"the timetable has no train {number!r}")
    return view


def _train(number: str, view: TrainView) -> bodies.Train:
    calls = [bodies.Call(**call) for call in view.calls]
    report = _report(*view.reports[-1]) if view.reports else None
    return bodies.Train(number=number, sessions=sorted(view.sessions), calls=calls, report=report)


def _report(time_ms: int, status: TrainStatus) -> bodies.Report:
    station, progress = status.last_call or (None, None)
    return bodies.Report(
        time_ms=time_ms,
        state=status.state,
        position=status.position,
        speed=status.speed,
        length=status.length,
        last_station=station,
        progress=progress,
        estimates=dict(status.estimates),
        indicators=list(status.indicators),
    )


def _taken(stored: StoredOrder) -> bodies.TakenOrder:
    return bodies.TakenOrder(id=stored.id, time_ms=stored.time_ms, order=stored.order)
