"""The HTTP API, and the orders behind it."""

import asyncio
import json
import re
import sqlite3
import stat
from contextlib import closing
from http.client import HTTPConnection

import pytest

from atolab.errors import InputError
from atolab.live.api.client import ApiClient, ApiError
from atolab.live.api.routes import ROUTES, openapi
from atolab.live.roles import Trackside, Trains
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.scenario import load_scenario
from atolab.scenario.files import as_stored
from rail_model.orders import Hold
from tests.live.counterpart import ends, packets
from tests.live.rig import short, with_second_train

in_a_loop = pytest.mark.asyncio
HOLD = {"action": "hold", "train": "12", "station": "Middle"}


async def call(api, method, path, body=None):
    return await asyncio.to_thread(api.request, method, f"/v1/{path}", body)


def raw(api, method, path, body=None, **headers):
    with closing(HTTPConnection(api.url.host, api.url.port, timeout=60)) as connection:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, json.load(response)


@in_a_loop
async def test_it_shows_trains_and_their_reports(lab):
    trackside = await lab.trackside()
    api, train = await lab.api(trackside, "https"), await lab.train(trackside.port)
    _, (west, middle, _) = await asyncio.to_thread(lambda: (train.shake_hands(), train.fetch_journey()))
    await asyncio.to_thread(lambda: (train.report(west, ends.DEPARTED), train.report(middle)))
    (shown,) = (await call(api, "GET", "trains"))["trains"]
    assert shown == await call(api, "GET", "trains/12")
    assert (shown["sessions"], shown["report"]["state"], shown["report"]["position"]) == ([1], "EG", 495)
    reports = (await call(api, "GET", "trains/12/reports"))["reports"]
    assert [(r["last_station"], r["progress"]) for r in reports] == [("West", "departed"), ("Middle", "stopped")]


@in_a_loop
async def test_a_renumbered_train_keeps_its_name_in_the_api(lab):
    trackside = await lab.trackside()
    api, train = await lab.api(trackside), await lab.train(trackside.port, number="77")
    await call(api, "POST", "orders", {"action": "renumber", "train": "12", "number": "77"})
    await asyncio.to_thread(lambda: (train.shake_hands(), train.report()))
    assert (await call(api, "GET", "trains/12"))["report"]["state"] == "EG"


@in_a_loop
async def test_every_kind_of_order_is_taken_and_comes_back_after_a_restart(lab, tmp_path):
    regional, database = as_stored(load_scenario()), tmp_path / "tms.sqlite"
    regional = regional.revised(
        events=(), timetable=regional.timetable.revised(services=regional.timetable.services[:1])
    )
    first = await lab.agent(Trackside({None: lab.peer("tcp")}), regional, database=database)
    api, area = await lab.api(first), {"start": "1 km", "end": "2 km"}
    orders = [
        {"action": "request-stop", "train": 4101, "station": "Heron Marsh"},
        {"action": "skip-stop", "train": 4101, "station": "Quarry Halt"},
        {"action": "hold", "train": 4101, "station": "Millbrook"},
        {"action": "reroute", "train": 4101, "station": "Millbrook", "platform": 2},
        {"action": "restrict-speed", "id": "works'); DROP TABLE orders; --", "speed": "40 km/h", **area},
        {"action": "set-adhesion", "id": "leaves", "category": "low", **area},
    ]
    taken = [await call(api, "POST", "orders", order) for order in orders]
    assert (await call(api, "GET", "orders"))["orders"] == taken
    (up,) = before = (await call(api, "GET", "trains"))["trains"]
    assert (up["calls"][3]["kind"], up["calls"][2]["platform"], up["calls"][2]["held"]) == ("skip", "2", True)

    await first.aclose()
    await first.start(Run.of(regional, None, None, 1), resumed=True)
    assert (await call(api, "GET", "trains"))["trains"] == before
    train = await lab.train(first.port, number="4101")
    await asyncio.to_thread(train.shake_hands)
    _, journey = await asyncio.to_thread(train.ask, packets.JP_REQUEST, packets.JP, segment=packets.UNDEFINED)
    constraints = [c for segment in journey["segments"] for c in segment["constraints"]]
    assert {(c.get("speed"), c.get("adhesion")) for c in constraints} == {(8, None), (None, 3)}
    assert not first.log.all("order_refused")


@in_a_loop
async def test_a_wrong_request_is_explained_and_changes_nothing(lab, tmp_path):
    api = await lab.api(await lab.trackside())
    for path, body, status, words in [
        ("orders", HOLD | {"station": "Midle"}, 422, "request, station: no station 'Midle'"),
        ("orders", HOLD | {"action": "hols"}, 422, "did you mean 'hold'"),
        ("orders", {"action": "restrict-speed", "id": "a", "start": 1, "end": 9, "speed": 40}, 422, "needs its unit"),
        ("orders", {"action": "lift", "id": "\ud800"}, 422, "not valid JSON"),
        ("orders", [], 422, "expected keys with values"),
        ("orders", HOLD | {"action": "release"}, 409, "is not held"),
        ("reset", {"pace": 0}, 422, "pace: expected"),
        ("reset", {"scenario": {"format": "atolab-scenario", "version": 1}}, 422, "the key 'network' is missing"),
        ("trains/99", None, 404, "no train '99'"),
        ("nothing", None, 404, "Not Found"),
    ]:
        with pytest.raises(ApiError, match=re.escape(words)) as error:
            await call(api, "GET" if body is None else "POST", path, body)
        assert error.value.status == status
    token = {"Authorization": f"Bearer {(tmp_path / 'token').read_text().strip()}"}
    assert (await asyncio.to_thread(raw, api, "POST", "/v1/orders", b"[" * 10**5, **token))[0] == 422
    assert (await asyncio.to_thread(raw, api, "POST", "/v1/orders", bytes(8 * 2**20 + 1), **token))[0] == 413
    assert await call(api, "GET", "orders") == {"orders": []}


