"""Plays cases against a device, one after the other."""

import asyncio
import datetime as dt
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from atolab.conformance.case import Case, Role
from atolab.conformance.devices.device import Device, train_under_test
from atolab.conformance.devices.hooks import Briefing
from atolab.conformance.devices.pairing import DeviceBench, LinkLog, PairingError
from atolab.conformance.results import CaseResult
from atolab.conformance.runner import Staging, interfere, play_and_judge, unjudged
from atolab.errors import InputError
from atolab.live.bench import speaking
from atolab.live.clock import wall_ms
from atolab.live.links.sockets import Sockets
from atolab.live.remote import Remote
from atolab.live.timing import Run, power_up_ms
from atolab.scenario import Scenario
from atolab.scenario.files import as_document
from atolab.simulation.bench import TRACKSIDE_LEAD_MS, Bench
from atolab.trace import EventRecord
from rail_model.actor import TrainAddresses
from rail_model.timetable import format_clock

SCENARIO_FILE = "scenario.json"
FIRST_WORD_S = 15.0
"""Real seconds for which a device may stay silent at the start of a case."""
NETWORK_DELAY_MS = 500
"""Ours: what the lab's network and the two schedulers may add to the scenario's radio."""
_MOST_TROUBLES_NAMED = 3


def run_against(
    device: Device, cases: Sequence[Case], folder: Path, *, seed: int | None = None, profile: str | None = None
) -> Iterator[tuple[int, CaseResult]]:
    """Each case's index and result. Each gets a folder in `folder`."""
    unpaired: str | None = None
    for index, case in enumerate(cases):
        if obstacle := next(device.obstacles(case), None):
            yield index, unjudged(case, "unsupported", obstacle)
        elif unpaired:
            yield index, unjudged(case, "fail", f"not run, as the pairing failed in {unpaired}")
        else:
            performance = _Performance(device, case)
            layout = profile or speaking(case.scenario, list(device.radio.values())).radio.profile
            result = play_and_judge(case, performance.play, folder / case.id, seed=seed, profile=layout)
            unpaired = case.id if performance.is_unpaired else None
            if result.failures and (troubles := performance.troubles):
                result = replace(result, reason=f"this may bear on it: {troubles}")
            yield index, result


