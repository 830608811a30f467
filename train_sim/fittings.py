"""The stop buttons, and what a train needs for our own extensions: passenger displays and an adhesion estimator."""

from collections.abc import Iterator

from protocol import Value
from protocol.ss139.codes import PacketNumber, PassengerInformation
from rail_model.actor import TMS, Actor
from rail_model.forces import Adhesion
from rail_model.itinerary import Itinerary
from rail_model.operation import Extension
from rail_model.orders import RequestStop
from rail_model.timetable import Action
from rail_model.train import Train
from train_sim.duty import AT_STOP
from train_sim.footprint import Footprint

INFORMATION_TIMEOUT_MS = 2000
_NOTHING = (PassengerInformation.BLANK, "")


class Fittings:
    """They report and send through the `vehicle`."""

    def __init__(self, vehicle: Actor, train: Train, itinerary: Itinerary, footprint: Footprint) -> None:
        self.has_displays = Extension.ON_REQUEST_STOPS in train.extensions
        self._measures_adhesion = Extension.ADHESION_CATEGORIES in train.extensions
        self._vehicle = vehicle
        self._itinerary = itinerary
        self._footprint = footprint
        self._presses = 0
        self._shown = _NOTHING
        self._shown_until_ms = -1

    def press_stop_button(self, now_ms: int) -> None:
        """While the ATO does not handle requests, the passenger information system calls the TMS by itself."""
        if now_ms <= self._shown_until_ms:
            self._presses = (self._presses + 1) % 256
            return
        reached, length = self._footprint.front + AT_STOP, self._footprint.length
        ahead = (placed.call for placed in self._itinerary.calls if placed.front_position(length) > reached)
        call = next((call for call in ahead if call.action is not Action.PASS), None)
        if call and call.action is Action.ON_REQUEST:
            train = self._itinerary.service.number
            self._vehicle.send(TMS, RequestStop(train=train, station=call.station, passenger="on-board"))

    def hear_ato(self, now_ms: int, information: Value) -> None:
        self._shown_until_ms = now_ms + INFORMATION_TIMEOUT_MS
        self._show(PassengerInformation(information["M_ATO_PIS"]), information["X_ATO_StopName"])

    def statuses(self, now_ms: int) -> Iterator[Value]:
        """The packets of one slow cycle. The estimator is ideal: it knows the true friction under the front."""
        if self._measures_adhesion:
            category = Adhesion.of(self._footprint.ground.friction(self._footprint))
            yield {"NID_PACKET": PacketNumber.ADHESION, "M_RST_Adhesion": 1 + category.rank}
        if self.has_displays:
            if now_ms > self._shown_until_ms:
                self._show(*_NOTHING)
            yield {"NID_PACKET": PacketNumber.STOP_BUTTON, "N_RST_StopReq": self._presses}

    def _show(self, information: PassengerInformation, name: str) -> None:
        if (information, name) != self._shown:
            self._shown = information, name
            self._vehicle.report("display", shows=information.name.lower().replace("_", "-"), stop=name)
