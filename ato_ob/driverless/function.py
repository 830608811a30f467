"""Driverless running as the ATO on-board sees it."""

import math
from typing import Final

from ato_ob.driverless.grades import Allowed, Grades
from ato_ob.driverless.halting import AT_THE_LIMIT, Halting
from ato_ob.driverless.perception import Perception
from ato_ob.driverless.protection import SHORT_OF_OBSTACLE, Demands, Protection, Stop
from ato_ob.driverless.repository import Repository
from ato_ob.driving import DrivingFunction
from ato_ob.driving.interface import NO_LIMITS, Limits, Report
from ato_ob.etcs import Etcs
from ato_ob.journey.profiles import Id
from ato_ob.mission import Mission
from ato_ob.states import DRIVING, OPERATIONAL, RE
from ato_ob.trackside.sessions import Sessions
from ato_ob.trackside.status import position_record
from ato_ob.vehicle import Vehicle
from protocol import Value, ss130, ss139
from protocol.common import AtoState, HaltCause
from protocol.ss126 import PacketNumber
from protocol.ss126.extensions import DRIVERLESS
from rail_model.automation import STANDARD_GRADE
from rail_model.duties import DUTIES, Crew, Duties, Party
from rail_model.train import Train

TIME_TO_CONFIRM: Final = 20.0
"""A lower grade is announced this long before the train would have to brake for its border."""
LEAST_NOTICE: Final = 100.0
TIME_TO_ENGAGE_MS: Final = 3000
"""A moving train that nobody has driven for this long gets the emergency brake."""
HORN_MS, HORN_CYCLE_MS = 2000, 8000
REPORTING_CYCLE_MS: Final = 5000


class Cyclic:
    """A packet that is sent on each change, and else once a cycle."""

    def __init__(self, cycle_ms: float) -> None:
        self.value: Value | None = None
        self._cycle_ms = cycle_ms
        self._sent: tuple[Value | None, float] = (None, -math.inf)

    def due(self, now_ms: int) -> Value | None:
        value, sent_ms = self._sent
        if self.value is None or (self.value == value and now_ms < sent_ms + self._cycle_ms):
            return None
        self._sent = self.value, now_ms
        return dict(self.value)


