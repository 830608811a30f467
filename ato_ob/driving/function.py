"""The driving function as the ATO on-board sees it."""

import math
from collections.abc import Mapping, Sequence
from typing import Final

from ato_ob.course import Course, Goal
from ato_ob.driving.advice import Adviser
from ato_ob.driving.authority import CREEP_SPEED, Authority
from ato_ob.driving.controller import Controller, Restraint
from ato_ob.driving.envelope import Calibration
from ato_ob.driving.etcs_view import CENTI, EtcsView
from ato_ob.driving.handling import DECELERATION_SHARE
from ato_ob.driving.interface import NO_LIMITS, Advice, Duty, Fields, Limits, Location, Report
from ato_ob.driving.leg import Leg
from ato_ob.driving.motion import Motion
from ato_ob.driving.schedule import Schedule
from ato_ob.driving.terrain import Terrain
from ato_ob.driving.vehicle_view import VehicleView
from protocol.ss139 import BrakeStatus
from rail_model.train import Train

_QUIET_CYCLE_MS: Final = 200
"""While the force hardly changes, it is worked out no more often than ETCS reports the speed."""
_PLAN_CHECK_MS: Final = 1000
_WORTH_STARTING: Final = 0.5
_WORTH_MOVING_UP: Final = 10.0
"""Towards an end of authority."""
_SAME_DEPARTURE: Final = 5.0
_SAME_EFFORT, _SAME_AIR_BRAKE = 0.15, 0.04
"""Shares by which the train's feedback may lag behind the demand."""
_DRIVING: Final = (Duty.DRIVE, Duty.DRIVE_WITHOUT_TRACTION)


