"""The decisions of a powered ATO on-board: its state, and what it asks of the train, of ETCS and of the ATO-TS."""

from ato_ob import dmi, states
from ato_ob.conditions import engagement_conditions, operational_conditions
from ato_ob.driverless import Driverless
from ato_ob.driving import DrivingFunction, Duty, Location
from ato_ob.driving.interface import Report
from ato_ob.dwell import NO_DOOR_COMMANDS, Doors
from ato_ob.etcs import Etcs, Identity
from ato_ob.journey.profiles import Id
from ato_ob.localisation import OdometerScale, carried_forward
from ato_ob.mission import Mission
from ato_ob.states import AV, CO, DE, DRIVING, EG, FA, NA, OPERATIONAL, RE, OperationalConditions
from ato_ob.stop_requests import StopRequests
from ato_ob.trackside.channel import Transmit
from ato_ob.trackside.session import Cause
from ato_ob.trackside.sessions import Sessions
from ato_ob.trackside.status import Gist, gist_of, status_report
from ato_ob.vehicle import Vehicle
from protocol import Value
from protocol.common import AtoState
from protocol.ss126 import DRIVERLESS_PACKETS, PacketNumber, TerminationReason
from protocol.ss130 import Mode
from protocol.ss139 import Lever
from rail_model.automation import DRIVERLESS
from rail_model.duties import DUTIES, Duties, Party
from rail_model.operation import Extension
from rail_model.train import Train

RECOVERY_MS = 5000
"""9.8.1.2 to 9.8.1.4."""
_MODES_WITHOUT_SESSION: dict[int | None, TerminationReason] = {
    Mode.NL: TerminationReason.NON_LEADING,
    Mode.SH: TerminationReason.SHUNTING,
}


