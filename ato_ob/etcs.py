"""What the ETCS on-board tells the ATO over SUBSET-130 (SUBSET-125 7.13 and 10.2)."""

import math
from typing import NamedTuple

from ato_ob.links import OnboardLink, wrapped
from protocol import Value, ss130
from protocol.ss130 import CounterSense, Mode, PacketNumber
from protocol.ss130 import variables as v
from rail_model.actor import Interface

METRES_PER_COUNT = 0.01
ENGAGE_PATIENCE_MS = 1000
"""The press of ATO Engage and mode AD come in different packets, in either order."""

_FROM_ETCS = frozenset(number for number in PacketNumber if PacketNumber.STATIC <= number < PacketNumber.LOOKOUT)
_TIMEOUTS_MS = {number: round(1000 * limit) for number, limit in ss130.TIMEOUT_S.items() if number in _FROM_ETCS}
_SENSES = {CounterSense.UNKNOWN: 0, CounterSense.INCREASES: 1, CounterSense.DECREASES: -1}
_END_OF_DATA_ENTRY = PacketNumber.DATA_ENTRY_REQUEST
"""With no data in it."""


class TrainData(NamedTuple):
    """The train data that decide which limits and stopping positions apply. The categories are raw codes."""

    length: float
    cant_deficiency: int
    other_categories: int
    axle_load_category: int


class Identity(NamedTuple):
    """NID_OPERATIONAL and NID_ENGINE."""

    running_number: int
    engine: int


