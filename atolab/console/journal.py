"""The events that a person would want to be told of, in words."""

from collections import defaultdict, deque
from typing import NamedTuple

from atolab.console.by_hand import ACTIONS
from atolab.report.scope import train_of
from atolab.trace import EventRecord
from rail_model.messages.driver import Button

KEPT_ENTRIES = 200
_WORDS = {
    "etcs_mode": "ETCS mode {mode}",
    "ato_state": "ATO state {state}",
    "braked_by_etcs": "ETCS commands the {brake} brake",
    "accident": "accident: {cause}",
    "journey_end": "the journey has ended",
    "control": "in control: {controller}",
    "timing_point": "{name} {status}",
    "etcs_session": "ETCS session {state}",
    "session_opened": "ATO session opened",
    "session_closed": "ATO session closed: {reason}",
    "authority_limited": "authority limited: {reason}",
    "htd_alert": "HTD alert: {alert}",
    "train_warning": "warning to the TMS: {warning}",
    "last_call": "last call for {station}",
    "bad_packet": "bad packet from {sender}: {reason}",
    "end_of_run": "the run has ended",
}
_BUTTONS = frozenset(Button)


class Entry(NamedTuple):
    number: int
    time_ms: int
    train: str
    says: str
    is_refusal: bool


class Journal:
    def __init__(self) -> None:
        self.count = 0
        self._entries = deque[Entry](maxlen=KEPT_ENTRIES)

    def add(self, record: EventRecord) -> None:
        refusal = _refusal(record)
        if says := refusal or _words(record):
            self.count += 1
            train = train_of(record.sender) or str(record.details.get("train") or "")
            self._entries.append(Entry(self.count, record.time_ms, train, says, refusal is not None))

    def since(self, number: int) -> list[Entry]:
        return [entry for entry in self._entries if entry.number > number]


def _refusal(record: EventRecord) -> str | None:
    """Of an action. What ETCS refuses of its trackside is no answer to anybody here."""
    details = record.details
    if record.kind == "order_refused":
        return f"{details['order']['action']}, by the TMS: {details['cause']}"
    if record.kind == "etcs_refused" and details["information"] in _BUTTONS:
        return f"{details['information']}, by ETCS: {details['reason']}"
    return str(details["reason"]) if record.kind in ("action_refused", "input_refused") else None


def _words(record: EventRecord) -> str | None:
    details = record.details
    if record.kind == "action":
        action = ACTIONS[details["action"]].model_validate({k: value for k, value in details.items() if k != "index"})
        told = action.model_dump(mode="json", exclude_defaults=True, exclude={"train"})
        values = (f"{key} {value}" for key, value in told.items())
        return f"{details['action']}: {', '.join(values)}".removesuffix(": ")
    if record.kind == "train_halt" and details["cause"]:
        return f"stopped out of course: {details['cause']}"
    if record.kind == "remote_way":
        return f"way for remote driving {details['state']}: {details.get('cause') or ''}".removesuffix(": ")
    if record.kind == "desk" and details["control"] == "stopped":
        return f"stopped by the gateway: {details['hindrance']}"
    return _WORDS[record.kind].format_map(defaultdict(str, details)) if record.kind in _WORDS else None
