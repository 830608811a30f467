"""The roles beside the ATO-TS and the whole train, and the bench with a device in the place of an actor."""

import asyncio
import time

import pytest

from atolab.conformance.files import HERE
from atolab.live.bench import LiveBench
from atolab.live.links.sockets import Sockets
from atolab.live.log import Log
from atolab.live.roles import BareOnboard, Etcs, Tms, Trackside, Trains
from atolab.live.timing import Run, power_up_ms
from atolab.scenario import load_scenario
from atolab.scenario.events import ScenarioEvent
from atolab.scenario.files import as_stored
from atolab.trace import PacketRecord, read_trace
from rail_model.orders import Hold, Release, StopInEmergency
from tests.live.counterpart import ends, packets
from tests.live.rig import Events, short

in_a_loop = pytest.mark.asyncio


async def hold_flag(train):
    (entry,) = (await asyncio.to_thread(train.wait_for, packets.JP))["segments"]
    return entry["points"][-2]["hold"]


@in_a_loop
async def test_a_trackside_follows_a_tms_in_another_agent_over_a_break(lab):
    tms = await lab.agent(Tms(lab.peer("tls", interface="tms")))
    trackside = await lab.agent(Trackside({None: lab.peer("tcp")}, lab.peer("tls", tms.port, "tms")), pace=100)
    await trackside.log.until("connected", party="tms")
    train = await lab.train(trackside.port)

    def join():
        while True:
            train.send(packets.HANDSHAKE, versions=[{"version": 0x0101}])
            if train.receive()["number"] == packets.ACCEPT:  # once the journeys have come
                return train.fetch_journey()
            time.sleep(0.05)

    west, _, _ = await asyncio.to_thread(join)
    await asyncio.to_thread(train.report, west)
    tms.current.stage.traffic.order(Hold(train="12", station="Middle"))
    assert await hold_flag(train) == 1

    await tms.aclose()
    await tms.start(Run.of(short(), None, None, 1), resumed=True)
    traffic, reported = tms.current.stage.traffic, asyncio.Event()
    traffic.on_report.append(lambda _: reported.set())
    await asyncio.wait_for(reported.wait(), 120)
    assert (traffic.trains["12"].sessions, traffic.trains["12"].reports[-1][1].position) == ({1}, 195)
    traffic.order(Release(train="12", station="Middle"))
    while await hold_flag(train):  # the revision before may have been repeated
        pass
    assert not tms.log.all("order_refused")


@in_a_loop
async def test_a_restarted_trackside_knows_which_trains_have_crossed_a_border(lab):
    network = short().network
    areas = ({"id": 2, "start": 0, "end": 600}, {"id": 1, "start": 600, "end": 1100})
    scenario = short().revised(network=network.revised(ato=network.ato.revised(areas=areas)))
    trackside = await lab.agent(Trackside({1: lab.peer("tcp"), 2: lab.peer("tcp")}), scenario)
    request = {"versions": [{"version": 0x0101}]}
    train = await lab.train(trackside.port)
    assert (await asyncio.to_thread(train.ask, packets.HANDSHAKE, packets.REJECT, **request))[1]["trackside"] == 2
    await asyncio.to_thread(train.ask, packets.HANDSHAKE, packets.ACCEPT, handover=1, **request)
    await asyncio.to_thread(lambda: train.report(train.fetch_journey()[-1]))

    await trackside.start(trackside.current.run, resumed=True)
    train = await lab.train(trackside.port)
    assert (await asyncio.to_thread(train.shake_hands))["trackside"] == 1


@in_a_loop
async def test_the_tms_refuses_an_agent_with_another_line(lab):
    tms = await lab.agent(Tms(lab.peer("tcp", interface="tms")))
    other = short().revised(network=short().network.revised(name="Another"))
    await lab.agent(Trackside({None: lab.peer("tcp")}, lab.peer("tcp", tms.port, "tms")), other)
    await tms.log.until("refused", reason="another line")


@in_a_loop
async def test_orders_reach_the_signalling_that_a_train_brings_along(lab):
    tms, trackside = await lab.agent(Tms(lab.peer("tcp", interface="tms"))), await lab.trackside()
    role = Trains({None: lab.peer("tcp", trackside.port)}, tms=lab.peer("tcp", tms.port, "tms"))
    train = await lab.agent(role, pace=50)
    await train.log.until("etcs_mode", mode="FS")
    tms.current.stage.traffic.order(StopInEmergency(train="12"))
    await train.log.until("etcs_mode", mode="TR")


@in_a_loop
async def test_the_orders_of_a_scenario_follow_the_reports_and_are_given_once(lab):
    stop = {"train": "12", "station": "Middle"}
    events = (
        ScenarioEvent(when={"train": "12", "passes": 190}, do=Hold(**stop)),
        ScenarioEvent(when={"train": "12", "stops_at": "Middle"}, after=5, do=Release(**stop)),
    )
    trackside = await lab.trackside(scenario=short().revised(events=events), pace=100)

    async def run_up_to(last):
        train = await lab.train(trackside.port)
        points = await asyncio.to_thread(lambda: train.shake_hands() and train.fetch_journey())
        for point in points[: last + 1]:
            await asyncio.to_thread(train.report, point, ends.STOPPED)

    await run_up_to(0)
    await trackside.log.until("order_taken", id=1)
    await trackside.start(trackside.current.run, resumed=True)
    await run_up_to(1)
    await trackside.log.until("order_taken", id=2)
    assert [taken["order"]["action"] for taken in trackside.log.all("order_taken")] == ["hold", "release"]


