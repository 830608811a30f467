"""Makes the subjects of a campaign, and runs one of them."""

import json
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from atolab.campaigns.parameters import varied
from atolab.campaigns.plan import Kind, Result, Run, Subject
from atolab.conformance.case import Case
from atolab.conformance.files import load_case
from atolab.conformance.histories.script import History
from atolab.conformance.reports.case_pages import write_case_page
from atolab.conformance.reports.record import PAGE_FILE
from atolab.conformance.runner import run_case
from atolab.documents import Document
from atolab.errors import InputError
from atolab.fuzzing.agents import JOURNEY, Agents
from atolab.fuzzing.campaign import Bounds, Campaign
from atolab.fuzzing.cases import Target
from atolab.fuzzing.decoders import Decoders, layouts
from atolab.fuzzing.findings import Origin, save
from atolab.fuzzing.history import record, role_of
from atolab.report import write_report
from atolab.scenario.files import as_document, as_stored, load_scenario, save_scenario
from atolab.scenario.model import Scenario
from atolab.simulation import simulate
from atolab.trace import FILE_NAME, read_trace
from rail_model.units import FROM_FILE

HANG_S = 5.0
"""The processor time after which a fuzzed input counts as a hang."""
FUZZED_ROLES = ("ato-ob", "ato-ts", "etcs-ob", "rbc")
"""Those that take part in the bundled journey."""
_NOT_FOR_CASES = ("supplement", "block-length")


def of_scenario(name: str, scenario: Scenario) -> Subject:
    return Subject(name=name, kind="run", document=as_document(scenario))


def of_case(case: Case) -> Subject:
    scenario = case.scenario.model_dump(mode="json")
    return Subject(name=case.id, kind="conform", document={**Document.read(case.path).data, "scenario": scenario})


def of_fuzzing(part: str, inputs: int) -> Subject:
    """`part` is a kind of packet, for its decoder, or the role of an agent."""
    return Subject(name=part, kind="fuzz", document={"inputs": inputs})


def check_values(subject: Subject, parameter: str, values: tuple[str, ...]) -> None:
    """Refuse now what would spoil runs later."""
    if subject.kind == "conform" and parameter in _NOT_FOR_CASES:
        raise InputError(f"--sweep {parameter}: a case's steps rest on its own times and markers")
    scenario = _stored_scenario(subject.document.get("scenario", subject.document))
    try:
        for value in values:
            varied(scenario, {parameter: value})
    except InputError as error:
        raise InputError(f"{subject.name}, --sweep {error}") from None


def perform(run: Run, folder: Path | None = None) -> Result:
    """With a `folder`, the run leaves its trace and report, or its findings, there."""
    started = time.perf_counter()
    result = _PERFORMERS[run.subject.kind](run, folder)
    return result.revised(wall_s=round(time.perf_counter() - started, 3))


def _simulate(run: Run, folder: Path | None) -> Result:
    scenario = as_stored(varied(_stored_scenario(run.subject.document), run.values).revised(seed=run.seed))
    if folder is not None:
        save_scenario(scenario, folder / "scenario.yaml")
    outcome = simulate(scenario, folder and folder / FILE_NAME)
    if folder is not None:
        write_report(read_trace(folder), folder / PAGE_FILE)
    stops = [stop for train in outcome.trains for stop in train.stops]
    measures = {
        "stops": len(stops),
        "stop_error_m": max((abs(stop.error_m) for stop in stops), default=None),
        "lateness_s": max((stop.lateness_s for stop in stops), default=None),
        "energy_kwh": round(sum(train.energy_kwh for train in outcome.trains), 3),
        "peak_jerk": max((stop.peak_jerk for stop in stops), default=None),
        "etcs_interventions": sum(train.etcs_interventions for train in outcome.trains),
        "simulated_s": outcome.simulated_s,
    }
    return Result(verdict=outcome.verdict, measures=measures, reason=next(iter(outcome.failures), ""))


def _conform(run: Run, folder: Path | None) -> Result:
    case = _stored_case(json.dumps(run.subject.document))
    if run.values and isinstance(case.script, History):
        return Result(verdict="unsupported", reason="scripted trains play this case, and no parameter bears on them")
    result = run_case(replace(case, scenario=varied(case.scenario, run.values)), folder, seed=run.seed)
    if folder is not None and result.trace is not None:
        write_case_page(result, result.trace, folder / PAGE_FILE)
    measures = {"failed_checks": len(result.failures), "simulated_s": result.simulated_s}
    unjudged = result.verdict == "fail" and not result.failures
    return Result(verdict="error" if unjudged else result.verdict, measures=measures, reason=result.summary)


def _fuzz(run: Run, folder: Path | None) -> Result:
    part = run.subject.name
    campaign = Campaign(_agent(part) if part in FUZZED_ROLES else Decoders(layouts([part]), HANG_S))
    findings = campaign.run(run.seed, Bounds(run.subject.document["inputs"], float("inf")))
    if folder is not None:
        for finding in findings:
            save(finding, Origin("agents" if part in FUZZED_ROLES else "decoders", run.seed), folder)
    return Result(
        verdict="fail" if findings else "pass",
        measures={"inputs": campaign.inputs.total(), "findings": len(findings)},
        reason=next((f"{finding.symptom.place}: {finding.symptom.detail}" for finding in findings), ""),
    )


_PERFORMERS: dict[Kind, Callable[[Run, Path | None], Result]] = {"run": _simulate, "conform": _conform, "fuzz": _fuzz}


def _stored_scenario(document: Mapping[str, Any]) -> Scenario:
    body = {key: value for key, value in document.items() if key not in ("format", "version")}
    return Scenario.model_validate(body, context=FROM_FILE)


@cache
def _stored_case(text: str) -> Case:
    with TemporaryDirectory() as scratch:
        (path := Path(scratch, "case.json")).write_text(text, encoding="utf-8")
        return load_case(path)


def _agent(role: str) -> Target[Any]:
    """Made anew for each run, so that none depends on those before it."""
    scenario = load_scenario(JOURNEY)
    return Agents([one for one in record(scenario) if role_of(one.address) == role], scenario.wire_profile, HANG_S)
