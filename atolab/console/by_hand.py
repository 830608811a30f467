"""What a person does: each input is checked as an event of the scenario, and kept as one."""

import datetime as dt
from pathlib import Path
from typing import Any, get_args
from zoneinfo import ZoneInfo

from atolab.documents import Document
from atolab.errors import InputError
from atolab.scenario.checks import check_events
from atolab.scenario.events import AnyAction, ScenarioEvent, Trigger
from atolab.scenario.files import as_document, as_yaml
from atolab.scenario.model import Scenario
from rail_model.base import InconsistencyError
from rail_model.timetable import Timetable

MOST_ACTIONS = 10_000
LAST_CLOCK_S = 48 * 3600 - 1
ACTIONS: dict[str, type[AnyAction]] = {kind.model_fields["action"].default: kind for kind in get_args(AnyAction)}


class ByHand:
    def __init__(self, scenario: Scenario) -> None:
        self.events: list[ScenarioEvent] = []
        self._scenario = scenario

    def read(self, given: object, now_ms: int) -> AnyAction:
        """The action that `given` spells as a scenario file would. Raises `InputError`."""
        if len(self.events) >= MOST_ACTIONS:
            raise InputError(f"a run takes at most {MOST_ACTIONS} actions by hand")
        if now_ms < self._scenario.timetable.utc_ms(0):
            raise InputError("a scenario has no time before 00:00, so wait until then")
        # Read once more as it is written, so that a run from the saved file has the very same numbers.
        event = _event(_event(given).do.model_dump(mode="json"))
        try:
            check_events(self._scenario.model_copy(update={"events": (*self._scenario.events, *self.events, event)}))
        except InconsistencyError as error:
            raise InputError(f"{error.place[-1]}: {error}") from None
        return event.do

    def keep(self, action: AnyAction, time_ms: int) -> None:
        timetable = self._scenario.timetable
        clock_s = min(clock_of(timetable, time_ms), LAST_CLOCK_S)
        after_ms = time_ms - timetable.utc_ms(clock_s)
        self.events.append(ScenarioEvent(when=Trigger(time=clock_s), after=after_ms / 1000, do=action))

    def save(self, path: Path) -> str:
        """Write the scenario with these events after its own, and return its text."""
        document: dict[str, Any] = as_document(self._scenario)
        document["events"] += [event.model_dump(mode="json", exclude_none=True) for event in self.events]
        text, draft = as_yaml(document), path.with_suffix(".part")
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
        return text


def clock_of(timetable: Timetable, time_ms: int) -> int:
    """The whole seconds that the timetable's local clock shows."""
    local = dt.datetime.fromtimestamp(time_ms // 1000, ZoneInfo(timetable.time_zone))
    return int((local - timetable.local(0)).total_seconds())  # in one zone, this is the difference on the dial


def _event(action: object) -> ScenarioEvent:
    data = {"when": {"time": "00:00"}, "do": action}
    try:
        return Document(Path(), "", data).validate(ScenarioEvent, data)
    except InputError as error:  # there is no file, and no event around the action
        raise InputError(str(error).removeprefix("., do").lstrip(".: ")) from None
