"""Follows the state of one ATO on-board from the packets of SUBSET-130 and SUBSET-139 (SUBSET-125 chapter 9)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from atolab.conformance.monitor.findings import Findings
from atolab.conformance.monitor.rules import Rule
from atolab.conformance.observations import Observation
from protocol import Value
from protocol.common import AtoState
from protocol.ss130 import TIMEOUT_S, Mode, PacketNumber
from protocol.ss139 import DoorStatus, DriveStatus, Lever, Request

NP, CO, NA, AV, RE, EG, DE, FA = AtoState
PATIENCE_MS = 1500
"""Ours: how long the ATO may take to follow what it is told. It is more than the time-out of a cyclic packet."""
POWER_GAP_MS = 500
"""Ours: a pause in the ATO's commands, of ten cycles, that counts as having been switched off."""
RECOVERY_MS = 5000
"""9.8.1.3, 9.8.1.4."""

_ALL_LOCKED = DoorStatus.LEFT_CLOSED_AND_LOCKED | DoorStatus.RIGHT_CLOSED_AND_LOCKED
_ETCS_TIMEOUT_MS = 1000 * TIMEOUT_S[PacketNumber.DYNAMIC]


@dataclass(slots=True)
class _Picture:
    """The latest of what matters. None stands for what has not been heard."""

    state: int = NP
    in_state_ms: int = 0
    pulls: bool = False
    brakes: bool = False
    requests_ad: bool | None = None
    mode: int | None = None
    etcs_conditions: bool | None = None
    etcs_silent: bool = False
    lever_brakes: bool = False
    doors_open: bool = False
    stands: bool = False


class _Standing(NamedTuple):
    """In these states, this must not go on for longer than PATIENCE_MS."""

    rule: Rule
    states: tuple[AtoState, ...]
    is_wrong: Callable[[_Picture], bool]
    words: str


# fmt: off
_STANDING = (
    _Standing(Rule.FAILS_WITHOUT_ETCS, (NA, AV, RE, EG, DE), lambda now: now.etcs_silent, "ETCS is silent"),
    _Standing(Rule.NEEDS_ETCS_CONDITIONS, (AV, RE), lambda now: now.etcs_conditions is False, "Q_APPCOND is 0"),
    _Standing(Rule.NEEDS_CLOSED_DOORS, (RE,), lambda now: now.doors_open, "doors are not locked"),
    _Standing(Rule.YIELDS_TO_LEVER, (RE, EG, DE), lambda now: now.lever_brakes, "the driver's lever is at brake"),
    _Standing(Rule.DRIVES_ONLY_IN_AD, (EG, DE), lambda now: now.mode not in (None, Mode.AD), "ETCS is not in AD"),
    _Standing(Rule.TRACTION_ONLY_ENGAGED, (CO, NA, AV, RE, DE, FA), lambda now: now.pulls, "it asks for traction"),
    _Standing(Rule.REQUESTS_AD, (RE, EG, DE), lambda now: now.requests_ad is False, "it does not request AD"),
    _Standing(
        Rule.BRAKES_WHEN_DISENGAGING, (DE,),
        lambda now: now.in_state_ms > RECOVERY_MS and not (now.brakes or now.stands), "it does not brake",
    ),
)
# fmt: on
_STANDING_IN = {state: [row for row in _STANDING if state in row.states] for state in AtoState}


