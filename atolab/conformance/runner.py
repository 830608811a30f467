"""Runs one case on simulated time, and judges its trace."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from atolab.conformance.case import Case, Role
from atolab.conformance.checking import check_case
from atolab.conformance.facts import add_facts
from atolab.conformance.files import find_fault
from atolab.conformance.interference import Tampered
from atolab.conformance.observations import observe
from atolab.conformance.results import CaseResult
from atolab.scenario import Scenario
from atolab.simulation import Bench
from atolab.trace import FILE_NAME, Trace, read_trace
from rail_model.actor import RBC, Address, ato_ts_address


def run_case(
    case: Case,
    folder: str | Path | None = None,
    *,
    seed: int | None = None,
    profile: str | None = None,
    fault: str | None = None,
) -> CaseResult:
    """Run a case with our own agents. Its trace is kept in `folder`, if one is given."""
    script, scenario = case.script, case.scenario
    profile = profile or scenario.radio.profile
    if profile not in script.profiles:
        return CaseResult(case.id, script.title, "unsupported", reason=f"profile {profile} cannot express it")
    radio = scenario.radio.revised(profile=profile)
    bench = Bench(scenario.revised(seed=scenario.seed if seed is None else seed, radio=radio))
    tamper(bench, case, fault)
    with TemporaryDirectory() as scratch:
        path = Path(scratch if folder is None else folder, FILE_NAME)
        path.parent.mkdir(parents=True, exist_ok=True)
        bench.run(path, until_ms=scenario.timetable.utc_ms(script.until))
        return judge_case(case, read_trace(path), kept=folder is not None)


def tamper(bench: Bench, case: Case, fault_name: str | None) -> None:
    """Give the devices their fault, and the bench's peers their misbehaviour."""
    scenario = bench.scenario
    timetable, profile = scenario.timetable, scenario.radio.profile
    if fault_name is not None:
        fault = find_fault(fault_name)
        for address in addresses_of(fault.role, scenario):
            bench.place(Tampered(bench.actor(address), timetable, profile, hears=fault.hears, says=fault.says))
    for role in dict.fromkeys(rule.sender for rule in case.script.interference):
        rules = {index: rule for index, rule in enumerate(case.script.interference) if rule.sender is role}
        for address in addresses_of(role, scenario):
            bench.place(Tampered(bench.actor(address), timetable, profile, says=[*rules.values()], announced=[*rules]))


def judge_case(case: Case, trace: Trace, *, kept: bool = True) -> CaseResult:
    observations = list(observe(trace, trace.scenario.radio.profile))
    add_facts(observations, trace.scenario, trace.start_ms)
    checks = check_case(case, observations)
    passed = all(check.status == "pass" for check in checks)
    path = trace.path if kept else None
    return CaseResult(case.id, case.script.title, "pass" if passed else "fail", tuple(checks), trace=path)


def addresses_of(role: Role, scenario: Scenario) -> Iterator[Address]:
    network = scenario.network
    if role is Role.ATO_TS:
        yield from (ato_ts_address(network.nid_c, area.id) for area in network.ato_areas)
    elif role is Role.RBC:
        yield RBC
    else:
        yield from (f"{role}/{number}" for number in scenario.setups)
