"""The connection with the ATO on-board over SUBSET-130. Clause numbers here are of SUBSET-125."""

import math
from collections.abc import Callable
from typing import Final

from etcs_stub.onboard.approaches import distance_to_on_sight
from etcs_stub.onboard.ato_packets import DynamicPackets, static_packet
from etcs_stub.onboard.plan import Plan
from etcs_stub.onboard.state import State
from protocol import PacketError, Value, codec
from protocol.ss130 import CYCLE_S, DRIVERLESS_TIMEOUT_S, TIMEOUT_S, PacketNumber, SkipInfo
from protocol.ss130.variables import D_ON_SIGHT
from rail_model.actor import Interface
from rail_model.automation import DRIVERLESS
from rail_model.messages.driver import AtoStatus, Button

CYCLE_MS: Final = round(1000 * CYCLE_S[PacketNumber.DYNAMIC])
_STATIC_CYCLE_MS: Final = round(1000 * CYCLE_S[PacketNumber.STATIC])
_TIMEOUT_MS: Final = round(1000 * TIMEOUT_S[PacketNumber.STATUS])
_RESPONSE_MS: Final = 10_000  # 7.13.2.30, 7.13.3.5
_PAUSE_MS: Final = 10_000  # 10.2.2.8
_PAUSE_AFTER_VIEW_MS: Final = 30_000  # 7.13.3.6
_CLOCK_RANGE: Final = 1 << 32
_STATUSES: Final = tuple(AtoStatus)
_STATUS, _DMI, _NEED, _ENTRY_REQUEST, _VIEW, _STATIC, _DYNAMIC, _INPUTS, _VALUES, _FLAG, _VIEW_REQUEST, _BRAKES = range(
    12
)
_LOOKOUT, _ON_SIGHT = int(PacketNumber.LOOKOUT), int(PacketNumber.ON_SIGHT)
_LOOKOUT_TIMEOUT_MS: Final = round(1000 * DRIVERLESS_TIMEOUT_S)
_COUNTERS: Final = {
    Button.ATO_ENGAGE: "N_ATOENGAGE_SELECTION",
    Button.SKIP_STOP: "N_SKIPSTPREQ_SELECTION",
    Button.REVOKE_SKIP: "N_SKIPSTPREV_SELECTION",
}


