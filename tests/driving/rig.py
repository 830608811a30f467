"""The driving function in a closed loop with the true train, under an ETCS that only describes and watches."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ato_ob.course import Goal
from ato_ob.driving import DrivingFunction, Duty, Location
from ato_ob.links import wrapped
from atolab.running_times import course_along
from protocol.ss130.codes import NO_INT32, NO_UINT16
from protocol.ss139 import AtoState
from rail_model.braking import Braking, Target, TargetKind, Track
from rail_model.infrastructure import Direction
from rail_model.messages.vehicle import EtcsCommands
from rail_model.network import Network
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.track_description import etcs_gradients, etcs_speed_limits
from train_sim.doors import DoorSystem
from train_sim.dynamics import STEP, STEP_MS, Dynamics
from train_sim.model_errors import Deviation
from train_sim.status import fast_status, slow_status
from train_sim.surroundings import Surroundings
from train_sim.tcms import Desk, Tcms

DOORS = dict.fromkeys([f"M_ATO_Door{side}{what}" for side in "LR" for what in ("rel", "Op", "Cl")], 0)
UNDER_READING = 8.0
EXACT = Deviation()


def line(limits=((0, 120),), gradients=((0, 0),), **more):
    """Limits in km/h and gradients in ‰, each from its position."""
    return Network(
        tracks=[{"id": "main", "start": -1000, "end": 40_000}],
        speed_limits=[{"start": x, "speed": kmh / 3.6} for x, kmh in limits],
        gradients=[{"start": x, "gradient": value / 1000} for x, value in gradients],
        **more,
    )


class Sample(NamedTuple):
    time: float
    position: float
    speed: float
    acceleration: float
    traction: float
    dynamic_brake: float
    air_brake: float


class Rig:
    def __init__(self, train, network, deviation=EXACT, start=0.0, **course):
        self.train, self.front, self.now_ms = train, start, 0
        self.path = Path.through(network, Direction.UP, ["main"])
        self.course = replace(course_along(self.path), **course)
        self.dynamics = Dynamics(train, deviation)
        self.tcms = Tcms(self.dynamics, DoorSystem(train.doors), Desk(active=True))
        self.tcms.etcs = EtcsCommands(automatic_driving=True)
        self.events, self.samples, self.overspeeds = [], [], []
        self.ato = DrivingFunction(train, lambda kind, **details: self.events.append((kind, details)))
        self.friction = lambda position: 0.25
        self.tamper = lambda status: status
        self.located = True
        self.counter_at_0 = 0
        self.tamper_etcs = lambda dynamic: dynamic
        self.fields = {}
        self._surroundings = Surroundings(self.path, train.length)
        self._surroundings.move_to(start)
        self._scale = 1 + deviation.odometry
        self._braking = Braking(train.etcs_brakes, train.length, track=Track(etcs_gradients(self.path)))
        self.authorise()
        self.ato.set_journey(self.course, [])
        self.run(Duty.HOLD, 60, settling=True)

    @property
    def now(self):
        return self.now_ms / 1000

    def authorise(self, eoa=39_000.0, overlap=100.0, release=None, restrictions=()):
        """`release` is a release speed and where its monitoring starts."""
        limits = [*etcs_speed_limits(self.path).sections(self.path.start, self.path.end), *restrictions]
        top = self.train.max_speed
        self._mrsp = StepProfile.lowest((Section(a, b + self.train.length, min(v, top)) for a, b, v in limits), top)
        sections = pairwise(self._mrsp.sections(self.front, eoa))
        targets = [Target(TargetKind.MRSP, b.start, b.value) for a, b in sections if b.value < a.value]
        self._curves = [self._braking.curves(t) for t in (*targets, Target(TargetKind.SVL, eoa + overlap))]
        self._eoa, self._svl, self._release = eoa, eoa + overlap, release

    def goal(self, position, seconds, window=0.0, *, stop=True, speed=None):
        latest = self.now_ms + round(seconds * 1000)
        return Goal(position, stop, latest, latest - round(window * 1000), speed)

    def drive(self, *goals, at_most=3000.0):
        """Until the train has moved and stands again."""
        self.ato.set_journey(self.course, goals)
        start = self.front
        self.run(Duty.DRIVE, at_most, until=lambda: self.front > start + 0.5 and not self.dynamics.speed)

    def run(self, duty, seconds, until=lambda: False, settling=False):
        end_ms = self.now_ms + seconds * 1000
        while self.now_ms < end_ms and not until():
            self._cycle(duty, settling)

    def passing(self, position):
        return next(sample for sample in self.samples if sample.position >= position)

    def between(self, start, end):
        return [sample for sample in self.samples if start <= sample.position <= end]

    def reported(self, kind):
        return [details for name, details in self.events if name == kind]

    @property
    def peak_jerk(self):
        moving = ((a, b) for a, b in pairwise(self.samples) if a.speed and b.speed)
        return max(abs(b.acceleration - a.acceleration) / STEP for a, b in moving)

    @property
    def rollback(self):
        return sum(max(a.position - b.position, 0.0) for a, b in pairwise(self.samples))

    def _cycle(self, duty, settling):
        dynamics, ato, now_ms = self.dynamics, self.ato, self.now_ms
        dynamics.sense(self._surroundings)
        ato.take_vehicle(now_ms, 32, self.tamper(fast_status(self.tcms)))
        if now_ms % 500 == 0:
            ato.take_vehicle(now_ms, 33, slow_status(self.tcms))
        if now_ms % 200 == 0:
            self._report_etcs()
        self.fields = ato.step(now_ms, self._location if self.located else None, duty)
        self.tcms.hear_ato(now_ms, {**self.fields, **DOORS, "M_ATO_State": AtoState.EG})
        distance = dynamics.step(self.tcms.decide(now_ms), self.friction(self.front))
        self.now_ms += STEP_MS
        if settling:  # somebody else holds the train until the ATO does
            dynamics.speed = 0.0
            return
        self.front += distance
        self._surroundings.move_to(self.front)
        forces = dynamics.traction, dynamics.dynamic_brake, dynamics.friction_brake
        self.samples.append(Sample(self.now, self.front, dynamics.speed, dynamics.acceleration, *forces))

    def _report_etcs(self):
        front, braking, scale = self.front, self._braking, self._scale
        speed, acceleration = abs(self.dynamics.speed) * scale, self.dynamics.acceleration * scale
        ahead = (curves for curves in self._curves if curves.target.position > front and speed > curves.target.speed)
        ebi = min((curves.limits(speed, acceleration, front=front).ebi for curves in ahead), default=math.inf)
        release_speed, release_start = self._release or (0.0, math.inf)
        ceiling = min(self._mrsp.at(front), release_speed if front > release_start else math.inf)
        if speed > ceiling or (speed > release_speed and front + UNDER_READING > ebi) or front > self._eoa:
            self.overspeeds.append((front, speed))

        def counter(position):
            return NO_INT32 if position == math.inf else wrapped(self.counter_at_0 + round(100 * position))

        def table(profile, where, name, unit):
            first, *rest = profile.sections(front, max(self._svl, front + 1))
            return round(first.value / unit), [{where: counter(x), name: round(value / unit)} for x, _, value in rest]

        v_mrsp, mrsp = table(self._mrsp, "N_LOC_MRSP", "V_MRSP", 0.01)
        mrsp.append({"N_LOC_MRSP": counter(self._svl), "V_MRSP": NO_UINT16})
        a_gradient, gradients = table(braking.a_gradient, "N_LOC_GRADCHANGE", "A_GRADIENT", 0.001)
        to_stop, to_speed, reference = braking.times(), braking.times(1.0), counter(front - self.train.antenna)
        dynamic = {
            "Q_RC": 1,
            "N_LOC_REF": reference,
            "N_LOC_EBI": counter(ebi),
            "M_ADHESION_DRIVER": 1,
            **dict.fromkeys(("L_UNCERTAINTY_UNDERREADING", "L_UNCERTAINTY_OVERREADING"), round(100 * UNDER_READING)),
            "A_GRADIENT": a_gradient,
            "gradients": gradients,
            "A_MAXREDADH": NO_UINT16,
            "adhesion": [],
            "V_MRSP": v_mrsp,
            "mrsp": mrsp,
            "V_PERMITTED": v_mrsp,
            "N_LOC_EOALOA": counter(self._eoa),
            "V_EOALOA": 0,
            "N_LOC_SVL": counter(self._svl),
            "T_TRACTION": round(100 * to_stop.t_traction),
            "T_BEREM": round(100 * to_stop.t_berem),
            "T_TRACTION_SPEED": round(100 * to_speed.t_traction),
            "T_BEREM_SPEED": round(100 * to_speed.t_berem),
            "V_RELEASE_ATO": round(100 * release_speed) or NO_UINT16,
            "N_LOC_RSM": counter(release_start),
            "V_EST": round(100 * speed),
            "V_DELTA0": 0,
            "A_EST": round(1000 * acceleration),
        }
        (_, first), *steps = [(round(100 * v), round(1000 * a)) for v, a in braking.a_brake_safe[0][1]]
        speed_steps = [{"V_CHANGE_BRAKE": v, "A_BRAKE_SAFE": a} for v, a in steps]
        self.ato.take_etcs(self.now_ms, 6, self.tamper_etcs(dynamic))
        self.ato.take_etcs(self.now_ms, 11, {"A_BRAKE_SAFE": first, "speed_steps": speed_steps, "model_changes": []})
        self._location = Location(self.now_ms, front, reference, 0.01 / scale)