class Etcs(OnboardLink):
    """The latest of each packet. This ATO needs no Specific ATO Data, and says so whenever it is asked."""

    def __init__(self, epoch_ms: int, *, driverless: bool = False) -> None:
        expected = _FROM_ETCS | {PacketNumber.ON_SIGHT} if driverless else _FROM_ETCS
        super().__init__(Interface.SS130, expected, _TIMEOUTS_MS, epoch_ms)
        self.train_data: TrainData | None = None
        self.identity: Identity | None = None
        self.driver_id = ss130.UNKNOWN_DRIVER
        self.dynamic: Value = {}
        self.measured_ms = 0
        """When the position counter of `dynamic` was read, on our clock (7.10.1.2)."""
        self.mode: int | None = None
        self.speed = 0.0
        self.sense = 0
        """Qrc of 7.10.1.4, or 0 while it is unknown."""
        self.engage_until_ms = -1
        self.skip_requests: list[bool] = []
        """The driver's requests (True) and revocations (False) that are still to be dealt with."""
        self._antennas: dict[int, float] = {}
        self._presses: tuple[int, int, int] | None = None
        self._in_data_entry = False
        self._on_sight = (0, 0.0)
        """Until when the distance of packet 241 is believed, and that distance."""

    @property
    def conditions_met(self) -> bool:
        """9.1.1.2, as the ETCS on-board judges it."""
        return bool(self.dynamic.get("Q_APPCOND"))

    @property
    def slippery_rail(self) -> bool:
        return self.dynamic.get("M_ADHESION_DRIVER") == 0

    @property
    def drives_automatically(self) -> bool:
        return self.mode == Mode.AD

    def antenna(self, identity: int) -> float | None:
        """How far an antenna is behind the front."""
        return self._antennas.get(identity)

    def distance_to(self, counter: int) -> float:
        """From the estimated front end to a location that ETCS gives as a counter value (7.10.1.4)."""
        antenna = self.antenna(self.dynamic["NID_ACTIVE_ANTENNA_SOLR"]) or 0.0
        return wrapped(counter - self.dynamic["N_LOC_REF"]) * self.sense * METRES_PER_COUNT - antenna

    @property
    def authority(self) -> float:
        """How far the train may go before it must stop."""
        end = self.dynamic.get("N_LOC_EOALOA", ss130.NO_INT32)
        if end == ss130.NO_INT32:
            return 0.0
        return math.inf if v.V_EOALOA.to_si_or_none(self.dynamic["V_EOALOA"]) else self.distance_to(end)

    def distance_to_on_sight(self, now_ms: int) -> float:
        """How far ETCS vouches for the track. Without word of it, not at all."""
        until_ms, distance = self._on_sight
        return distance if now_ms <= until_ms else 0.0

    def take(self, now_ms: int, packet: Value) -> Value | None:
        """Note a valid packet, and return the answer if it calls for one."""
        match packet["NID_PACKET"]:
            case PacketNumber.DYNAMIC:
                self._take_dynamic(now_ms, packet)
            case PacketNumber.DRIVER_INPUTS:
                self._take_presses(now_ms, packet)
            case PacketNumber.STATIC:
                self._take_static(packet)
                if self._in_data_entry and self.train_data:  # 7.13.2.26 b
                    self._in_data_entry = False
                    return {"NID_PACKET": _END_OF_DATA_ENTRY, "data": []}
            case PacketNumber.ON_SIGHT:
                distance = v.D_ON_SIGHT.to_si_or_none(packet["D_ON_SIGHT"])
                until_ms = now_ms + round(1000 * ss130.DRIVERLESS_TIMEOUT_S)
                self._on_sight = until_ms, math.inf if distance is None else distance
            case PacketNumber.DATA_ENTRY_FLAG:
                self._in_data_entry = bool(packet["M_ATO_DATAENTRYFLAG"])
            case PacketNumber.DATA_ENTRY_VALUES:  # 7.13.2.29 a
                return {"NID_PACKET": _END_OF_DATA_ENTRY, "data": []}
            case PacketNumber.DATA_VIEW_VALUES_REQUEST:  # 7.13.3.3 b
                return {"NID_PACKET": PacketNumber.DATA_VIEW_VALUES, "data": []}
        return None

    def _take_dynamic(self, now_ms: int, packet: Value) -> None:
        self.dynamic, self.mode, self.sense = packet, packet["M_MODE"], _SENSES[packet["Q_RC"]]
        self.speed = v.V_EST.to_si_or_none(packet["V_EST"]) or 0.0
        read_at = packet["T_LOC_REF"]
        age_ms = 0 if read_at == ss130.NO_UINT32 else wrapped(packet["T_TIMESTAMP"] - read_at)
        self.measured_ms = now_ms - max(age_ms, 0)

    def _take_static(self, packet: Value) -> None:
        self._antennas = {a["NID_ANTENNA"]: v.D_ANTENNA.to_si(a["D_ANTENNA"]) for a in (packet, *packet["antennas"])}
        self.train_data = self.identity = None
        if packet["Q_TRAIN_DATA_VALID"]:
            length = v.L_TRAIN.to_si(packet["L_TRAIN"])
            self.train_data = TrainData(length, packet["NC_CDTRAIN"], packet["NC_TRAIN"], packet["M_AXLELOADCAT"])
        if packet["Q_OPERATIONAL_DATA_VALID"]:
            self.identity = Identity(packet["NID_OPERATIONAL"], packet["NID_ENGINE"])
            self.driver_id = packet["DRIVER_ID"]

    def _take_presses(self, now_ms: int, packet: Value) -> None:
        """A press shows as a counter that has moved on since the last packet (10.2.8.6)."""
        presses = packet["N_ATOENGAGE_SELECTION"], packet["N_SKIPSTPREQ_SELECTION"], packet["N_SKIPSTPREV_SELECTION"]
        before, self._presses = self._presses, presses
        if before is None or presses == before:
            return
        engage, skip, revoke = (0 < (new - old) % 256 < 128 for old, new in zip(before, presses, strict=True))
        if engage:
            self.engage_until_ms = now_ms + ENGAGE_PATIENCE_MS
        self.skip_requests += [wanted for wanted, pressed in ((True, skip), (False, revoke)) if pressed]
