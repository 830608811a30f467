"""`atolab conform --dut`, with our own agents as the devices. All traffic is on loopback."""

import asyncio
import io
import json
import shlex
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from atolab.conformance import find_cases
from atolab.conformance.case import Role
from atolab.conformance.devices import playing
from atolab.conformance.devices.device import Device
from atolab.conformance.devices.hooks import Prompt
from atolab.conformance.files import find_fault
from atolab.conformance.interference import with_fault
from atolab.live import clock, roles
from atolab.live.agent import Agent
from atolab.live.links.peers import Peer
from atolab.live.links.profiles import PeerProfile
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.scenario import load_scenario
from atolab.scenario.events import ScenarioEvent
from atolab.trace import read_trace
from tests.conformance.rig import step, write_case

HOOK = Path(__file__).parents[2] / "examples" / "conform_hook.py"
PACE = 10
LONGEST_STRIDE_S = 0.002


def free_urls(*schemes):
    with ExitStack() as stack:
        kinds = [socket.SOCK_DGRAM if scheme == "udp" else socket.SOCK_STREAM for scheme in schemes]
        sockets = [stack.enter_context(socket.socket(type=kind)) for kind in kinds]
        for one in sockets:
            one.bind(("127.0.0.1", 0))
        return [f"{scheme}://127.0.0.1:{one.getsockname()[1]}" for scheme, one in zip(schemes, sockets, strict=True)]


@pytest.fixture
def patient_clock(monkeypatch):
    """While the machine is busy elsewhere, time stands still for the bench and the device alike."""
    now = SimpleNamespace(real_s=time.monotonic(), shown_s=0.0)

    def monotonic():
        before_s, now.real_s = now.real_s, time.monotonic()
        now.shown_s += min(now.real_s - before_s, LONGEST_STRIDE_S)
        return now.shown_s

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=monotonic, time_ns=time.time_ns))
    monkeypatch.setattr(playing, "FIRST_WORD_S", 120)


class Served:
    """An operator who serves one of our agents beside the bench. The two meet only through their sockets."""

    passes_on_events = True

    def __init__(self, role, fault):
        self.role = role
        if fault:
            role.alter = lambda actor, scenario: with_fault(actor, find_fault(fault), scenario)

    async def reset(self, briefing):
        clocking = (None, float(briefing.pace)) if briefing.pace else (briefing.departure, None)
        run, started = Run.of(load_scenario(briefing.scenario), None, *clocking), asyncio.Event()
        self.serving = asyncio.create_task(self._serve(run, started))
        await asyncio.wait_for(started.wait(), 120)

    async def tell(self, briefing, event):
        order = ScenarioEvent.model_validate({"when": {"time": 0}, "do": event}).do
        self.agent.current.stage.traffic.order(order)

    async def _serve(self, run, started):
        with closing(Store(None, run.scenario)) as store:
            self.agent = Agent(self.role, store, playing.LinkLog())
            try:
                await self.agent.start(run)
                started.set()
                await asyncio.Future()
            finally:
                await self.agent.aclose()


def our(role, fault=None, *, pace=PACE, framing=None):
    radio, etcs, vehicle = map(Peer.at, free_urls("tcp", "udp", "udp"), ("ss126", "ss130", "ss139"))
    own = Peer.at(str(radio.url), "ss126", [PeerProfile(transport="tcp", framing=framing)]) if framing else radio
    if role == "ato-ts":
        return Device(Role(role), {None: radio}, Served(roles.Trackside({None: own}), fault), pace=pace, lead_s=3)
    served = Served(roles.BareOnboard({None: own}, etcs=etcs, vehicle=vehicle), fault)
    return Device(Role(role), {None: radio}, served, (etcs, vehicle), pace=pace)


def results(device, folder, *patterns):
    return [result for _, result in playing.run_against(device, find_cases(patterns), folder / "out")]


