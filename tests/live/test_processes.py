"""Agents in processes of their own."""

import asyncio
from datetime import datetime

import pytest

from atolab.live.api.client import ApiClient
from atolab.trace import PacketRecord, read_trace
from rail_model.orders import Hold, Release
from tests.live.rig import SHORT, short

pytestmark = pytest.mark.asyncio
PACE = 40


@pytest.mark.parametrize("scheme", ["tls", "ktcs-udp"])
async def test_a_journey_and_its_hold_outlast_a_killed_trackside(lab, certificates, tmp_path, scheme):
    state = tmp_path / "state"
    shared = (SHORT, "--pace", PACE, "--certs", certificates)

    async def start_trackside(url):
        options = ("--listen", url, "--api", "http://:0", "--state", state, "--trace", state / "ts.jsonl.gz")
        process = await lab.process("serve", "ato-ts", *shared, *options)
        api = (await process.log.until("listening", url="http"))["url"]
        return process, ApiClient(api, state / "token")

    first, api = await start_trackside(f"{scheme}://:0")
    url = (await first.log.until("listening", url=scheme))["url"]
    await asyncio.to_thread(api.order, Hold(train="12", station="Middle"))
    train = await lab.process("serve", "ato-ob", *shared, "--connect", url)
    await train.log.until("moving")
    await first.kill()
    await train.log.until("timing_point", name="Middle", status="reached")  # with no trackside at all
    killed = len(train.log.records)

    second, api = await start_trackside(url)
    assert (await second.log.until("resumed"))["orders"] == 1
    await train.log.until("ato_session", killed, state="CSE")
    await train.log.until("journey_profile", killed, status="overwrite")
    revised = len(train.log.records)

    async def reports():
        return (await asyncio.to_thread(api.request, "GET", "/v1/trains/12/reports"))["reports"]

    async with asyncio.timeout(120):
        while len(await reports()) < 12:  # a minute of reports, so the departure is long overdue
            await asyncio.sleep(0.2)
    assert {(report["last_station"], report["progress"]) for report in await reports()} == {("Middle", "stopped")}
    assert not train.log.all("moving", killed)

    await asyncio.to_thread(api.order, Release(train="12", station="Middle"))
    left = datetime.fromisoformat((await train.log.until("moving", revised))["time"])
    assert 1000 * left.timestamp() > short().timetable.utc_ms(8 * 3600 + 65 + 20)
    status, result = await train.result()
    assert (status, result["verdict"], result["failures"]) == (0, "pass", [])
    assert [stop["name"] for stop in result["trains"][0]["stops"]] == ["Middle", "East"]

    await second.log.until("disconnected", party="engine 1001")
    second.process.terminate()
    assert (await second.result())[0] == 0
    packets = [record for record in read_trace(state / "ts-2.jsonl.gz") if isinstance(record, PacketRecord)]
    assert {packet.sender for packet in packets} == {"ato-ob/12", "ato-ts/1.1"}
    assert next(read_trace(state / "ts.jsonl.gz").events()).kind == "journey"  # readable in spite of the kill


async def test_the_proxy_records_two_devices_whose_transports_differ(lab, certificates, tmp_path, atolab):
    trackside, capture = await lab.trackside("tls"), tmp_path / "pairing.pcapng"
    sides = ("--listen", "tcp://:0", "--connect", f"tls://:{trackside.port}", "--certs", certificates)
    proxy = await lab.process("proxy", capture, *sides)
    train = await lab.train(int((await proxy.log.until("listening"))["url"].rpartition(":")[2]))
    await asyncio.to_thread(lambda: (train.shake_hands(), train.fetch_journey(), train.report(), train.leave()))
    await trackside.log.until("session_closed", reason="end of journey")
    await trackside.log.until("disconnected", party="engine 1001")

    recorded = atolab("decode", capture, "--json").json["packets"]  # while it still runs
    assert [packet["value"]["NID_PACKET_ATO"] for packet in recorded] == [0, 1, 3, 4, 6, 7, 8, 9, 11]
    assert recorded[0]["source"] == recorded[1]["destination"] != recorded[1]["source"]
    proxy.process.terminate()
    status, result = await proxy.result()
    assert (status, result["packets"]) == (0, 9)
