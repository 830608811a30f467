"""The ATO on-board as an actor: power, its three interfaces and their cycles."""

from collections.abc import Mapping

from ato_ob import states
from ato_ob.driverless import Driverless
from ato_ob.journey.profiles import Id
from ato_ob.links import InvalidPacketError
from ato_ob.operation import Operation
from ato_ob.trackside.bearer import Packet44Bearer, RadioBearer
from protocol import PacketError, Value, ss130, ss139
from protocol.common import AtoState
from protocol.ss126 import extensions
from protocol.ss126.variables import NID_ATOTS, NID_C
from rail_model.actor import Actor, Address, Interface, Packet, TrainAddresses
from rail_model.automation import DRIVERLESS
from rail_model.messages.relay import Bearer
from rail_model.messages.vehicle import Power
from rail_model.train import Train

TRAIN_CYCLE_MS = round(1000 * ss139.CYCLE_S[ss139.PacketNumber.COMMAND])
ETCS_CYCLE_MS = round(1000 * ss130.CYCLE_S[ss130.PacketNumber.STATUS])
INFORMATION_CYCLE_MS = round(1000 * ss139.CYCLE_S[ss139.PacketNumber.PASSENGER_INFORMATION])
LONGEST_DECISION_CYCLE_MS = 250
"""The on-board decides whenever an input has changed, and at least this often."""

# Python 3.11 is slow to look up the members of an enum, and forty packets arrive each second.
_SS130, _SS139 = Interface.SS130, Interface.SS139
_DYNAMIC = int(ss130.PacketNumber.DYNAMIC)
_FOR_DRIVING = (int(ss139.PacketNumber.FAST_STATUS), int(ss139.PacketNumber.SLOW_STATUS))


