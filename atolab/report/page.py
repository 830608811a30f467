"""Reads a trace once, judges it and fills the page."""

from pathlib import Path
from typing import Any

from atolab.errors import InputError
from atolab.judge import Judge, local_clock
from atolab.outcome import Outcome, TrainOutcome
from atolab.plotting import render_page
from atolab.report.figures import speed_figure, time_figure
from atolab.report.history import History
from atolab.trace import Trace
from rail_model.actor import TrainAddresses


def write_report(trace: Trace, path: str | Path) -> Outcome:
    """Write the page, and return the outcome that it shows."""
    scenario = trace.scenario
    outcome, histories = _replay(trace)
    page = render_page(
        "report.html",
        title=scenario.name,
        scenario=scenario,
        outcome=outcome,
        trains=[_train_section(trace, train, histories.get(train.number)) for train in outcome.trains],
        time_figure=time_figure(scenario, trace.start_ms, histories),
    )
    Path(path).write_text(page, encoding="utf-8")
    return outcome


def _replay(trace: Trace) -> tuple[Outcome, dict[str, History]]:
    judge = Judge(trace.scenario, trace.start_ms)
    histories = {number: History() for number in trace.scenario.setups}
    by_address = {address: history for number, history in histories.items() for address in TrainAddresses.of(number)}
    for record in trace.events():
        try:
            judge.observe(record)
            if record.sender in by_address:
                by_address[record.sender].add(record)
        except (KeyError, TypeError, ValueError) as error:
            place = f"{trace.path}, event {record.kind!r} of {record.sender} at {record.time_ms} ms"
            raise InputError(f"{place}: a detail is missing or unusable: {error}") from None
    return judge.outcome(), {number: history for number, history in histories.items() if history.times}


def _train_section(trace: Trace, train: TrainOutcome, history: History | None) -> dict[str, Any]:
    scenario = trace.scenario
    section = {"outcome": train, "type": scenario.train(train.number).name, "figure": None, "log": []}
    if history is not None:
        places = history.positions_at(time_ms for time_ms, _ in history.log)
        section["figure"] = speed_figure(scenario, train.number, history)
        section["log"] = [
            (f"{local_clock(scenario, trace.start_ms + time_ms):%H:%M:%S}", place, text)
            for (time_ms, text), place in zip(history.log, places, strict=True)
        ]
    return section
