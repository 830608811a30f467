"""The on-board as an actor: it sorts what arrives, and sends commands, the display and cyclic packets."""

from typing import Final

from etcs_stub.onboard.ato_link import CYCLE_MS
from etcs_stub.onboard.desk import Desk
from etcs_stub.onboard.kernel import Kernel
from etcs_stub.onboard.modes import IS, NP, OUT_OF_SERVICE, TR, Condition, Mode, next_mode
from etcs_stub.onboard.position import Position
from etcs_stub.onboard.state import Retained, State
from etcs_stub.onboard.train_data import TrainData
from etcs_stub.packet44 import UnfitError
from protocol import PacketError
from protocol.common import NID_ENGINE
from rail_model.actor import RBC, Actor, Address, Interface, Packet, TrainAddresses
from rail_model.messages.driver import Button, Display, EnterData, EnterLength
from rail_model.messages.vehicle import (
    BalisePassage,
    CabStatus,
    EtcsCommands,
    EtcsFault,
    Odometry,
    Power,
    StoredPosition,
    TrainIntegrity,
)
from rail_model.national_values import NationalValues
from rail_model.train import Train

DISPLAY_CYCLE_MS: Final = 500
_DEFAULT_VALUES: Final = NationalValues()
_SS130: Final = Interface.SS130
_AFTER_ODOMETRY_MS: Final = 1
"""The cyclic packets leave just after a measurement, so that they carry a fresh one."""
_SWITCHES: Final = (
    (Power(on=True), Condition.POWERED),
    (Power(on=False), Condition.NOT_POWERED),
    (EtcsFault(), Condition.FAULT),
    (Button.ISOLATE, Condition.ISOLATED),
)