class Operation:
    """It lasts from power-up to power-down. Feed `etcs`, `vehicle` and `driving`, call `decide`, read the outputs."""

    def __init__(
        self,
        now_ms: int,
        epoch_ms: int,
        train: Train,
        home: Id,
        transmit: Transmit,
        report: Report,
        offered: frozenset[str],
    ) -> None:
        """`offered` names the extensions to offer to each ATO-TS."""
        driverless, has_doors = train.automation.grade >= DRIVERLESS, train.doors is not None
        self.etcs = Etcs(epoch_ms, driverless=driverless)
        self.vehicle = Vehicle(epoch_ms, has_doors=has_doors, extensions=train.extensions, driverless=driverless)
        self.driving = DrivingFunction(train, report)
        self.driverless = Driverless(train, self.etcs, self.vehicle, self.driving, report) if driverless else None
        self._fitted_duties = DUTIES[train.automation.grade]
        self.state = CO
        self.duty = Duty.ADVISE
        self.location: Location | None = None
        self.requests_ad_mode = False
        self.door_commands = NO_DOOR_COMMANDS
        self.display = dmi.status(CO)
        self._scale = OdometerScale()
        self.mission = Mission(self.etcs, self._scale, self.driving, report)
        self.stop_requests = StopRequests(train.stop_requests, self.mission.progress, report)
        self._train = train
        self._offered = offered
        self._home = home
        self._transmit = transmit
        self._report = report
        self._door_closing_ms = round(1000 * train.doors.closing_time) if train.doors else 0
        self._identity: Identity | None = None
        self._sessions: Sessions | None = None
        self._doors: Doors | None = None
        self._warning = dmi.WarningSound()
        self._entered_ms = now_ms
        self._stopped_ms: int | None = None
        self._train_was_heard = False

    def take_from_trackside(self, now_ms: int, trackside: Id, packet: Value) -> None:
        acknowledges_report = packet["NID_PACKET_ATO"] == PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT
        if self._sessions and (self.state is not FA or acknowledges_report):  # table 8
            is_taken = self._sessions.take(now_ms, trackside, packet)
            if is_taken and self.driverless and packet["NID_PACKET_ATO"] in DRIVERLESS_PACKETS:
                self.driverless.take_from_trackside(packet)

    def decide(self, now_ms: int) -> None:
        if not self.vehicle.standing:
            self._stopped_ms = None
        elif self._stopped_ms is None:
            self._stopped_ms = now_ms
        if self.state is FA:
            self.mission.lose_position()  # or status reports would repeat the last one for ever
        else:
            self._follow_running_number(now_ms)
            self._follow_journey(now_ms)
        if self._offered:
            self._follow_stop_requests(now_ms)
        if self.driverless:
            self.driverless.update(now_ms, self.state, self.mission)
        conditions = self._change_state(now_ms)
        self.duty = self._duty(now_ms)
        self._request_ad_mode()
        self._work_doors(now_ms)
        self.display = self._display(now_ms, conditions)
        if self._sessions:
            self._talk_to_trackside(now_ms, self._sessions, all(conditions))
            if self.driverless:
                self.driverless.talk_to_trackside(now_ms, self._sessions, self.mission)

    @property
    def _duties(self) -> Duties:
        return self.driverless.duties if self.driverless else self._fitted_duties

    # The journey

    def _follow_running_number(self, now_ms: int) -> None:
        """6.4.2.9, 10.1.3.15."""
        identity = self.etcs.identity
        if identity == self._identity:
            return
        if self._sessions:
            cause = Cause.RUNNING_NUMBER_CHANGED if identity else Cause.NOT_IN_SERVICE
            self._sessions.terminate_all(now_ms, cause, self._out_of_service() or TerminationReason.TRAIN_DATA_INVALID)
        self._identity, self._sessions = identity, None
        if identity:
            self.mission = mission = Mission(self.etcs, self._scale, self.driving, self._report)
            self.stop_requests = StopRequests(self._train.stop_requests, mission.progress, self._report)
            self._sessions = Sessions(
                identity, self._home, mission.store, mission.progress, self._transmit, self._report, self._offered
            )

    def _follow_journey(self, now_ms: int) -> None:
        progress, requests = self.mission.progress, self.etcs.skip_requests
        while requests:
            if not requests.pop(0):
                progress.revoke_skip(self.mission.can_stop_at)
            elif self._may_skip:
                progress.skip()
        left = self.mission.update(now_ms, self._stopped_ms)
        if left and self._sessions:
            self._sessions.leave(now_ms, left)

    def _follow_stop_requests(self, now_ms: int) -> None:
        vehicle = self.vehicle
        if self.state is not FA and self._sessions and Extension.ON_REQUEST_STOPS in self._sessions.extensions:
            self.stop_requests.update(now_ms, self.mission.front, vehicle.stop_requests, standing=vehicle.standing)
        else:
            self.stop_requests.rest()

    @property
    def _at_stop(self) -> bool:
        return self.vehicle.standing and self.mission.progress.dwell is not None

    @property
    def _may_skip(self) -> bool:
        """7.3.1.5."""
        return self.state in OPERATIONAL and self.vehicle.doors_closed and not self._at_stop

    # The state

    def _change_state(self, now_ms: int) -> OperationalConditions:
        etcs, vehicle, mission = self.etcs, self.vehicle, self.mission
        held = self.duty is Duty.HOLD and self.driving.held
        inhibited = self._duties.driving is not Party.ATO or bool(self.driverless and self.driverless.is_waiting)
        operational = operational_conditions(
            etcs, vehicle, mission, arriving=self.state is EG and not held and self._at_stop, inhibited=inhibited
        )
        if self.state not in DRIVING or operational.met_but_for_etcs:
            mission.brief_driving_function()
            self.location = mission.locator.location
        elif self.location:  # the last plan still holds (9.8.1.2), even if the route has gone that it was made for
            self.location = carried_forward(self.location, etcs)
        silent = self._silent_neighbours(now_ms)
        holding = self._conditions_holding(now_ms, operational, held=held, failed=bool(silent))
        engagement = None
        if self.state not in DRIVING or held:
            engagement = engagement_conditions(now_ms, etcs, vehicle, mission, self.driving)
            holding.add(states.ENGAGEMENT_CONDITIONS_MET if all(engagement) else states.ENGAGEMENT_CONDITION_LOST)
        state, taken = states.settle(self.state, holding)
        if taken:
            unmet = states.unmet(engagement if engagement and state is AV else operational)
            self._enter(now_ms, state, taken, silent or unmet)
        return operational

    def _silent_neighbours(self, now_ms: int) -> list[str]:
        """10.2.2.10. That a train which falls silent is a fault too is our choice."""
        train_is_heard = self.vehicle.is_active(now_ms)
        self._train_was_heard = train_is_heard or (self._train_was_heard and self.state is not CO)
        silent = [] if self.etcs.is_active(now_ms) else ["etcs_connection"]
        return [*silent, "train_connection"] if self._train_was_heard and not train_is_heard else silent

    def _conditions_holding(
        self, now_ms: int, operational: OperationalConditions, *, held: bool, failed: bool
    ) -> set[str]:
        """Table 7, but for the engagement conditions."""
        etcs, vehicle, met = self.etcs, self.vehicle, all(operational)
        holding = {states.OPERATIONAL_CONDITIONS_MET if met else states.OPERATIONAL_CONDITION_LOST}
        if failed and self.state is not CO:
            holding.add(states.FAULT)
        if not failed and operational.data_valid:
            holding.add(states.DATA_RECEIVED)
        if not etcs.drives_automatically:
            holding.add(states.ETCS_LEFT_AD)
        elif now_ms <= etcs.engage_until_ms:
            holding.add(states.ENGAGE_SELECTED)
        if not (vehicle.conditions_met and operational.met_but_for_etcs):
            holding.add(states.CANNOT_DRIVE_ON)
        elif met and now_ms < self._entered_ms + RECOVERY_MS:
            holding.add(states.RECOVERED_IN_TIME)
        if vehicle.lever == Lever.BRAKE:
            holding.add(states.DRIVER_BRAKES)
        if held:
            holding.update((states.HELD, states.HELD_AT_STOPPING_POINT) if self._at_stop else (states.HELD,))
        return holding

    def _enter(self, now_ms: int, state: AtoState, conditions: list[str], unmet: list[str]) -> None:
        previous, self.state, self._entered_ms = self.state, state, now_ms
        self._report(
            "ato_state", state=state.name, previous=previous.name, condition=", ".join(conditions), unmet=unmet
        )
        if conditions[-1] == states.ENGAGE_SELECTED:
            self.etcs.engage_until_ms = -1
            self.mission.progress.depart()  # 7.2.1.5 b
            self.mission.brief_driving_function()

    # The outputs

    def _duty(self, now_ms: int) -> Duty:
        if self.state is EG:
            return Duty.HOLD if self._at_stop else Duty.DRIVE
        if self.state is DE:
            if self.vehicle.standing:
                return Duty.HOLD
            return Duty.DRIVE_WITHOUT_TRACTION if now_ms < self._entered_ms + RECOVERY_MS else Duty.FULL_SERVICE_BRAKE
        holds = self.state in (AV, RE) and self.etcs.drives_automatically and self.vehicle.standing  # 6.2.1.6
        return Duty.HOLD if holds else Duty.ADVISE

    def _request_ad_mode(self) -> None:
        """9.12.1."""
        in_ad_mode = self.etcs.drives_automatically
        wanted = self.state in OPERATIONAL and (
            self.state is not AV or (in_ad_mode and self.vehicle.lever == Lever.ZERO)
        )
        self.requests_ad_mode = wanted and (self.requests_ad_mode or not in_ad_mode)

    def _work_doors(self, now_ms: int) -> None:
        dwell = self.mission.progress.dwell
        if dwell is None:
            self._doors, self.door_commands = None, NO_DOOR_COMMANDS
            return
        if self._doors is None or self._doors.dwell is not dwell:
            self._doors = Doors(dwell, self._door_closing_ms, self.vehicle, self.state)
        in_ad_mode, closer = self.etcs.drives_automatically, self._duties.closing_doors
        self._doors.update(now_ms, self.state, in_ad_mode=in_ad_mode, closer=closer)
        self.door_commands = self._doors.commands

    def _display(self, now_ms: int, conditions: OperationalConditions) -> Value:
        state, mission = self.state, self.mission
        shown = dmi.status(state, warns=self._warning.sounds(state, now_ms - self._entered_ms, self.vehicle.lever))
        by_hand = state in (NA, AV, RE)
        if by_hand and self._doors and self.vehicle.standing:
            shown |= dmi.at_stop(now_ms, self._doors)
        if state in OPERATIONAL:
            shown["Q_SKIPSTP"] = dmi.skip_status(mission, may_skip=self._may_skip)
        survey, front = mission.survey, mission.front
        if survey and front is not None and conditions.met_but_for_inhibition and not survey.inhibits_advice(front):
            if state in OPERATIONAL:
                shown |= dmi.stops_ahead(now_ms, mission, front)
            dwells = (dwell := mission.progress.dwell) is not None and not dwell.ends_by(now_ms)
            if by_hand and not self.etcs.drives_automatically and not dwells:
                shown |= dmi.driving_advice(self.driving.advice())
        return shown

    # The ATO-TS

    def _out_of_service(self) -> TerminationReason | None:
        """Why the train may have no session (10.1.2.1, 10.1.6.1 d to f)."""
        if not self.vehicle.cab_active:
            return TerminationReason.CAB_CLOSED
        if self.etcs.train_data is None:
            return TerminationReason.TRAIN_DATA_INVALID
        return _MODES_WITHOUT_SESSION.get(self.etcs.mode)

    def _talk_to_trackside(self, now_ms: int, sessions: Sessions, operational: bool) -> None:
        etcs, mission, failed = self.etcs, self.mission, self.state is FA
        if not failed:
            if (reason := self._out_of_service()) is not None:
                sessions.terminate_all(now_ms, Cause.NOT_IN_SERVICE, reason)
                return
            sessions.maintain(now_ms, mission.rear)
        gist = gist_of(now_ms, self.state, operational and not failed, etcs, self.vehicle, mission)
        if sessions.extensions:
            gist = self._extended(gist, sessions.extensions)
        sessions.send_reports(now_ms, gist, lambda now_ms: status_report(now_ms, gist, etcs, mission), failed=failed)
        if mission.progress.journey_ended and self.state in (NA, DE):
            sessions.end_journey(now_ms, gist)

    def _extended(self, gist: Gist, agreed: frozenset[str]) -> Gist:
        adhesion = self.vehicle.adhesion if Extension.ADHESION_CATEGORIES in agreed else 0
        return gist._replace(stop_request=self.stop_requests.says, adhesion=adhesion)
