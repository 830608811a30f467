"""Fills the page. Figures and packets lie in it as compressed parcels, which the browser opens when they are chosen."""

import base64
import gzip
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from atolab.errors import InputError
from atolab.outcome import Outcome
from atolab.plotting import render_page, template_module
from atolab.report.chart import DETAILS_PER_CHUNK, Chart, Mark
from atolab.report.comparison import Comparison, timetable_shift_ms
from atolab.report.drawing import Subject
from atolab.report.history import MACHINES, TRUTH
from atolab.report.recording import Recording
from atolab.report.scope import MOTION_CYCLE_MS, Selection
from atolab.report.speed import speed_figure
from atolab.report.states import states_figure
from atolab.report.stops import stops_by_train
from atolab.report.time_distance import stride_for, time_distance
from atolab.trace import Trace
from rail_model.units import KMH

MOST_TRAINS_IN_FULL = 6
"""With more, the page lists a line for each train, and the stops of the chosen one."""


class CaseVerdict(NamedTuple):
    """Of a conformance case. It stands in for the run's, since a case ends in mid-journey."""

    title: str
    verdict: str
    marks: Sequence[Mark]


def write_report(
    trace: Trace, path: str | Path, *, selection: Selection | None = None, compare: Trace | None = None
) -> Outcome:
    """Write the page of a run, or of two side by side, and return the outcome of the first."""
    report = Report(trace, selection or Selection(), compare)
    report.write(Path(path))
    return report.recordings[0].outcome


