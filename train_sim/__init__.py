"""The physical truth: motion, train control, doors, odometry and a simulated driver."""

from train_sim.ground import Ground
from train_sim.vehicle import Vehicle
from train_sim.wayside import Wayside

__all__ = ["Ground", "Vehicle", "Wayside"]