class Onboard:
    """`starts_afresh` is called when the ATO has been off, has failed, or is given new operational data."""

    def __init__(self, findings: Findings, starts_afresh: Callable[[], None]) -> None:
        self._judge = findings.judge
        self._starts_afresh = starts_afresh
        self._now = _Picture()
        self._latest: dict[str, Observation] = {}
        self._entered_ms = self._mode_since_ms = 0
        self._may_engage = False
        self._wrong_since_ms: dict[Rule, int | None] = {}
        """None once the breach has been noted."""
        self._readers: dict[str, Callable[[Observation, Observation | None], None]] = {
            "ss139/command": self._take_command,
            "ss139/fast-status": self._take_train_status,
            "ss130/status": self._take_request,
            "ss130/static": self._take_static,
            "ss130/dynamic": self._take_dynamic,
            "ss130/driver-inputs": self._take_inputs,
        }

    @property
    def is_working(self) -> bool:
        return self._now.state not in (NP, CO, FA)

    def take(self, seen: Observation) -> None:
        """One packet that decodes."""
        last, self._latest[seen.name] = self._latest.get(seen.name), seen
        if last and seen.time_ms - last.time_ms < POWER_GAP_MS and seen.name.startswith("ss130/"):
            step_ms = (seen.value["T_TIMESTAMP"] - last.value["T_TIMESTAMP"] + 2**31) % 2**32 - 2**31
            self._judge(Rule.ONBOARD_TIMESTAMP, seen.sender, seen, step_ms >= 0, "a timestamp that goes back")
        if reader := self._readers.get(seen.name):
            reader(seen, last)

    def _take_command(self, seen: Observation, last: Observation | None) -> None:
        now, command, time_ms = self._now, seen.value, seen.time_ms
        state = command["M_ATO_State"]
        was_off = last is None or time_ms - last.time_ms >= POWER_GAP_MS or now.state == NP
        if last and ((was_off and state == CO) or (state != now.state and state in (NP, FA))):
            self._starts_afresh()
        if state != now.state:
            if not was_off:
                self._judge_transition(seen, AtoState(now.state), AtoState(state))
            self._may_engage &= state not in (EG, DE)
            self._entered_ms = time_ms
        dynamic = self._latest.get("ss130/dynamic")
        now.state, now.in_state_ms = state, time_ms - self._entered_ms
        now.etcs_silent = dynamic is not None and time_ms - dynamic.time_ms > _ETCS_TIMEOUT_MS
        now.pulls, now.brakes = _pulls(command), _brakes(command)
        self._judge_standing(seen, changed=now.in_state_ms == 0)

    def _judge_transition(self, seen: Observation, old: AtoState, new: AtoState) -> None:
        """Consecutive transitions leave no trace (9.10.8.1), so table 6 rules out only these."""
        words = f"{new.name} after {old.name}"
        self._judge(Rule.NEEDS_POWER_CYCLE, seen.sender, seen, new is NP or (new is not CO and old is not FA), words)
        if "ss130/driver-inputs" not in self._latest:
            return
        if new in (EG, DE) and old not in (EG, DE):
            self._judge(Rule.ENGAGED_BY_DRIVER, seen.sender, seen, self._may_engage, f"{words}, unselected")
        elif (old, new) == (DE, EG) and not self._may_engage:
            waited_ms = seen.time_ms - self._entered_ms
            kept = waited_ms <= RECOVERY_MS + PATIENCE_MS
            self._judge(Rule.RECOVERS_IN_TIME, seen.sender, seen, kept, f"EG after {waited_ms / 1000:g} s in DE")

    def _judge_standing(self, seen: Observation, *, changed: bool) -> None:
        now, wrong_since_ms = self._now, {}
        for rule, _, is_wrong, words in _STANDING_IN[AtoState(now.state)]:
            if not is_wrong(now):
                if changed:
                    self._judge(rule, seen.sender, seen, True)
                continue
            since_ms = self._wrong_since_ms.get(rule, seen.time_ms)
            if since_ms is not None and seen.time_ms - since_ms > PATIENCE_MS:
                self._judge(rule, seen.sender, seen, False, f"{AtoState(now.state).name}, while {words}")
                since_ms = None
            wrong_since_ms[rule] = since_ms
        self._wrong_since_ms = wrong_since_ms

    def _take_train_status(self, seen: Observation, _: Observation | None) -> None:
        now, doors = self._now, seen.value["Q_RST_DoorStat"]
        now.lever_brakes = seen.value["M_RST_TBLpos"] == Lever.BRAKE
        now.doors_open = bool(doors & DoorStatus.CONTROL_AVAILABLE) and doors & _ALL_LOCKED != _ALL_LOCKED
        now.stands = bool(seen.value["Q_RST_SupTB"] & DriveStatus.STANDSTILL)

    def _take_request(self, seen: Observation, _: Observation | None) -> None:
        now, requests_ad = self._now, bool(seen.value["Q_AD_MODE_REQUEST"])
        if requests_ad and now.requests_ad is False and now.mode is not None:
            kept = now.mode != Mode.AD or seen.time_ms - self._mode_since_ms <= PATIENCE_MS
            self._judge(Rule.REQUESTS_AD_AFRESH, seen.sender, seen, kept, "a new request while ETCS is in AD")
        now.requests_ad = requests_ad

    def _take_static(self, seen: Observation, last: Observation | None) -> None:
        if last and last.value.get("NID_OPERATIONAL") != seen.value.get("NID_OPERATIONAL"):
            self._starts_afresh()

    def _take_dynamic(self, seen: Observation, _: Observation | None) -> None:
        now = self._now
        if seen.value["M_MODE"] != now.mode:
            now.mode, self._mode_since_ms = seen.value["M_MODE"], seen.time_ms
        now.etcs_conditions = bool(seen.value["Q_APPCOND"])

    def _take_inputs(self, seen: Observation, last: Observation | None) -> None:
        """A record that begins late may have missed the selection."""
        if last is None:
            self._may_engage = self._now.state not in (NP, CO)
        elif seen.value["N_ATOENGAGE_SELECTION"] != last.value["N_ATOENGAGE_SELECTION"]:
            self._may_engage = True


def _pulls(command: Value) -> bool:
    return bool(command["Q_ATO_SupTB"] & Request.TRACTION)


def _brakes(command: Value) -> bool:
    return bool(command["Q_ATO_SupTB"] & (Request.BRAKE | Request.HOLDING_BRAKE))
