"""Speed profiles of least energy (SUBSET-125 7.1.2). Numba is imported only when the first one is planned."""

from ato_ob.planner.model import Limit, Outcome, Plan, PlanningError, Polyline, Road, Task, Vehicle, Waypoint
from ato_ob.planner.planning import plan_run, prepare
from ato_ob.planner.roads import point_road, train_height

__all__ = [
    "Limit",
    "Outcome",
    "Plan",
    "PlanningError",
    "Polyline",
    "Road",
    "Task",
    "Vehicle",
    "Waypoint",
    "plan_run",
    "point_road",
    "prepare",
    "train_height",
]