class Report:
    def __init__(
        self, trace: Trace, selection: Selection, other: Trace | None = None, case: CaseVerdict | None = None
    ) -> None:
        marks = case.marks if case else ()
        self.recordings = [Recording(trace, selection, (mark.time_ms for mark in marks if mark.has_failed))]
        self._shift_ms = timetable_shift_ms(trace, other) if other else 0
        if other:
            self.recordings.append(Recording(other, selection.earlier(self._shift_ms)))
        self._check(selection)
        self._case = case
        self._charts = [Chart(self.recordings[0], marks), *map(Chart, self.recordings[1:])]
        self.comparison = Comparison(self.recordings, self._charts) if other else None
        self._names = ["A", "B"] if other else [""]
        self._stops = [stops_by_train(recording) for recording in self.recordings]
        self._trains: dict[str, list[Subject]] = {}
        for recording, name, shift_ms in zip(self.recordings, self._names, (0, self._shift_ms), strict=False):
            for number, history in recording.histories.items():
                self._trains.setdefault(number, []).append(Subject(history, recording, name, shift_ms))

    def write(self, path: Path, *, library_url: str | None = None) -> None:
        """With `library_url`, the page loads plotly from there instead of holding it."""
        first = self.recordings[0]
        numbers = list(dict.fromkeys([*(number for stops in self._stops for number in stops), *self._trains]))
        is_crowded = len(numbers) > MOST_TRAINS_IN_FULL
        page = render_page(
            "report.html",
            title=self._case.title if self._case else first.scenario.name,
            library_url=library_url,
            case=self._case,
            runs=list(zip(self._names, self.recordings, strict=True)),
            comparison=self.comparison,
            trains=[self._summary(number) for number in numbers],
            is_crowded=is_crowded,
            thinning=list(self.thinning()),
            parcels=((name, _packed(content)) for name, content in self._parcels(numbers, is_crowded)),
        )
        path.write_text(page, encoding="utf-8", errors="backslashreplace")

    def thinning(self) -> Iterator[str]:
        """What the page leaves out because the run is long."""
        for name, recording in zip(self._names, self.recordings, strict=True):
            scope, of_run = recording.scope, f" of run {name}" if name else ""
            if left_out := len(scope.uncharted.intersection(recording.histories)):
                charted = ", ".join(number for number in recording.histories if scope.charts(number))
                yield f"The chart{of_run} has the messages of trains {charted}, and not those of {left_out} others."
            if (full_at_ms := recording.messages.full_at_ms) is not None:
                yield f"The chart{of_run} is full at {recording.clock(full_at_ms)}."
            if scope.step_ms > MOTION_CYCLE_MS:
                yield f"The curves{of_run} have a point every {scope.step_ms / 1000:g} s instead of every 0.5 s."
            if (full_at_ms := recording.ground.full_at_ms) is not None:
                yield f"The states of the sections{of_run} end at {recording.clock(full_at_ms)}."
        if (stride := stride_for(self._trains)) > 1:
            yield f"The time-distance diagram has one point in {stride}, and every stop."

    def _check(self, selection: Selection) -> None:
        first = self.recordings[0]
        known = set[str]().union(*(recording.known_trains for recording in self.recordings))
        if unknown := [number for number in selection.trains if number not in known]:
            some = ", ".join(sorted(known)[:20]) + "…" * (len(known) > 20)
            raise InputError(f"{first.trace.path}: no train {unknown[0]!r}; there are {some}")
        if first.period_ms[0] > first.period_ms[1]:
            span = f"{first.clock(0)} to {first.clock(first.end_ms)}"
            raise InputError(f"{first.trace.path}: nothing in the chosen period; the trace runs from {span}")

    def _summary(self, number: str) -> dict[str, Any]:
        first = self.recordings[0]
        stops = [{row.name: row for row in by_train.get(number, ())} for by_train in self._stops]
        is_judged = bool(first.simulated) and number in first.scenario.setups and not self._case
        return {
            "number": number,
            "type": first.scenario.train(number).name if number in first.scenario.setups else "",
            "outcomes": [recording.outcome_of(number) for recording in self.recordings],
            "has_failed": is_judged and any(why.startswith(f"train {number} ") for why in first.outcome.failures),
            "is_judged": is_judged,
            "stops": [(name, *(rows.get(name) for rows in stops)) for name in {**stops[0], **stops[-1]}],
        }

    def _parcels(self, numbers: Sequence[str], is_crowded: bool) -> Iterator[tuple[str, object]]:
        yield "time-distance", time_distance(self.recordings[0], self._trains)
        macros, limits = template_module("report/stops.html"), self.recordings[0].scenario.limits
        for number in numbers:
            subjects = self._trains.get(number, [])
            figures = {"speed": speed_figure(number, subjects), "states": states_figure(subjects)}
            stops = macros.stops(self._summary(number), limits) if is_crowded else ""
            yield f"train-{number}", {**figures, **self._captions(number, subjects), "stops": stops}
        for run, chart in enumerate(self._charts):
            yield f"chart-{run}", chart.as_json()
            for chunk, start in enumerate(range(0, len(chart.details), DETAILS_PER_CHUNK)):
                yield f"details-{run}-{chunk}", chart.details[start : start + DETAILS_PER_CHUNK]

    def _captions(self, number: str, subjects: Sequence[Subject]) -> dict[str, str]:
        """Where the curves come from."""
        speed = [
            subject.named(f"The trace lacks the true motion, so the speed is that of the {history.motion_source}.")
            for subject in subjects
            if len((history := subject.history).motion) and history.motion_source != TRUTH
        ]
        if self.comparison and len(subjects) == 2 and (gap := self.comparison.widest_speed_gap(number)):
            speed.append(f"The widest gap in speed, B less A, is {gap[0] / KMH:+.1f} km/h at km {gap[1] / 1000:.3f}.")
        states = [
            subject.named(f"{MACHINES[machine]} from {timeline.source}.")
            for subject in subjects
            for machine, timeline in subject.history.timelines.items()
            if timeline.changes
        ]
        return {"speedCaption": " ".join(speed), "statesCaption": " ".join(states)}


def _packed(content: object) -> str:
    """Base64 cannot end a script element, whatever names it holds."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=5, mtime=0)).decode()