@pytest.mark.parametrize(
    ("role", "case", "fault"),
    [
        ("ato-ts", "SS125_TS_unknown_segment", "ts-silent-on-unknown-segment"),
        ("ato-ts", "SS125_TS_running_number", "ts-drops-leading-zeros"),
        ("ato-ob", "SS125_OB_overwrite", "ob-no-acknowledgement"),  # its event waits for the state AV
        ("ato-ob", "SS125_OB_other_engine", "ob-ignores-engine"),
    ],
)
@pytest.mark.usefixtures("patient_clock")
def test_our_agent_passes_as_a_device_and_fails_with_a_fault(tmp_path, role, case, fault):
    (sound,), (faulty,) = results(our(role), tmp_path / "a", case), results(our(role, fault), tmp_path / "b", case)
    assert sound.verdict == "pass", sound.explain()
    assert faulty.verdict == "fail"
    assert faulty.failures[0].role == role, faulty.explain()
    assert not any(
        event.kind in ("session_opened", "ato_session") and event.sender.startswith(role)
        for event in read_trace(sound.trace).events()
    )


def test_on_the_wall_clock_a_case_keeps_its_own_times_and_passes_an_order_on(tmp_path):
    hold = {"when": {"time": "08:00:01"}, "do": {"action": "hold", "train": 12, "station": "Birch"}}
    point = {"station": "Birch", "Q_Train_Hold": 1, "arrival": "08:01:50"}
    where = {"segments": {"timing_points": point}, "clock": {"min": "08:00:01", "max": "08:00:06"}}
    steps = [{**step("ss126/journey-profile", where=where), "tests": "ato-ts"}]
    twice = {"sender": "ato-ob", "packet": "ss126/status-report", "start": "08:00", "end": "08:01", "original": "kept"}
    path = write_case(tmp_path, scenario={"base": "protocol", "events": [hold]}, steps=steps, interference=[twice])
    before_ms = clock.wall_ms()
    (result,) = results(our("ato-ts", pace=None), tmp_path, path)
    assert result.verdict == "pass", result.explain()
    assert before_ms < read_trace(result.trace).start_ms < clock.wall_ms()


@pytest.mark.usefixtures("patient_clock")
def test_a_failed_pairing_is_explained_and_ends_the_run(tmp_path):
    first, second = results(our("ato-ob", framing="length16"), tmp_path, "SS125_OB_overwrite", "SS125_OB_other_train")
    assert (first.verdict, second.verdict) == ("fail", "fail")
    assert "these bytes decode under profile b1 with framing length16" in first.reason
    assert second.reason == "not run, as the pairing failed in SS125_OB_overwrite"


@pytest.mark.parametrize(
    ("role", "case", "reason"),
    [
        ("ato-ts", "SS125_OB_overwrite", "it does not test the ato-ts"),
        ("ato-ts", "SS125_handover", "it needs an address for ATO area 2"),
        ("ato-ts", "SS125_summer_time", "it cannot be moved to the wall clock"),
        ("ato-ts", "UC_01_1_10_17", "which takes --hook"),
        ("ato-ob", {"needs": ["teleport"]}, "it needs teleport"),
        ("ato-ob", {"interference": [{"sender": "ato-ob", "packet": "ss126/*", "drop": True}]}, "has to misbehave"),
    ],
)
def test_a_case_that_does_not_apply_is_unsupported(atolab, tmp_path, role, case, reason):
    pattern = case if isinstance(case, str) else write_case(tmp_path, **case)
    outcome = atolab("conform", pattern, "--dut", f"{role}={free_urls('tcp')[0]}", "--out", tmp_path / "out", "--json")
    (result,) = outcome.json["cases"]
    assert (outcome.status, result["verdict"]) == (1, "unsupported")
    assert reason in result["reason"]


def test_a_declared_extension_lets_a_case_run(tmp_path):
    (case,) = find_cases(write_case(tmp_path, needs=["teleport"]))
    device = Device(Role.ATO_OB, {None: Peer.at(None, "ss126")}, Prompt(), extensions=frozenset({"teleport"}))
    assert list(device.obstacles(case)) == []


@pytest.fixture
def against_nobody(atolab, tmp_path):
    def run(*arguments):
        dut = f"ato-ts={free_urls('tcp')[0]}"
        outcome = atolab("conform", "SS125_TS_engine", "--dut", dut, "--out", tmp_path / "out", "--json", *arguments)
        return outcome.json["cases"][0], outcome.err

    return run


def python(code, *arguments):
    return shlex.join([sys.executable, "-S", "-c", code, *map(str, arguments)])