class EtcsOnboard(Actor):
    """An ETCS on-board for `train`, with the ETCS identity `engine`. It begins switched off.

    `stored_position` is what it remembers at its first power-up, and `national_values` hold until a packet 3 comes.
    """

    def __init__(
        self,
        addresses: TrainAddresses,
        engine: int,
        train: Train,
        *,
        stored_position: StoredPosition | None = None,
        national_values: NationalValues = _DEFAULT_VALUES,
    ) -> None:
        if not 0 <= engine <= NID_ENGINE.highest:
            raise ValueError(f"engine: an ETCS identity is 0 to {NID_ENGINE.highest}, unlike {engine}")
        super().__init__(addresses.etcs)
        self._addresses = addresses
        self._engine = engine
        self._train = TrainData(train)
        self._stored_position = stored_position
        self._retained = Retained(national_values)
        self._running: tuple[Kernel, Desk] | None = None
        self._idle_mode = NP
        """The mode while it is not running."""
        self._commands: tuple[bool, ...] = ()
        self._shown: tuple[object, ...] = ()
        self._display_due_ms = 0

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if self._running is None:
            self._take_while_idle(now_ms, payload)
            return
        kernel, desk = self._running
        kernel.set_time(now_ms)
        if isinstance(payload, Packet):
            if not self._take_packet(kernel, sender, payload):
                return
        elif isinstance(payload, Odometry):
            kernel.state.position.measure(now_ms, payload)
        else:
            self._take_input(kernel, desk, payload)
        self._cycle(kernel, desk)

    def wake(self, now_ms: int) -> None:
        if self._running is None:
            return
        kernel, desk = self._running
        self.deadline_ms = now_ms + CYCLE_MS
        kernel.set_time(now_ms)
        if kernel.ato.watch() or now_ms - kernel.state.position.measured_ms >= CYCLE_MS:
            self._cycle(kernel, desk)
        kernel.ato.send_process_data(kernel.plan, kernel.fit_for_ato)

    def _take_while_idle(self, now_ms: int, payload: object) -> None:
        if isinstance(payload, StoredPosition):
            self._stored_position = payload
        if (transition := next_mode(self._idle_mode, _conditions_raised_by(payload))) is None:
            return
        condition, mode = transition
        if mode in OUT_OF_SERVICE:
            self.report("etcs_mode", mode=mode.value, previous=self._idle_mode.value, condition=int(condition))
            self._stop_running(mode)
        else:
            self._power_up(now_ms)

    def _stop_running(self, mode: Mode) -> None:
        """4.4.3.1.1, 4.4.4.1.2 and 4.4.5.1.2"""
        self._running = self.deadline_ms = None
        self._idle_mode = mode
        self._command((mode is not IS, False, False, False))
        self.send(self._addresses.vehicle, Display(mode.value))

    def _command(self, commands: tuple[bool, ...]) -> None:
        if commands != self._commands:
            self._commands = commands
            self.send(self._addresses.vehicle, EtcsCommands(*commands))

    def _power_up(self, now_ms: int) -> None:
        position = Position(self._train.antenna, self._train.length, now_ms)
        if self._stored_position:
            position.restore(self._stored_position, self._retained.national.q_nvlocacc)
            self._stored_position = None
        state = State(self._train, self._retained, position, self.report, now_ms, raised={Condition.POWERED})
        kernel = Kernel(
            state,
            self._engine,
            to_rbc=lambda data: self.send(RBC, Packet(Interface.RADIO, data)),
            to_ato=lambda data: self.outbox.append((self._addresses.ato, Packet(_SS130, data))),
            relay_to_ato=lambda packet: self.send(self._addresses.ato, packet),
        )
        self._running = kernel, Desk(kernel)
        self._display_due_ms, self.deadline_ms = now_ms, now_ms + _AFTER_ODOMETRY_MS
        self._cycle(*self._running)

    def _take_packet(self, kernel: Kernel, sender: Address, packet: Packet) -> bool:
        """Returns whether it calls for a cycle."""
        try:
            if packet.interface is _SS130:
                return kernel.ato.hear(packet.data)
            if packet.interface is Interface.RADIO:
                kernel.hear_rbc(packet.data)
            elif packet.interface is Interface.ATO44:
                kernel.relay.hear_ato(packet)
            elif isinstance(packet, BalisePassage):
                kernel.reader.read(packet)
            else:
                self.reject(sender, packet, "the ETCS on-board has no such interface")
        except (PacketError, UnfitError) as error:
            self.reject(sender, packet, error)
        return True

    def _take_input(self, kernel: Kernel, desk: Desk, payload: object) -> None:
        refusal = None
        match payload:
            case Power() | EtcsFault() | Button.ISOLATE:
                kernel.state.raised |= _conditions_raised_by(payload)
            case CabStatus():
                desk.set_cab(payload)
            case TrainIntegrity():
                kernel.reporter.integrity.hear(payload)
            case EnterData():
                refusal = desk.enter_data(payload)
            case EnterLength():
                refusal = desk.enter_length(payload.length)
                self._train = kernel.state.train
            case Button():
                refusal = desk.press(payload)
        if refusal:
            name = payload.value if isinstance(payload, Button) else "enter-data"
            self.report("etcs_refused", information=name, reason=refusal)

    def _cycle(self, kernel: Kernel, desk: Desk) -> None:
        kernel.cycle()
        state, monitor = kernel.state, kernel.monitor
        if (mode := state.mode) in OUT_OF_SERVICE:
            self._stop_running(mode)
            return
        other_cause, has_service_brake = bool(state.brakes), self._train.brakes.service_brake_interface
        emergency_brake = mode is TR or monitor.emergency_brake or (other_cause and not has_service_brake)
        service_brake = monitor.service_brake or (other_cause and has_service_brake)
        self._command((emergency_brake, service_brake, monitor.traction_cut_off, state.ato_drives))
        shown = (mode, state.ato_drives, desk.prompt, kernel.ato.status)
        if state.now_ms >= self._display_due_ms or shown != self._shown:
            self._shown = shown
            self._show(kernel, desk.display())

    def _show(self, kernel: Kernel, display: Display) -> None:
        self.send(self._addresses.vehicle, display)
        if (now_ms := kernel.state.now_ms) < self._display_due_ms:
            return
        self._display_due_ms = now_ms + DISPLAY_CYCLE_MS - (now_ms - self._display_due_ms) % DISPLAY_CYCLE_MS
        self.report(
            "supervision",
            permitted_speed=_rounded(display.permitted_speed, 2),
            intervention_speed=_rounded(display.intervention_speed, 2),
            ceiling_speed=round(kernel.monitor.ceiling.permitted, 2) if kernel.plan.supervises else None,
            authority_distance=_rounded(display.authority_distance, 1),
        )


def _conditions_raised_by(payload: object) -> set[Condition]:
    return {condition for switch, condition in _SWITCHES if payload == switch}


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)