class DrivingFunction:
    """Plans the run to the next stop and drives it. `train` is the data sheet, not the true train."""

    def __init__(self, train: Train, report: Report) -> None:
        self._train = train
        self._report = report
        self._etcs = EtcsView(train.antenna)
        self._vehicle = VehicleView(train)
        self._motion = Motion(train)
        self._controller = Controller(train, self._vehicle, self._motion)
        self._leg: Leg | None = None
        self._location: Location | None = None
        self._authority: Authority | None = None
        self._adviser: Adviser | None = None
        self._limits = NO_LIMITS
        self._duty = Duty.ADVISE
        self._stood = True
        self._starting = False
        self._updated_ms: int | None = None
        self._due_ms = self._plan_check_ms = 0

    def take_etcs(self, now_ms: int, number: int, packet: Fields) -> None:
        """Take SUBSET-130 packet 5, 6 or 11. Others are ignored."""
        self._etcs.take(now_ms, number, packet)

    def take_vehicle(self, now_ms: int, number: int, packet: Fields) -> None:
        """Take SUBSET-139 packet 32 or 33."""
        self._vehicle.take(number, packet)

    def set_journey(self, course: Course | None, goals: Sequence[Goal]) -> None:
        """Say what lies ahead, whenever it changes; None and no goals when there is no journey.

        The goals are in running order, and those that the course does not reach yet may be among them. The train
        stops at the first with `stop`, or at the end of the course, and stays there until that goal is taken off
        the list. So take a stopping point off once it is reached, and use `Duty.HOLD` for the dwell.
        """
        stop = next((index for index, goal in enumerate(goals) if goal.stop), len(goals))
        goals, leg, self._due_ms = tuple(goals[: stop + 1]), self._leg, 0
        if course is None:
            self._leg = None
            return
        terrain = leg.terrain if leg and course is leg.terrain.course else Terrain(course, self._train)
        self._leg = leg.revised(terrain, goals) if leg else Leg(terrain, goals, self._report)

    def restrict(self, limits: Limits) -> None:
        """Keep to these until the next call. The train brakes for them as hard as it must, up to the full brake."""
        self._limits = limits

    def step(self, now_ms: int, location: Location | None, duty: Duty) -> Mapping[str, int]:
        """Run one 50 ms cycle, and return the traction and brake fields of SUBSET-139 packet 31.

        These are M_ATO_RTBRq, M_ATO_TraBrRq, M_ATO_LocoBrRq and the bits of Q_ATO_SupTB, as raw values under the
        codec's names. The same object comes back for as long as nothing in it changes. Without a location or a
        course, a duty to drive brakes the train to rest.
        """
        at_rest = self.at_rest
        if now_ms >= self._due_ms or duty is not self._duty or at_rest != self._stood:
            self._observe(now_ms, location, duty)
            self._duty, self._stood = duty, at_rest
            leg = self._current_leg()
            if leg:
                leg.pass_crossings(now_ms / 1000, self._motion.position, at_rest=at_rest)
            if at_rest:
                self._stand(now_ms, leg)
            else:
                self._run(now_ms, leg)
            self._due_ms = now_ms + (0 if self._controller.busy else _QUIET_CYCLE_MS)
        return self._controller.commands.fields

    def arrival_estimates(self, now_ms: int, departure_ms: int | None = None) -> list[int]:
        """When the train will be at each goal up to and including the next stop, in their order (7.7).

        A train at rest is taken to leave at `departure_ms`, or now if that is later. The list is shorter where the
        course ends early, and empty without a location.
        """
        leg, motion, now = self._current_leg(), self._motion, now_ms / 1000
        if leg is None:
            return []
        if self.at_rest and not (self._starting and leg.schedule):
            now = max(now, (departure_ms or 0) / 1000)
            schedule = leg.plan_start(now, motion.position, motion.learnt, _SAME_DEPARTURE)
            delay = now - schedule.departure.time
        else:
            schedule = leg.schedule or leg.plan_run(now, motion.now(), motion.learnt)
            delay = (self._updated_ms or now_ms) / 1000 - schedule.time_at(motion.position)
        if schedule.has_time_in_hand and schedule.arrival - now > 10 * abs(delay):
            delay = 0.0  # the next plan makes it good
        reached = (goal for goal in leg.goals if goal.position <= leg.end)
        return [round(1000 * max(schedule.time_at(goal.position) + delay, now)) for goal in reached]

    def advice(self) -> Advice | None:
        """What a driver should do now (7.11), or None while there is no plan."""
        leg = self._leg
        if leg is None or leg.schedule is None or self._location is None:
            return None
        if self._adviser is None or self._adviser.schedule is not leg.schedule:
            self._adviser = Adviser(leg.schedule)
        return self._adviser.at(self._motion.position, self._etcs.speed, self._etcs.permitted_speed)

    def can_stop_at(self, position: float) -> bool:
        """Whether normal braking still brings the front to rest at a journey position (7.3.1.2)."""
        motion, handling, leg = self._motion, self._controller.handling, self._current_leg()
        if self.at_rest:
            return position > motion.position - _WORTH_STARTING
        front, speed, load = motion.after(handling.air_brake_horizon)
        traction, dynamic_brake, air_brake = motion.response.demand
        acceleration = (traction - dynamic_brake - air_brake - load) / motion.learnt.inertia
        front += speed * max(acceleration + handling.deceleration, 0.0) / (2 * handling.jerk)
        work = handling.deceleration * (position - front)
        if leg:
            work = leg.envelope.towards(leg.envelope.halt_at(position), front)
        return max(speed, 0.0) ** 2 / 2 <= work / DECELERATION_SHARE + CREEP_SPEED**2 / 2

    @property
    def emergency_distance(self) -> float:
        """In which the emergency brake stops the train, by the safe figures of ETCS and on the present gradient."""
        motion, brake = self._motion, self._etcs.brake
        if brake is None:
            return 0.0
        deceleration = brake.model(motion.speed) + motion.learnt.gravity(motion.slope) / motion.learnt.inertia
        return motion.speed * brake.stop_delay + motion.speed**2 / (2 * max(deceleration, 0.05))

    @property
    def may_move(self) -> bool:
        """Whether the movement authority reaches far enough ahead of the train for it to start."""
        leg = self._current_leg()
        if leg is None or self._authority is None:
            return False
        halt = leg.envelope.authority_halt
        return halt is None or halt.position >= min(self._motion.position + _WORTH_MOVING_UP, leg.end)

    @property
    def at_rest(self) -> bool:
        """Whether the train stands still."""
        vehicle = self._vehicle
        return vehicle.stands if vehicle.heard else not self._etcs.speed

    @property
    def held(self) -> bool:
        """Whether the train stands still, no start is under way, and it confirms a brake that holds it."""
        gravity = self._motion.learnt.gravity(self._motion.slope)
        return self.at_rest and not self._starting and self._controller.commands.is_held(gravity)

    def _observe(self, now_ms: int, location: Location | None, duty: Duty) -> None:
        etcs, motion = self._etcs, self._motion
        duration = 0.0 if self._updated_ms is None else (now_ms - self._updated_ms) / 1000
        self._updated_ms, self._location = now_ms, location
        motion.terrain = self._leg.terrain if self._leg and location else None
        authority = etcs.authority(location) if location else None
        if authority or duty is not Duty.DRIVE_WITHOUT_TRACTION:  # a disengaging ATO keeps the last one (9.8.1.2)
            self._authority = authority
        speed = 0.0 if self.at_rest else etcs.speed * self._scale
        position, measured_ms = (location.position, location.time_ms) if location else (0.0, etcs.received_ms)
        motion.update(duration, position, speed, (now_ms - measured_ms) / 1000, forces_known=self._forces_are_known())

    @property
    def _scale(self) -> float:
        return abs(self._location.metres_per_count) / CENTI if self._location else 1.0

    def _forces_are_known(self) -> bool:
        """Whether nothing acts but what was demanded, by the ATO or by the driver's lever."""
        vehicle, response = self._vehicle, self._motion.response
        effort, air_brake = vehicle.effort, vehicle.air_brake
        if effort is None or vehicle.fast["M_RST_SlipSlide"] or self._etcs.rolls_back:
            return False
        tolerance = _SAME_AIR_BRAKE * self._train.friction_brake.max_force
        return (
            vehicle.confirms(BrakeStatus.EMERGENCY_BRAKE_RELEASED)
            and (self._duty is Duty.ADVISE or abs(effort - self._controller.commands.effort) < _SAME_EFFORT)
            and (air_brake is None or abs(air_brake - response.air_brake) < tolerance)
        )

    def _current_leg(self) -> Leg | None:
        if self._leg is None or self._location is None:
            return None
        calibration = Calibration(self._motion.learnt.mass, self._scale)
        self._leg.survey(self._motion.position, self._authority, self._etcs.brake, calibration)
        self._leg.restrict(self._limits)
        return self._leg

    def _stand(self, now_ms: int, leg: Leg | None) -> None:
        controller, motion, was_starting = self._controller, self._motion, self._starting
        has_way = leg is not None and leg.halt.position - motion.position > _WORTH_STARTING
        self._starting = self._duty is Duty.DRIVE and has_way and self.may_move
        if leg and self._starting:
            if not was_starting or leg.schedule is None:
                leg.announce(leg.plan_start(now_ms / 1000, motion.position, motion.learnt, 0.2), motion.position)
            controller.start(now_ms, leg, leg.schedule or self._plan(now_ms, leg))
        elif self._duty is Duty.ADVISE:
            controller.follow_driver()
            if leg and has_way and leg.schedule is None:
                leg.plan_start(now_ms / 1000, motion.position, motion.learnt, _SAME_DEPARTURE)
        else:
            controller.hold(now_ms)

    def _run(self, now_ms: int, leg: Leg | None) -> None:
        controller, duty = self._controller, self._duty
        self._starting = False
        if duty is not Duty.DRIVE:
            controller.cut_traction()
        if duty is Duty.ADVISE:
            controller.follow_driver()
            if leg:
                self._plan(now_ms, leg)
        elif leg and self._location and self._authority and duty in _DRIVING and not self._etcs.rolls_back:
            restraint = Restraint(self._acceleration_short_of_ebi(self._location, self._authority), duty is Duty.DRIVE)
            controller.run(now_ms, leg, self._plan(now_ms, leg), restraint)
        else:
            controller.brake(now_ms, fully=duty is Duty.FULL_SERVICE_BRAKE or self._etcs.rolls_back)

    def _plan(self, now_ms: int, leg: Leg) -> Schedule:
        if leg.schedule and now_ms < self._plan_check_ms:
            return leg.schedule
        self._plan_check_ms, horizon = now_ms + _PLAN_CHECK_MS, self._controller.handling.horizon
        return leg.plan_run(now_ms / 1000 + horizon, self._motion.after(horizon), self._motion.learnt)

    def _acceleration_short_of_ebi(self, location: Location, authority: Authority) -> float:
        """The envelope is that of a train that does not accelerate. One that does finds the EBI closer (7.1.3.8 f)."""
        room, acceleration = self._etcs.room_to_ebi(location)
        handling, speed, supervision = self._controller.handling, self._motion.speed, authority.supervision
        if room == math.inf or speed < max(authority.release_speed, CREEP_SPEED):
            return math.inf
        safe = max(supervision.safe.at(speed, self._motion.position), 0.05)
        delay = max(supervision.brake.stop_delay, supervision.brake.speed_delay, 0.1)
        closing = speed * (1 + acceleration / safe)
        room -= closing * (handling.etcs_lead / 2 + handling.air_brake_horizon)
        return max(acceleration + room / (delay * (speed / safe + delay / 2)), 0.0)