def test_the_hook_gets_its_facts_as_text_and_a_dead_address_is_named(against_nobody, tmp_path):
    told = tmp_path / "$(told); it.json"
    hook = python("import json, os, sys; json.dump(dict(os.environ), open(sys.argv[1], 'w')); print('done')", told)
    result, _ = against_nobody("--hook", hook, "--pace", 20)
    assert result["verdict"] == "fail"
    assert "the pairing failed at tcp://127.0.0.1:" in result["reason"]
    assert "nothing listens there" in result["reason"]
    facts = json.loads(told.read_text())
    expected = {"STEP": "reset", "CASE": "SS125_TS_engine", "START": "2026-01-05T07:59:59+00:00", "PACE": "20"}
    assert {key: facts[f"ATOLAB_{key}"] for key in expected} == expected
    assert load_scenario(facts["ATOLAB_SCENARIO"]).setups["12"].engine == 16777000


@pytest.mark.parametrize(
    ("code", "verdict", "reason"),
    [
        ("import os; os._exit(77)", "unsupported", "the hook declines the reset"),
        ("import os; os._exit(3)", "fail", "the hook ended the reset with status 3"),
        ("import time; time.sleep(2.1)", "fail", "allow for it with --lead"),
    ],
)
def test_a_hook_that_does_not_do_its_job_is_no_pass(against_nobody, code, verdict, reason):
    result, _ = against_nobody("--hook", python(code), "--lead", 1)
    assert result["verdict"] == verdict
    assert reason in result["reason"]


@pytest.mark.parametrize(
    ("typed", "reason"), [("skip\n", "has skipped it"), ("", "nobody answers"), ("\n", "the pairing failed")]
)
def test_without_a_hook_the_operator_is_asked(against_nobody, monkeypatch, typed, reason):
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    result, said = against_nobody("--pace", 50)
    assert "SS125_TS_engine: reset the ato-ts" in said
    assert reason in result["reason"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--dut rbc=tcp://", "expected ato-ob=URL or ato-ts=URL"),
        ("--dut ato-ts", "expected ato-ob=URL or ato-ts=URL"),
        ("--dut ato-ts=gopher://", "expected SCHEME://HOST:PORT"),
        ("--dut ato-ob=tcp://127.0.0.1:0", "so not 0"),
        ("--dut ato-ts=tcp:// --dut ato-ob=tcp://", "one role is tested at a time"),
        ("--dut ato-ts=tcp:// --dut ato-ts=tcp://", "an area of its own"),
        ("--dut ato-ts=tcp:// --fault ignores-hold", "are for our own agents"),
        ("--dut ato-ts=tcp:// --etcs udp://", "are for an ato-ob"),
        ("--dut ato-ts=tcp:// --pace 0", "--pace must be between"),
        ("--dut ato-ts=tcp:// --lead nan", "--lead must be between"),
        ("--dut ato-ts=tcp:// --hook ./no-such-program", "no such program"),
        ("--hook true", "so it needs --dut"),
    ],
)
def test_a_wrong_call_is_refused(atolab, arguments, message):
    outcome = atolab("conform", "SS125_TS_engine", "--list", *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err


def test_serve_refuses_the_fault_of_another_role(atolab):
    outcome = atolab("serve", "ato-ts", "--listen", "tcp://127.0.0.1:0", "--fault", "ignores-hold")
    assert outcome.status == 2
    assert "it is a fault of the ato-ob" in outcome.err


def test_a_served_process_with_a_fault_and_the_example_hook(atolab, tmp_path):
    radio, api = free_urls("tcp", "http")
    options = ["--listen", radio, "--api", api, "--state", tmp_path, "--fault", "ts-accepts-any-version"]
    command = [sys.executable, "-m", "atolab", "serve", "ato-ts", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as served:
        try:
            assert any("api listening" in line for line in served.stderr)
            hook = shlex.join([sys.executable, "-S", str(HOOK), api, str(tmp_path / "token")])
            device = ["--dut", f"ato-ts={radio}", "--hook", hook, "--pace", 2]
            cases = atolab("conform", "SS125_TS_*_version", *device, "--out", tmp_path / "out", "--json").json["cases"]
        finally:
            served.kill()
    assert [(case["id"], case["verdict"]) for case in cases] == [
        ("SS125_TS_accepts_minor_version", "pass"),
        ("SS125_TS_rejects_version", "fail"),
    ]
    assert cases[1]["checks"][2]["seen"].startswith("ss126/handshake-acknowledgement")
