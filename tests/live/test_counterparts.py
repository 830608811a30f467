"""Our agents against ends that share no code with them."""

import ast
import asyncio
from pathlib import Path

import pytest

from atolab.live.roles import Trains
from rail_model.orders import Hold, RestrictSpeed
from tests.live import counterpart
from tests.live.counterpart import ends, links, packets
from tests.live.rig import short

TRANSPORTS = pytest.mark.parametrize(("scheme", "kind"), [("tcp", links.Ale), ("ktcs-udp", links.Ktcs)])


def test_the_counterpart_imports_nothing_of_ours():
    imported = set()
    for path in Path(counterpart.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {getattr(node, "module", None) or alias.name for alias in node.names}
    assert imported == {"bitstring", "collections", "datetime", "socket", "struct", "tests.live.counterpart"}


def test_the_counterpart_has_the_published_check_values():
    assert links.crc(bytes.fromhex("0011011A00010103"), 16, 0x1021, 0xFFFF) == 0x8D12
    assert links.crc(b"123456789", 32, 0x04C11DB7, 0xC704DD7B) == 0x373C5870


@TRANSPORTS
@pytest.mark.asyncio
async def test_our_trackside_serves_a_foreign_train(lab, scheme, kind):
    trackside = await lab.trackside(scheme)
    traffic, train = trackside.current.stage.traffic, await lab.train(trackside.port, kind)
    accepted = await asyncio.to_thread(train.shake_hands)
    assert (accepted["country"], accepted["trackside"], accepted["version"]) == (1, 1, 0x0101)
    west, middle, east = await asyncio.to_thread(train.fetch_journey)
    assert [bytes(letter["code"] for letter in point["name"]) for point in (west, east)] == [b"West", b"East"]
    assert (middle["location"], middle["date"], middle["arrival"]) == (49_500, ends.DAY, ends.EIGHT_O_CLOCK + 50)
    assert (middle["hold"], middle["is_last"], east["is_last"]) == (0, 0, 1)

    await asyncio.to_thread(train.report, west, ends.DEPARTED)
    traffic.order(RestrictSpeed(id="works", start=600, end=700, speed=30 / 3.6))
    await asyncio.to_thread(train.wait_for, packets.JP)
    traffic.order(Hold(train="12", station="Middle"))
    (entry,) = (await asyncio.to_thread(train.wait_for, packets.JP))["segments"]
    assert [(point["id"], point.get("hold")) for point in entry["points"]] == [(middle["id"], 1), (east["id"], None)]
    assert [(c["start"], c["end"], 5 * c["speed"]) for c in entry["constraints"]] == [(60_000, 70_000, 30)]

    await asyncio.to_thread(lambda: (train.report(middle), train.report(east), train.leave()))
    await trackside.log.until("session_closed", reason="end of journey")
    assert [status.position for _, status in traffic.trains["12"].reports] == [195, 495, 795]
    assert not trackside.log.all("bad_packet")


@TRANSPORTS
@pytest.mark.asyncio
async def test_our_train_runs_the_journey_of_a_foreign_trackside(lab, scheme, kind):
    balise_groups = {group.id: group.positions for group in short().network.balise_groups}
    server = lab.enter_context(kind.listen())

    def serve():
        trackside = ends.Trackside(kind.answer(server, 1001))
        trackside.serve(1100, balise_groups, [(195, -60, 0), (495, 50, 65), (795, 115, None)])
        return trackside.heard

    agent = await lab.agent(Trains({None: lab.peer(scheme, server.getsockname()[1])}), pace=100)

    async def give_time_for_the_last_exchange():
        clock = agent.current.sockets.clock
        for pace, event, details in ((2, "timing_point", {"name": "C"}), (100, "ato_session", {"state": "CST"})):
            await agent.log.until(event, **details)
            clock.set(agent.log.now_ms())
            clock.pace = pace

    serving = asyncio.to_thread(serve)
    heard, outcome, _ = await asyncio.gather(serving, agent.current.playing, give_time_for_the_last_exchange())
    assert (outcome.failures, [stop.name for stop in outcome.trains[0].stops]) == ((), ["Middle", "East"])
    arrivals = {p["point"]: p["position"] for p in heard if p["number"] == packets.REPORT and p["progress"] == 1}
    # No report is sent while one awaits its acknowledgement (10.1.5.4), so only the last arrival is sure to be heard.
    marks = {100: 19_500, 101: 49_500, 102: 79_500}
    assert arrivals == pytest.approx({point: marks[point] for point in {*arrivals, 102}}, abs=50)
    assert (heard[0]["number"], heard[-1]["number"], heard[-1]["reason"]) == (packets.HANDSHAKE, packets.END, 0)