@in_a_loop
async def test_a_bare_onboard_takes_up_work_with_an_etcs_agent_over_udp(lab):
    trackside = await lab.trackside()
    etcs = await lab.agent(Etcs(etcs=lab.peer("udp", 0, "ss130"), vehicle=lab.peer("udp", 0, "ss139")), pace=4)
    links = {"etcs": lab.peer("udp", etcs.ports[0], "ss130"), "vehicle": lab.peer("udp", etcs.ports[1], "ss139")}
    onboard = await lab.agent(BareOnboard({None: lab.peer("tcp", trackside.port)}, **links), pace=4)
    await etcs.log.until("etcs_ato_link", active=True)
    await onboard.log.until("timing_point", name="West", status="reached")
    await onboard.log.until("ato_state", state="AV")


@in_a_loop
async def test_the_bench_runs_with_a_device_as_its_onboard_and_records_all_three_interfaces(lab, tmp_path):
    run = Run.of(short(), None, None, 4)
    sockets = await lab.enter_async_context(Sockets(run.clock(), Events(), "b1"))
    bench = LiveBench(run.scenario, sockets)
    remote = await bench.replace_onboard(
        "12", lab.peer("udp", 0, "ss130"), lab.peer("tcp", 0, "ss139"), {1: lab.peer("tls")}
    )
    etcs, vehicle, trackside = (url.port for url in sockets.urls)
    links = {"etcs": lab.peer("udp", etcs, "ss130"), "vehicle": lab.peer("tcp", vehicle, "ss139")}
    await lab.agent(BareOnboard({None: lab.peer("tls", trackside)}, **links), pace=4)
    await remote.heard.wait()
    sockets.clock.set(power_up_ms(run.scenario))
    running = asyncio.create_task(bench.run_live(tmp_path / "trace.jsonl.gz"))
    await sockets.log.until("journey_profile_sent", status="valid")
    running.cancel()
    await asyncio.wait([running])
    recorded = [record for record in read_trace(tmp_path) if isinstance(record, PacketRecord)]
    assert {(packet.kind, packet.receiver) for packet in recorded if packet.sender == "ato-ob/12"} == {
        ("ss126", "ato-ts/1.1"),
        ("ss130", "etcs-ob/12"),
        ("ss139", "train/12"),
    }


def test_depart_moves_the_timetable_and_its_events_to_the_wall_clock():
    event = ScenarioEvent(
        when={"time": "08:00:30"}, do={"action": "retime", "train": "12", "station": "East", "arrival": "08:03"}
    )
    moved = Run.of(short().revised(events=(event,)), None, "14:00", None).scenario
    assert [call.arrival for call in moved.timetable.services[0].calls] == [None, 14 * 3600 + 50, 14 * 3600 + 115]
    assert (moved.events[0].when.time, moved.events[0].do.arrival) == (14 * 3600 + 30, 14 * 3600 + 180)
    before, soon, after = time.time(), Run.of(short(), None, "soon", None), time.time()
    assert soon.start_ms is None
    assert before + 4 <= power_up_ms(soon.scenario) / 1000 <= after + 5


def test_the_log_keeps_text_as_text_and_bounds_each_kind_of_event(capsys):
    log = Log()
    log("link", "refused", reason="a\nb \x1b[2J")
    assert capsys.readouterr().err.endswith(' link refused reason="a\\nb \\u001b[2J"\n')
    for _ in range(5000):
        log("link", "bad_packet")
    log("link", "connected")
    lines = capsys.readouterr().err.splitlines()
    assert (len(lines) < 2500, lines[-1].split()[-1], log.counts["bad_packet"]) == (True, "connected", 5000)


@in_a_loop
async def test_object_lists_reach_a_bare_onboard_over_the_vehicles_link(lab):
    scenario = as_stored(load_scenario(HERE / "bases" / "driverless.yaml"))
    role = Etcs(etcs=lab.peer("udp", 0, "ss130"), vehicle=lab.peer("tcp", 0, "ss139"))
    etcs = await lab.agent(role, scenario, pace=4)
    links = {"etcs": lab.peer("udp", etcs.ports[0], "ss130"), "vehicle": lab.peer("tcp", etcs.ports[1], "ss139")}
    trackside = await lab.trackside(scenario=scenario)
    role = BareOnboard({None: lab.peer("tcp", trackside.port)}, **links)
    onboard = await lab.agent(role, scenario, pace=4, trace=lab.folder / "trace.jsonl.gz")
    await onboard.log.until("ato_state", state="AV")
    await onboard.aclose()
    recorded = {(r.kind, r.sender) for r in read_trace(lab.folder) if isinstance(r, PacketRecord)}
    assert ("perception", "train/12") in recorded
    assert not onboard.log.all("bad_packet")
