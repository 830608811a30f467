"""Runs one case on simulated time, and judges its trace."""

import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pydantic import ValidationError

from atolab import video
from atolab.conformance.case import Case, Role
from atolab.conformance.checking import check_case
from atolab.conformance.evidence import TIMES_OF_DAY
from atolab.conformance.facts import add_facts
from atolab.conformance.files import find_fault
from atolab.conformance.histories.playing import play_history
from atolab.conformance.histories.script import History
from atolab.conformance.interference import with_fault, with_interference
from atolab.conformance.monitor.traces import vantage_of
from atolab.conformance.monitor.watching import as_check, watch
from atolab.conformance.observations import FAULT_SHOWN, observe
from atolab.conformance.results import CaseResult, Verdict
from atolab.errors import InputError
from atolab.garbage import without_collections
from atolab.scenario import Scenario
from atolab.simulation import Bench
from atolab.simulation.remote import video_logs
from atolab.trace import FILE_NAME, EventRecord, Trace, read_trace
from rail_model.actor import RBC, Address, RemoteAddresses, ato_ts_address

PROFILES = ("b1", "ktcs")


class Staging(NamedTuple):
    """How a run with a device differs from a simulated one."""

    shift_s: int = 0
    """How much later on the local clock everything took place than the case says."""
    network_delay_ms: int = 0
    keeps_utc: bool = True


Play = Callable[[Scenario, Path], Staging | CaseResult]
"""Makes a scenario happen, and records it in a new file. A history is judged as it is played."""


class UnsupportedError(Exception):
    """The case cannot be run in the way that is asked for."""


def run_case(
    case: Case,
    folder: str | Path | None = None,
    *,
    seed: int | None = None,
    profile: str | None = None,
    fault: str | None = None,
) -> CaseResult:
    """Run a case with our own agents. Its trace is kept in `folder`, if one is given."""
    chosen = None if fault is None else find_fault(fault)

    def simulate(scenario: Scenario, trace: Path) -> Staging | CaseResult:
        if isinstance(case.script, History):
            return play_history(case, scenario, chosen, trace)
        if not video.available() and any(setup.remote and setup.remote.picture == "video" for setup in scenario.trains):
            raise UnsupportedError("it needs the extra 'video': pip install 'atolab[video]'")
        bench = Bench(scenario)
        write_video_logs = video_logs(bench)
        if chosen is not None:
            for address in addresses_of(chosen.role, scenario):
                bench.place(with_fault(bench.actor(address), chosen, scenario))
        interfere(bench, case)
        bench.run(trace, until_ms=scenario.timetable.utc_ms(case.script.until))
        write_video_logs(trace.parent)
        return Staging()

    return play_and_judge(case, simulate, folder, seed=seed, profile=profile)


def play_and_judge(
    case: Case, play: Play, folder: str | Path | None, *, seed: int | None, profile: str | None
) -> CaseResult:
    """Whatever goes wrong on the way fails the case, and this case alone."""
    if profile not in (None, *PROFILES):
        raise InputError(f"no profile {profile!r}; there are {', '.join(PROFILES)}")
    started = time.perf_counter()
    with TemporaryDirectory() as scratch:
        path = Path(scratch if folder is None else folder, FILE_NAME)
        if path.exists():
            raise InputError(f"{path}: an earlier trace is there, and is not overwritten")
        try:
            scenario = _scenario(case, seed, profile)
            path.parent.mkdir(parents=True, exist_ok=True)
            played = play(scenario, path)
            result = played if isinstance(played, CaseResult) else judge_case(case, read_trace(path), played)
        except UnsupportedError as error:
            return unjudged(case, "unsupported", str(error))
        except Exception as error:
            details = "" if isinstance(error, InputError | OSError) else f"\n{traceback.format_exc()}"
            result = unjudged(case, "fail", f"not judged: {str(error) or type(error).__name__}{details}")
    return replace(result, trace=path if path.exists() else None, wall_s=time.perf_counter() - started)


def unjudged(case: Case, verdict: Verdict, reason: str) -> CaseResult:
    return CaseResult(case.id, case.script.title, verdict, reason=reason)


def interfere(bench: Bench, case: Case, shift_s: int = 0) -> None:
    """Give the bench's peers their misbehaviour."""
    scenario, interference = bench.scenario, case.script.interference
    for role in dict.fromkeys(rule.sender for rule in interference):
        rules = {index: rule.later(shift_s) for index, rule in enumerate(interference) if rule.sender is role}
        for address in addresses_of(role, scenario):
            bench.place(with_interference(bench.actor(address), rules, scenario))


@without_collections()
def judge_case(case: Case, trace: Trace, staging: Staging) -> CaseResult:
    records = list(trace)
    events = [record for record in records if isinstance(record, EventRecord)]
    if not events or events[-1].kind != "end_of_run":
        return unjudged(case, "fail", "not judged: the trace ends before the run does")
    scenario, end_ms = trace.scenario, events[-1].time_ms
    observations = list(observe(records, scenario.radio.profile))
    add_facts(observations, scenario, trace.start_ms)
    if staging.shift_s:
        _put_clocks_back([seen.value for seen in observations], staging.shift_s)
    vantage = vantage_of(scenario, events, staging.network_delay_ms)
    findings = watch(observations, vantage, trace.start_ms if staging.keeps_utc else None)
    checks = (*check_case(case, observations, end_ms), *(as_check(one, observations) for one in findings.breaches))
    return CaseResult(
        case.id,
        case.script.title,
        "pass" if all(check.status == "pass" for check in checks) else "fail",
        checks,
        simulated_s=end_ms / 1000,
        fault_shown_ms=next((event.time_ms for event in events if event.kind == FAULT_SHOWN), None),
    )


def addresses_of(role: Role, scenario: Scenario) -> Iterator[Address]:
    network = scenario.network
    if role is Role.ATO_TS:
        yield from (ato_ts_address(network.nid_c, area.id) for area in network.ato_areas)
    elif role is Role.RBC:
        yield RBC
    elif role in (Role.GATEWAY, Role.CENTRE):
        for at in (RemoteAddresses.of(number) for number, setup in scenario.setups.items() if setup.remote):
            yield from (at.gateway, at.camera) if role is Role.GATEWAY else (at.centre, at.screen)
    else:
        yield from (f"{role}/{number}" for number in scenario.setups)


def _put_clocks_back(value: object, shift_s: int) -> None:
    if isinstance(value, dict):
        value.update({key: value[key] - shift_s for key in TIMES_OF_DAY if isinstance(value.get(key), int | float)})
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _put_clocks_back(inner, shift_s)


def _scenario(case: Case, seed: int | None, profile: str | None) -> Scenario:
    scenario, profiles = case.scenario, case.script.profiles
    profile = profile or (scenario.radio.profile if scenario.radio.profile in profiles else profiles[0])
    try:
        radio = scenario.radio.revised(profile=profile) if profile in profiles else None
    except ValidationError:  # its bearer carries only the other profile
        radio = None
    if radio is None:
        raise UnsupportedError(f"profile {profile} cannot express it")
    return scenario.revised(seed=scenario.seed if seed is None else seed, radio=radio)