@in_a_loop
async def test_every_route_needs_the_token(lab, tmp_path):
    api = await lab.api(await lab.trackside())
    assert stat.S_IMODE((tmp_path / "token").stat().st_mode) == 0o600
    for route in ROUTES:
        for headers in ({}, {"Authorization": "Bearer wrong-tökén"}):
            path = route.path.format(number=12)
            assert (await asyncio.to_thread(raw, api, route.method, path, **headers))[0] == 401
    assert await asyncio.to_thread(raw, api, "GET", "/openapi.json") == (200, openapi())


@in_a_loop
async def test_idle_clients_do_not_lock_the_dispatcher_out(lab):
    api = await lab.api(await lab.trackside())
    streams = [await lab.stream(api.url.port) for _ in range(70)]
    assert (await call(api, "GET", "status"))["role"] == "ato-ts"
    assert await asyncio.wait_for(streams[0][0].read(), 30) == b""


@in_a_loop
async def test_a_broken_request_is_one_line_of_the_log(lab, caplog):
    trackside = await lab.trackside()
    _, writer = await lab.stream((await lab.api(trackside)).url.port)
    writer.write(b"GET / HTTP/1.1\r\nContent-Length: many\r\n\r\n")
    await trackside.log.until("request_failed", reason="BadHttpMessage")
    assert not caplog.records


def test_the_description_is_whole():
    description = openapi()
    schemas = description["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/(\w+)"', json.dumps(description))) <= schemas.keys()
    assert sum(map(len, description["paths"].values())) == len(ROUTES)
    assert {"hold", "skip-stop", "reroute"} <= schemas["NewOrder"]["discriminator"]["mapping"].keys()
    assert schemas["RestrictSpeed"]["properties"]["speed"]["type"] == "string"


@in_a_loop
async def test_a_reset_brings_a_new_scenario_and_clock_at_the_old_address(lab):
    trackside = await lab.trackside()
    api, train = await lab.api(trackside), await lab.train(trackside.port)
    await call(api, "POST", "orders", HOLD)
    status = await asyncio.to_thread(api.reset, with_second_train(), start="09:30", pace=0.1)
    assert 0 <= status["time_ms"] - short().timetable.utc_ms(9.5 * 3600) < 60_000
    assert await asyncio.to_thread(train.receive) is None
    assert await call(api, "GET", "orders") == {"orders": []}
    assert not any(call["held"] for call in (await call(api, "GET", "trains/12"))["calls"])
    newcomer = await lab.train(trackside.port, number="13", engine=1002)
    assert (await asyncio.to_thread(newcomer.shake_hands))["trackside"] == 1


@in_a_loop
async def test_a_reset_frees_a_datagram_port_before_it_listens_there_again(lab):
    trackside = await lab.trackside("ktcs-udp")
    status = await asyncio.to_thread((await lab.api(trackside)).reset)
    assert status["listening"] == [f"ktcs-udp://127.0.0.1:{trackside.port}"]


@in_a_loop
async def test_a_train_is_reset_to_its_first_platform_and_a_reset_that_cannot_work_changes_nothing(lab):
    trackside = await lab.trackside(scenario=with_second_train())
    train = await lab.agent(Trains({None: lab.peer("tcp", trackside.port)}), pace=10)
    api = await lab.api(train)
    await trackside.log.until("session_opened", train="12")
    with pytest.raises(ApiError, match="before the clock starts"):
        await asyncio.to_thread(api.reset, start="09:00")
    assert not trackside.log.all("disconnected")
    two = with_second_train()
    await asyncio.to_thread(
        api.reset, two.revised(timetable=two.timetable.revised(services=two.timetable.services[1:]), trains=()), pace=10
    )
    await trackside.log.until("session_opened", train="13")
    with pytest.raises(ApiError, match="the TMS is not in this agent"):
        await call(api, "GET", "trains")


def test_the_client_keeps_its_token_on_this_machine_without_tls(tmp_path):
    with pytest.raises(InputError, match="needs https://"):
        ApiClient("http://192.0.2.1", tmp_path / "token")


def test_the_stored_clock_runs_on_while_nobody_holds_the_store(tmp_path, monkeypatch):
    path, run = tmp_path / "tms.sqlite", Run.of(short(), "08:00", None, 10)
    monkeypatch.setattr("atolab.live.tms.store.wall_ms", iter([1000, 4000, 4000]).__next__)
    with closing(Store(path, short())) as store:
        assert store.resume(None) is None
        store.begin(run)
        store.add(0, Hold(train="12", station="Middle"), None)
    with closing(Store(path, short())) as store:
        assert store.resume(None) == Run(short(), run.start_ms + 30_000, 10)
        assert [stored.order for stored in store.orders()] == [Hold(train="12", station="Middle")]


def test_a_store_that_is_not_ours_to_use_is_left_alone(tmp_path):
    path = tmp_path / "tms.sqlite"
    with closing(Store(path, short())) as store:
        store.begin(Run.of(short(), None, None, 1))
        with pytest.raises(InputError, match="another agent is using it"):
            Store(path, short())
    with closing(Store(path, with_second_train())) as store, pytest.raises(InputError, match="for another scenario"):
        store.resume(None)
    for pragma, message in (("user_version = 2", "needs a newer atolab"), ("application_id = 1", "not a database of")):
        with closing(sqlite3.connect(path)) as database:
            database.execute(f"PRAGMA {pragma}")
        with pytest.raises(InputError, match=message):
            Store(path, short())
    path.write_text("Notes of the last pairing. " * 10)
    with pytest.raises(InputError, match="not a database"):
        Store(path, short())
