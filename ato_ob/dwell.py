"""The stay at a stopping point: its dwell time (7.2.3, 7.4) and its doors (7.2.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from ato_ob.journey.route import TimingPoint
from ato_ob.states import AV, EG
from ato_ob.vehicle import Vehicle
from protocol.common import AtoState
from protocol.ss126 import DoorSide, StopAccuracy
from protocol.ss130 import DoorInfo
from rail_model.duties import Party

NO_DOOR_COMMANDS: Final[Mapping[str, int]] = dict.fromkeys(
    ("M_ATO_DoorLrel", "M_ATO_DoorRrel", "M_ATO_DoorLOp", "M_ATO_DoorROp", "M_ATO_DoorLCl", "M_ATO_DoorRCl"), 0
)
_CLOSE: Final = {**NO_DOOR_COMMANDS, "M_ATO_DoorLCl": 1, "M_ATO_DoorRCl": 1}
_REQUESTS_TO_OPEN = {
    DoorSide.LEFT: DoorInfo.REQUEST_OPEN_LEFT,
    DoorSide.RIGHT: DoorInfo.REQUEST_OPEN_RIGHT,
    DoorSide.BOTH: DoorInfo.REQUEST_OPEN_BOTH,
}


@dataclass
class Dwell:
    """`error` is how far the train stands beyond the point."""

    point: TimingPoint
    stopped_ms: int
    error: float
    cut_short: bool = False

    @property
    def accuracy(self) -> StopAccuracy:
        if abs(self.error) <= self.point.tolerance:
            return StopAccuracy.ACCURATE
        return StopAccuracy.SHORT if self.error < 0 else StopAccuracy.BEYOND

    @property
    def end_ms(self) -> int | None:
        """7.2.3.1. None while the train is held, and at the end of the journey."""
        call = self.point.call
        if self.cut_short:
            return self.stopped_ms
        if call.held or call.ends_journey:
            return None
        return max(call.departure_ms or 0, self.stopped_ms + call.least_dwell_ms)

    def ends_by(self, time_ms: int) -> bool:
        return (end_ms := self.end_ms) is not None and end_ms <= time_ms


class Doors:
    """Works the doors during one dwell. `commands` go to the train, `indication` to the driver (8.2.4)."""

    def __init__(self, dwell: Dwell, closing_ms: int, vehicle: Vehicle, state: AtoState) -> None:
        self.dwell = dwell
        self.commands = NO_DOOR_COMMANDS
        self.indication = DoorInfo.NONE
        self._closing_ms = closing_ms
        self._vehicle = vehicle
        self._released = state is EG and vehicle.door_control and self._may_open  # 7.2.2.4
        self._were_open = False

    @property
    def _may_open(self) -> bool:
        return self.dwell.point.call.door_side is not DoorSide.NONE and self.dwell.accuracy is StopAccuracy.ACCURATE

    def update(self, now_ms: int, state: AtoState, *, in_ad_mode: bool, closer: Party = Party.DRIVER) -> None:
        """Where the driver is the `closer`, the journey profile may give that task to the ATO."""
        vehicle, call = self._vehicle, self.dwell.point.call
        sees_to_closing = call.closes_doors or closer is not Party.DRIVER
        time_is_up = self.dwell.ends_by(now_ms + self._closing_ms) and state is not EG
        may_command = state in (AV, EG) and vehicle.standing  # table 8
        self._were_open |= not vehicle.doors_closed
        self._released &= may_command and not time_is_up
        self.commands = self._opening() if self._released else NO_DOOR_COMMANDS
        if not vehicle.standing:
            self.indication = DoorInfo.NONE
        elif vehicle.doors_closed:
            self.indication = self._indication_while_closed(time_is_up)
        elif not (time_is_up and sees_to_closing):
            self.indication = DoorInfo.OPEN
        elif may_command and in_ad_mode and vehicle.door_control and closer is not Party.ATTENDANT:  # 7.2.2.6
            self.commands, self.indication = _CLOSE, DoorInfo.CLOSING_BY_ATO
        else:
            self.indication = DoorInfo.REQUEST_CLOSE

    def _indication_while_closed(self, time_is_up: bool) -> DoorInfo:
        if self._were_open or time_is_up or not self._may_open:
            return DoorInfo.CLOSED
        return DoorInfo.OPEN if self._released else _REQUESTS_TO_OPEN[self.dwell.point.call.door_side]

    def _opening(self) -> Mapping[str, int]:
        """7.2.2.5. Doors that the driver has closed again are not opened against that (6.3.3.2)."""
        call = self.dwell.point.call
        if call.opens_centrally and self._were_open and self._vehicle.doors_closed:
            return NO_DOOR_COMMANDS
        left, right = (int(call.door_side in (side, DoorSide.BOTH)) for side in (DoorSide.LEFT, DoorSide.RIGHT))
        opens = call.opens_centrally and not self._were_open
        released = {**NO_DOOR_COMMANDS, "M_ATO_DoorLrel": left, "M_ATO_DoorRrel": right}
        return {**released, "M_ATO_DoorLOp": left, "M_ATO_DoorROp": right} if opens else released
