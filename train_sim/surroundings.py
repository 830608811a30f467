"""What the line does to the train at its present place."""

import math
from bisect import bisect_right

from rail_model.forces import TUNNEL_AIR_FACTOR, curve_resistance
from rail_model.path import Path
from rail_model.profile import Section, StepProfile


class Surroundings:
    """Call `move_to`, then read the attributes. An area counts from the front's entry to the rear's exit."""

    def __init__(self, path: Path, length: float, electric: bool = True) -> None:
        network = path.network
        volts = network.electrification.volts if electric else None
        self._length = length
        self._gradients = path.gradients
        self._curves = StepProfile(
            zip(path.curvatures.starts, map(curve_resistance, path.curvatures.values), strict=True)
        )
        self._air_factors = StepProfile.lowest(
            (Section(a, b, TUNNEL_AIR_FACTOR[tunnel.category]) for a, b, tunnel in path.spans(network.tunnels)), 1.0
        )
        self._supply = StepProfile.lowest(
            Section(a, b + length, limit.current * volts) for a, b, limit in path.spans(network.current_limits) if volts
        )
        self._no_regeneration = StepProfile.lowest(
            (
                Section(a, b + length, 1.0)
                for a, b, restriction in path.spans(network.brake_restrictions)
                if restriction.brake == "regenerative"
            ),
            0.0,
        )
        areas = (self._air_factors, self._supply, self._no_regeneration)
        steps = (*self._gradients.starts, *self._curves.starts)
        edges = {*(start for profile in areas for start in profile.starts), *steps, *(step + length for step in steps)}
        self._edges = [-math.inf, *sorted(edges), math.inf]
        self._same_between = (0.0, 0.0)
        self._entered_at = 0.0
        self._gradient = self._curve = (0.0, 0.0)
        """The mean where the stretch was entered, and its change for each metre."""
        self.gradient = 0.0
        self.curve_resistance = 0.0
        self.air_factor = 1.0
        self.supply_power = math.inf
        self.may_regenerate = True

    def move_to(self, front: float) -> None:
        if not self._same_between[0] <= front < self._same_between[1]:
            self._enter_stretch(front)
        way = front - self._entered_at
        self.gradient = self._gradient[0] + self._gradient[1] * way
        self.curve_resistance = self._curve[0] + self._curve[1] * way

    def _enter_stretch(self, front: float) -> None:
        """Between two edges the areas stay the same, and a mean under the train changes at a steady rate."""
        index = bisect_right(self._edges, front)
        start, end = self._same_between = (self._edges[index - 1], self._edges[index])
        inside = (max(start, front - 1) + min(end, front + 1)) / 2
        self._entered_at = front
        length = self._length
        self._gradient, self._curve = (
            (steps.mean(front - length, front), (steps.at(inside) - steps.at(inside - length)) / length)
            for steps in (self._gradients, self._curves)
        )
        self.air_factor = self._air_factors.at(front)
        self.supply_power = self._supply.at(front)
        self.may_regenerate = self.supply_power > 0 and not self._no_regeneration.at(front)