class Driverless:
    """Feed it, call `update`, and send `to_train` and `to_etcs`. Its events are grade and halt."""

    def __init__(self, train: Train, etcs: Etcs, vehicle: Vehicle, driving: DrivingFunction, report: Report) -> None:
        # Half of each cycle, as the on-board may decide only that much later.
        self.to_train = Cyclic(500 * ss139.CYCLE_S[ss139.PacketNumber.AUTOMATION])
        self.to_etcs = Cyclic(500 * ss130.CYCLE_S[ss130.PacketNumber.LOOKOUT])
        self._train = train
        self._etcs = etcs
        self._vehicle = vehicle
        self._driving = driving
        self._perception = Perception(etcs)
        self._repository = Repository()
        self._protection = Protection(train, etcs, driving, self._perception, self._repository)
        self._grades = Grades(train.automation.grade, report)
        self._halting = Halting(report)
        self._reports: dict[Id, Cyclic] = {}
        self._presses: int | None = None
        self._in_control_ms = self._horn_ms = -HORN_CYCLE_MS

    @property
    def duties(self) -> Duties:
        return DUTIES[self._grades.in_force]

    @property
    def is_waiting(self) -> bool:
        return self._halting.is_waiting

    def take_objects(self, now_ms: int, data: bytes) -> None:
        self._perception.take(now_ms, data)

    def take_from_trackside(self, packet: Value) -> None:
        if packet["NID_PACKET_ATO"] == PacketNumber.REPOSITORY:
            self._repository.take(packet)
        elif packet["N_Halt"] == self._halting.number and self.duties.disruption is Party.DISPATCHER:
            self._halting.give_leave()

    def update(self, now_ms: int, state: AtoState, mission: Mission) -> None:
        if (staff := self._vehicle.staff) is None:
            return
        crew, front, standing = Crew(staff["M_RST_Staff"]), mission.front, self._vehicle.standing
        self._repository.follow(mission.store.route)
        allowed = None if front is None else self._allowed(now_ms, state, mission, front)
        self._grades.update(crew, staff["M_RST_GoAConfirmed"], allowed)
        self._hear_staff(staff["N_RST_Continue"])
        watches = self.duties.watching is Party.ATO
        if watches:
            demands = self._demands(now_ms, state, mission, crew)
        else:
            demands, self._in_control_ms = Demands(), now_ms
        self._driving.restrict(Limits(demands.stop.position, demands.speeds) if watches else NO_LIMITS)
        under_way = state in DRIVING and mission.progress.dwell is None
        self._halting.update(now_ms, demands, front or 0.0, standing=standing, under_way=under_way)
        room = demands.stop.position - (front or 0.0)
        has_way = not standing or room > (AT_THE_LIMIT if demands.stop.cause else 1.0)
        self._speak(now_ms, horn=demands.horn, watches=watches, engages=watches and state is RE and has_way)

    def talk_to_trackside(self, now_ms: int, sessions: Sessions, mission: Mission) -> None:
        channels = sessions.channels_with(DRIVERLESS)
        self._reports = {
            channel.trackside: self._reports.get(channel.trackside) or Cyclic(REPORTING_CYCLE_MS)
            for channel in channels
        }
        halting, reason = self._halting, self._halting.reason
        gist = {"M_GoA": self._grades.in_force, "M_Halt": reason.cause, "M_Halt_Object": reason.kind}
        gist |= {"Q_Waiting": int(halting.is_waiting), "N_Halt": halting.number}
        for channel in channels:
            if request := self._repository.request(now_ms, mission.store, channel.trackside):
                channel.send(now_ms, PacketNumber.REPOSITORY_REQUEST, request)
            reports = self._reports[channel.trackside]
            reports.value = gist
            if report := reports.due(now_ms):
                report["position"] = position_record(mission.store.route, reason.subject)
                channel.send(now_ms, PacketNumber.AUTOMATION_REPORT, report)

    def _allowed(self, now_ms: int, state: AtoState, mission: Mission, front: float) -> Allowed:
        lowest, end = self._repository.lowest_grade, _end_of_journey(mission)
        sees = self._perception.works(now_ms)
        can_take_over = sees and (self._vehicle.standing or state in OPERATIONAL)
        soon = lowest(front, max(min(front + self._notice(self._etcs.speed), end), front))
        lasting = lowest(front - self._train.length, max(min(front + self._notice(self._train.max_speed), end), front))
        return Allowed(
            lowest(front, front),
            soon if sees else min(soon, STANDARD_GRADE),
            lasting if can_take_over else min(lasting, STANDARD_GRADE),
        )

    def _notice(self, speed: float) -> float:
        return self._protection.stopping_distance(speed) + TIME_TO_CONFIRM * speed + LEAST_NOTICE

    def _hear_staff(self, presses: int) -> None:
        before, self._presses = self._presses, presses
        owner = self.duties.disruption
        if owner is Party.DRIVER or (owner is Party.ATTENDANT and before not in (None, presses)):
            self._halting.give_leave()

    def _demands(self, now_ms: int, state: AtoState, mission: Mission, crew: Crew) -> Demands:
        front, demands = mission.front, Demands()
        if front is not None:
            halt = mission.progress.next_halt
            demands = self._protection.demands(now_ms, front, halt.front(mission.progress.length) if halt else math.inf)
            demands = demands._replace(stop=min(demands.stop, self._stop_for_grade(mission, front, crew)))
        if self._vehicle.standing or (state in DRIVING and self._etcs.drives_automatically):
            self._in_control_ms = now_ms
        elif not self._vehicle.conditions_met:  # the train has given itself to a remote operator or the attendant
            self._in_control_ms, demands = now_ms, Demands()
        elif now_ms > self._in_control_ms + TIME_TO_ENGAGE_MS:
            here = front or 0.0
            demands = demands._replace(emergency=demands.emergency or Stop(here, HaltCause.NOT_IN_CONTROL, here))
        return demands

    def _stop_for_grade(self, mission: Mission, front: float, crew: Crew) -> Stop:
        """The train keeps out of an area that does not allow the grade in force."""
        if crew < self.duties.crew:
            return Stop(front, HaltCause.NO_STAFF, front)
        border = self._repository.end_of_grade(self._grades.in_force, front, max(_end_of_journey(mission), front))
        if border == math.inf:
            return Stop()
        cause = HaltCause.NO_STAFF if self._repository.knows(border + 0.01) else HaltCause.NO_REPOSITORY
        return Stop(border - SHORT_OF_OBSTACLE, cause, border)

    def _speak(self, now_ms: int, *, horn: bool, watches: bool, engages: bool) -> None:
        if horn and now_ms >= self._horn_ms + HORN_CYCLE_MS:
            self._horn_ms = now_ms
        halting = self._halting
        self.to_train.value = {
            "NID_PACKET": ss139.PacketNumber.AUTOMATION,
            "M_ATO_GoA": self._grades.in_force,
            "M_ATO_GoAOffer": self._grades.offered or 0,
            "Q_ATO_Horn": int(now_ms < self._horn_ms + HORN_MS or (horn and halting.emergency_brake)),
            "Q_ATO_EmergencyBrake": int(halting.emergency_brake),
            "M_ATO_Halt": halting.reason.cause,
            "Q_ATO_Waiting": int(halting.is_waiting),
        }
        self.to_etcs.value = {
            "NID_PACKET": ss130.PacketNumber.LOOKOUT,
            "Q_LOOKOUT": int(watches),
            "Q_ENGAGE": int(engages),
        }


def _end_of_journey(mission: Mission) -> float:
    points = mission.store.route.points
    return points[-1].front(mission.progress.length) if points and points[-1].call.ends_journey else math.inf
