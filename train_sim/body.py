"""The physical parts of one train, which its driver and its equipment share."""

from rail_model.actor import WAYSIDE, Actor
from rail_model.messages.gateway import EtcsHealth
from rail_model.train import Train
from rail_model.units import KWH
from train_sim.axle_counters import true_axles
from train_sim.doors import DoorSystem
from train_sim.dynamics import Dynamics
from train_sim.footprint import Footprint
from train_sim.model_errors import Deviation
from train_sim.odometer import Odometer
from train_sim.sight import Sight
from train_sim.surroundings import Surroundings
from train_sim.tcms import Desk, Tcms
from train_sim.wayside import WheelsMoved


class Body:
    """Whatever holds it reports and sends through the `vehicle`."""

    def __init__(self, vehicle: Actor, train: Train, deviation: Deviation, footprint: Footprint) -> None:
        self.vehicle = vehicle
        self.footprint = footprint
        self.sight = Sight(footprint)
        self.dynamics = Dynamics(train, deviation)
        self.tcms = Tcms(self.dynamics, DoorSystem(train.doors), Desk())
        self.odometer = Odometer(footprint.front, deviation.odometry)
        self.travelled = 0.0
        """In either direction."""
        self.etcs_health = EtcsHealth.WORKING
        self.survey()
        footprint.axles = true_axles(train)

    def survey(self) -> None:
        """After its path or its length has changed."""
        footprint = self.footprint
        self.surroundings = Surroundings(footprint.path, footprint.length, self.dynamics.train.traction.electric)
        self.surroundings.move_to(footprint.front)

    def refit(self, train: Train) -> None:
        """It has lost or gained vehicles at its rear."""
        footprint = self.footprint
        footprint.axles = max(round(footprint.axles * train.length / footprint.length), 2)
        footprint.resize(train.length)
        self.dynamics.refit(train)
        self.survey()
        self.cover(anew=True)

    def cover(self, *, anew: bool = False) -> str | None:
        """Let the train detection know where the wheels are. Returns the accident, if there is one."""
        footprint, sections, path = self.footprint, self.footprint.sections, self.footprint.path
        accident = footprint.update()
        if anew or footprint.sections != sections:
            self.vehicle.send(WAYSIDE, WheelsMoved((*footprint.sections, *sections)))
        if footprint.path is not path:
            self.survey()
        return accident

    def odometry(self) -> tuple[float, float]:
        """The measured distance and its uncertainty."""
        return self.odometer.read(self.footprint.front, self.travelled)

    def report(self, kind: str, **details: object) -> None:
        """An event with the true motion."""
        dynamics = self.dynamics
        self.vehicle.report(
            kind,
            track=self.footprint.track,
            position=round(self.footprint.chainage, 3),
            speed=round(dynamics.speed, 3),
            acceleration=round(dynamics.acceleration, 3),
            effort=round(self.tcms.effort, 3),
            energy_kwh=round(dynamics.energy / KWH, 4),
            **details,
        )