class AtoOnboard(Actor):
    """The ATO on-board of one train, which is switched off until it receives `Power`.

    `train` is the data sheet, `home` the NID_C and NID_ATOTS of the ATO-TS to call first (SUBSET-125 10.1.3.1), and
    `profile` that of SUBSET-126, unless the `bearer` is "packet-44". Its events are ato_state, ato_session,
    journey_profile, timing_point, stop_request, inconsistency and bad_packet, beside those of the driving function and
    of driverless running.
    """

    def __init__(
        self,
        addresses: TrainAddresses,
        train: Train,
        home: tuple[int, int],
        *,
        profile: str = "b1",
        bearer: Bearer = "direct",
    ) -> None:
        super().__init__(addresses.ato)
        if not (NID_C.is_legal(home[0]) and NID_ATOTS.is_legal(home[1])):
            raise ValueError(f"home {home} is no ATO-TS: NID_C has {NID_C.bits} bits and NID_ATOTS {NID_ATOTS.bits}")
        self._addresses = addresses
        self._train = train
        self._home = Id(*home)
        is_relayed = bearer == "packet-44"
        self._bearer = Packet44Bearer(addresses.etcs, self.send) if is_relayed else RadioBearer(profile, self.send)
        by_grade = [extensions.DRIVERLESS] if train.automation.grade >= DRIVERLESS else []
        self._offered = frozenset[str](() if is_relayed else (*train.extensions, *by_grade))
        self._operation: Operation | None = None
        self._epoch_ms: int | None = None
        """The clock of the timestamps runs on through a power cycle, or the receivers would find them old."""
        self._decide_ms = 0
        self._tell_etcs_ms = 0
        self._inform_ms = 0
        self._command: Value = {"NID_PACKET": int(ss139.PacketNumber.COMMAND)}
        self._efforts: Mapping[str, int] = {}
        self._status: Value = {"NID_PACKET": int(ss130.PacketNumber.STATUS)}

    @property
    def state(self) -> AtoState:
        """The state of SUBSET-125 chapter 9."""
        return self._operation.state if self._operation else AtoState.NP

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        operation = self._operation
        if not isinstance(payload, Packet):
            if isinstance(payload, Power) and payload.on != (operation is not None):
                self._switch(now_ms, on=payload.on)
        elif operation is not None:
            try:
                self._take(now_ms, operation, sender, payload)
            except (PacketError, InvalidPacketError) as error:
                self.reject(sender, payload, error)

    def wake(self, now_ms: int) -> None:
        operation = self._operation
        if operation is None:
            self.deadline_ms = None
            return
        self.deadline_ms = now_ms + TRAIN_CYCLE_MS
        command = self._command
        if now_ms >= self._decide_ms:
            operation.decide(now_ms)
            self._decide_ms = now_ms + LONGEST_DECISION_CYCLE_MS
            command.update(operation.door_commands, M_ATO_State=int(operation.state))
            if (information := operation.stop_requests.information) and now_ms >= self._inform_ms:
                self._inform_ms = now_ms + INFORMATION_CYCLE_MS
                self.send(self._addresses.vehicle, operation.vehicle.write(now_ms, information))
            if operation.driverless:
                self._speak_for_driverless(now_ms, operation, operation.driverless)
        efforts = operation.driving.step(now_ms, operation.location, operation.duty)
        if efforts is not self._efforts:
            self._efforts = efforts
            command.update(efforts)
        self.outbox.append((self._addresses.vehicle, operation.vehicle.write(now_ms, command)))
        if now_ms >= self._tell_etcs_ms:
            self._tell_etcs_ms = now_ms + ETCS_CYCLE_MS
            self._status["Q_AD_MODE_REQUEST"] = int(operation.requests_ad_mode)
            etcs, write = self._addresses.etcs, operation.etcs.write
            self.outbox += (etcs, write(now_ms, self._status)), (etcs, write(now_ms, operation.display))

    def _speak_for_driverless(self, now_ms: int, operation: Operation, driverless: Driverless) -> None:
        if to_train := driverless.to_train.due(now_ms):
            self.send(self._addresses.vehicle, operation.vehicle.write(now_ms, to_train))
        if to_etcs := driverless.to_etcs.due(now_ms):
            self.send(self._addresses.etcs, operation.etcs.write(now_ms, to_etcs))

    def _take(self, now_ms: int, operation: Operation, sender: Address, packet: Packet) -> None:
        interface = packet.interface
        if interface is _SS139:
            value = operation.vehicle.read(now_ms, packet.data)
            if value["NID_PACKET"] in _FOR_DRIVING:
                operation.driving.take_vehicle(now_ms, value["NID_PACKET"], value)
            if operation.vehicle.take(value):
                self._decide_ms = now_ms
        elif interface is _SS130:
            value = operation.etcs.read(now_ms, packet.data)
            operation.driving.take_etcs(now_ms, value["NID_PACKET"], value)
            if answer := operation.etcs.take(now_ms, value):
                self.send(self._addresses.etcs, operation.etcs.write(now_ms, answer))
            if value["NID_PACKET"] == _DYNAMIC or now_ms <= operation.etcs.engage_until_ms:
                self._decide_ms = now_ms
        elif interface is self._bearer.interface:
            if received := self._bearer.read(sender, packet):
                operation.take_from_trackside(now_ms, *received)
                self._bearer.note_valid(sender, packet)
                self._decide_ms = now_ms
        elif interface is Interface.PERCEPTION and operation.driverless:
            operation.driverless.take_objects(now_ms, packet.data)
            self._decide_ms = now_ms
        else:
            raise InvalidPacketError("the ATO on-board has no such interface")

    def _switch(self, now_ms: int, *, on: bool) -> None:
        previous = self.state
        state, (condition,) = states.settle(previous, {states.POWERED_ON if on else states.POWERED_OFF})
        self.report("ato_state", state=state.name, previous=previous.name, condition=condition, unmet=[])
        self._operation = self.deadline_ms = None
        if on:
            self._epoch_ms = now_ms if self._epoch_ms is None else self._epoch_ms
            self._operation = Operation(
                now_ms, self._epoch_ms, self._train, self._home, self._bearer.transmit, self.report, self._offered
            )
            self.deadline_ms = self._decide_ms = now_ms
            need = {"NID_PACKET": ss130.PacketNumber.DATA_ENTRY_NEED, "Q_ATO_DATAENTRY": 0}  # 9.3.1.3
            self.send(self._addresses.etcs, self._operation.etcs.write(now_ms, need))