class AtoLink:
    def __init__(self, state: State, engine: int, packets: DynamicPackets, transmit: Callable[[bytes], None]) -> None:
        self.requests_ad = False
        self.status: AtoStatus | None = None
        self.indications: Value | None = None
        """The last packet 1, while the connection is active."""
        self._state = state
        self._engine = engine
        self._packets = packets
        self._transmit = transmit
        self._codec = codec(Interface.SS130)
        self._counters = dict.fromkeys(_COUNTERS.values(), 0)
        self._stamps: dict[int, int] = {}
        self._heard_ms: dict[int, int] = {}
        self._active = False
        self._static_due_ms = self._paused_until_ms = 0
        self._entry_due_ms = self._view_due_ms = math.inf
        self._entered_values = False
        self._is_driverless = state.train.sheet.automation.grade >= DRIVERLESS
        self._lookout_until_ms = 0
        self._selects_engage = False

    def hear(self, data: bytes) -> bool:
        """Returns whether the request for AD or the status has changed. Raises `PacketError` (10.2.3.2)."""
        now_ms = self._state.now_ms
        if now_ms < self._paused_until_ms:
            return False
        packet = self._codec.decode(data)
        number, stamp = packet["NID_PACKET"], packet["T_TIMESTAMP"]
        if number >= _STATIC and not (number == _LOOKOUT and self._is_driverless):
            raise PacketError("NID_PACKET", 0, f"packet {number} is not one for the ETCS on-board")
        if (stamp - self._stamps.get(number, stamp)) % _CLOCK_RANGE > _CLOCK_RANGE // 2:
            raise PacketError("T_TIMESTAMP", 24, f"it is older than that of the last packet {number}")
        self._stamps[number] = stamp
        if number == _LOOKOUT:
            return self._hear_lookout(packet)
        if number > _DMI:
            self._exchange_data(packet)
            return False
        self._heard_ms[number] = now_ms
        if not self._active:
            if len(self._heard_ms) < 2 or now_ms - min(self._heard_ms.values()) > _TIMEOUT_MS:
                return False
            self._active = True  # 10.2.2.4
            self._state.report("etcs_ato_link", active=True)
        if number == _STATUS:
            before, self.requests_ad = self.requests_ad, packet["Q_AD_MODE_REQUEST"] == 1
            return before is not self.requests_ad
        former, self.status = self.status, _STATUSES[packet["M_ATOSTATUS"]]
        self.indications = None if self.status is AtoStatus.FAILURE else packet  # 8.2.1.6
        if self.status is former:
            return False
        if self.status is AtoStatus.FAILURE:
            self._fail("the ATO has failed")
        return True

    def watch(self) -> bool:
        """Returns whether a time-out has ended the connection."""
        now_ms = self._state.now_ms
        if self._active and now_ms - min(self._heard_ms.values()) > _TIMEOUT_MS:
            self._fail("its process data have timed out")
        elif self._state.lookout and now_ms > self._lookout_until_ms:
            self._state.lookout = False
        elif now_ms >= self._entry_due_ms:
            self._end_data_entry()
            self._fail("it has not answered in data entry")
        elif now_ms >= self._view_due_ms:
            self._fail("it has not answered in data view", _PAUSE_AFTER_VIEW_MS)
        else:
            return False
        return True

    def send_process_data(self, plan: Plan, applicable: bool) -> None:
        if self._state.now_ms >= self._static_due_ms:
            self._send_static()
        self._send(_DYNAMIC, self._packets.dynamic(plan, applicable))
        self._send(_BRAKES, self._packets.decelerations())
        self._send(_INPUTS, self._counters.copy())
        if self._is_driverless:
            self._send(_ON_SIGHT, {"D_ON_SIGHT": D_ON_SIGHT.from_si(distance_to_on_sight(self._state), math.floor)})

    def take_engage_selection(self) -> bool:
        """Whether the ATO has asked to be engaged since the last call."""
        selected, self._selects_engage = self._selects_engage, False
        return selected

    def offers(self, button: Button) -> bool:
        """8.1.1.2, 8.1.1.8 and 8.1.1.9"""
        if self.indications is None or not self._state.retained.ato_selected:
            return False
        if button is Button.ATO_ENGAGE:
            return self.status is AtoStatus.READY
        wanted = SkipInfo.INACTIVE if button is Button.SKIP_STOP else SkipInfo.BY_DRIVER
        return bool(self.indications["Q_SKIPSTP"] == wanted)

    def count(self, button: Button) -> None:
        """10.2.8"""
        self._counters[_COUNTERS[button]] = (self._counters[_COUNTERS[button]] + 1) % 256

    def begin_data_entry(self) -> None:
        """7.13.2.21 and 7.13.2.22"""
        if self._active:
            self._send(_FLAG, {"M_ATO_DATAENTRYFLAG": 1})
            self._entry_due_ms, self._entered_values = self._state.now_ms + _RESPONSE_MS, False
        self._send_static()

    def abort_data_entry(self) -> None:
        if self._entry_due_ms < math.inf:
            self._end_data_entry()

    def _hear_lookout(self, packet: Value) -> bool:
        state, before = self._state, self._state.lookout
        state.lookout = self._active and bool(packet["Q_LOOKOUT"])
        self._lookout_until_ms = state.now_ms + _LOOKOUT_TIMEOUT_MS
        self._selects_engage = state.lookout and bool(packet["Q_ENGAGE"])
        return self._selects_engage or state.lookout != before

    def _end_data_entry(self) -> None:
        self._entry_due_ms = math.inf
        self._send(_FLAG, {"M_ATO_DATAENTRYFLAG": 0})

    def _exchange_data(self, packet: Value) -> None:
        """The display has no keyboard for the ATO: its defaults are validated once, and a second request skipped."""
        state, number = self._state, packet["NID_PACKET"]
        if number == _NEED and packet["Q_ATO_DATAENTRY"]:
            state.report("etcs_ato_data", needed=True)
        elif number == _VIEW:
            self._view_due_ms = math.inf
            state.report("etcs_ato_data", values={item["X_CAPTION"]: item["X_VALUE"] for item in packet["data"]})
        elif number == _ENTRY_REQUEST and self._entry_due_ms < math.inf:
            if packet["data"] and not self._entered_values:
                values = [{key: item[key] for key in ("NID_DATA_ATO", "X_VALUE")} for item in packet["data"]]
                self._send(_VALUES, {"data": values})
                self._entry_due_ms, self._entered_values = state.now_ms + _RESPONSE_MS, True
                return
            self._end_data_entry()
            if self._entered_values and not packet["data"]:
                self._send(_VIEW_REQUEST, {})
                self._view_due_ms = state.now_ms + _RESPONSE_MS

    def _fail(self, reason: str, pause_ms: int = _PAUSE_MS) -> None:
        """10.2.2.8"""
        self._state.report("etcs_ato_link", active=False, reason=reason)
        self._active = self.requests_ad = self._state.lookout = False
        self.status, self.indications = AtoStatus.FAILURE, None
        self._paused_until_ms = self._state.now_ms + pause_ms
        self._entry_due_ms = self._view_due_ms = math.inf
        self._stamps.clear()  # an ATO that restarts begins its clock anew
        self._heard_ms.clear()

    def _send_static(self) -> None:
        self._static_due_ms = self._state.now_ms + _STATIC_CYCLE_MS - CYCLE_MS + 1
        self._send(_STATIC, static_packet(self._state, self._engine))

    def _send(self, number: int, packet: Value) -> None:
        now_ms = self._state.now_ms
        if now_ms >= self._paused_until_ms:
            packet["NID_PACKET"], packet["T_TIMESTAMP"] = number, self._packets.clock(now_ms)
            self._transmit(self._codec.encode(packet))