class _Performance:
    """One case with the device."""

    def __init__(self, device: Device, case: Case) -> None:
        self._device, self._case = device, case
        self._train = train_under_test(case)
        self._log = LinkLog()
        self.is_unpaired = False

    @property
    def troubles(self) -> str:
        return " | ".join(list(self._log.troubles)[:_MOST_TROUBLES_NAMED])

    def play(self, scenario: Scenario, trace: Path) -> Staging:
        device = self._device
        _rehearse(scenario)
        run = Run.of(scenario, None, None if device.pace else _next_departure(scenario, device.lead_s), device.pace)
        shift_s = _first_departure(run.scenario) - _first_departure(scenario)
        try:
            asyncio.run(self._perform(run, shift_s, trace))
        except PairingError:
            self.is_unpaired = True
            raise
        return Staging(shift_s, NETWORK_DELAY_MS, keeps_utc=device.pace is None)

    async def _perform(self, run: Run, shift_s: int, trace: Path) -> None:
        scenario, device = run.scenario, self._device
        start_ms = power_up_ms(scenario) - TRACKSIDE_LEAD_MS
        briefing = self._brief(scenario, start_ms, trace.with_name(SCENARIO_FILE))
        async with Sockets(run.clock(), self._log, scenario.radio.profile) as sockets:
            foreign = TrainAddresses.of(self._train).ato if device.role is Role.ATO_OB else None
            bench = DeviceBench(scenario, sockets, foreign)
            interfere(bench, self._case, shift_s)
            await device.operator.reset(briefing)
            if device.pace:
                sockets.clock.set(start_ms)
            else:
                await _wait_for_the_wall_clock(start_ms)
            # Not before now, or what the device still sent of the last case would count in this one.
            remotes = await self._link_up(bench)
            until_ms = scenario.timetable.utc_ms(self._case.script.until + shift_s)
            try:
                async with asyncio.TaskGroup() as tasks:
                    bench.observers.append(lambda record: self._pass_on(record, briefing, tasks))
                    watching = tasks.create_task(self._watch_pairing(remotes))
                    await bench.run_live(trace, until_ms=until_ms)
                    watching.cancel()
            except ExceptionGroup as group:
                raise group.exceptions[0] from None
            self._require_pairing(remotes)

    def _brief(self, scenario: Scenario, start_ms: int, path: Path) -> Briefing:
        document = as_document(scenario.revised(events=()))
        path.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
        start = dt.datetime.fromtimestamp(start_ms / 1000, dt.UTC).isoformat(timespec="seconds")
        departure, device = format_clock(_first_departure(scenario)), self._device
        pace = f"{device.pace:g}" if device.pace else ""
        return Briefing(self._case.id, device.role, str(path.resolve()), self._train, start, departure, pace)

    async def _link_up(self, bench: DeviceBench) -> list[Remote]:
        radio = self._device.radio_for(self._case)
        if self._device.onboard is None:
            return [bench.replace_trackside(area, peer) for area, peer in radio.items()]
        try:
            return [await bench.replace_onboard(self._train, *self._device.onboard, radio)]
        except InputError as error:
            raise PairingError(str(error)) from None

    def _pass_on(self, record: EventRecord, briefing: Briefing, tasks: asyncio.TaskGroup) -> None:
        if (record.sender, record.kind) == ("scenario", "action"):
            event = self._case.scenario.events[record.details["index"]]
            action: dict[str, Any] = {key: value for key, value in record.details.items() if key != "index"}
            is_for_this_train = self._device.role is Role.ATO_TS or action.get("train") == self._train
            if self._device.must_be_told(event) and is_for_this_train:
                tasks.create_task(self._device.operator.tell(briefing, action))

    async def _watch_pairing(self, remotes: Sequence[Remote]) -> None:
        try:
            await asyncio.wait_for(self._log.is_misunderstood.wait(), FIRST_WORD_S)
        except TimeoutError:
            self._require_pairing(remotes)
            await self._log.is_misunderstood.wait()
        self._require_pairing(remotes)

    def _require_pairing(self, remotes: Sequence[Remote]) -> None:
        if self._log.is_misunderstood.is_set() or not any(remote.heard.is_set() for remote in remotes):
            peers = (*self._device.radio_for(self._case).values(), *(self._device.onboard or ()))
            places = ", ".join(f"{peer.url} ({peer.interface})" for peer in peers)
            advice = (
                "check its address and that it runs" if self._device.onboard else "compare the framing and the layout"
            )
            cause = self.troubles or f"no packet came from the device; {advice}"
            raise PairingError(f"the pairing failed at {places}: {cause}")


def _rehearse(scenario: Scenario) -> None:
    """Simulate up to a departure. Loading codecs and the planner on the way would stall the links for too long."""
    Bench(scenario).run(until_ms=scenario.timetable.utc_ms(_first_departure(scenario) + 3))


def _first_departure(scenario: Scenario) -> int:
    return min(service.first_departure for service in scenario.timetable.services)


def _next_departure(scenario: Scenario, lead_s: float) -> str:
    """The local time of the first departure, if the case is to begin in `lead_s`."""
    timetable = scenario.timetable
    now = dt.datetime.now(ZoneInfo(timetable.time_zone))
    preparation_ms = timetable.utc_ms(_first_departure(scenario)) - power_up_ms(scenario) + TRACKSIDE_LEAD_MS
    return format_clock(now.hour * 3600 + now.minute * 60 + now.second + 1 + lead_s + preparation_ms / 1000)


async def _wait_for_the_wall_clock(start_ms: int) -> None:
    if (early_s := (start_ms - wall_ms()) / 1000) < 0:
        raise InputError(f"the reset ended {-early_s:.1f} s after the case was to begin; allow for it with --lead")
    await asyncio.sleep(early_s)
