"""A device under test, and which cases it can be given."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from atolab.conformance.case import Case, Role
from atolab.conformance.conditions import leaves
from atolab.conformance.devices.hooks import Operator
from atolab.live.links.peers import Peer
from atolab.scenario.events import ScenarioEvent
from rail_model.orders import AnyOrder

_ORDERS_FOR_SIGNALLING = ("withhold-route", "permit-route", "emergency-stop", "revoke-emergency-stop")
_TIME_OF_DAY = re.compile(r"T_\w+_(Date|Seconds|ARRIVAL_TIME)")


@dataclass(frozen=True)
class Device:
    """The bench calls an ATO-TS, and listens for an ATO-OB."""

    role: Role
    radio: Mapping[int | None, Peer]
    """By ATO area. None stands for the first."""
    operator: Operator
    onboard: tuple[Peer, Peer] | None = None
    """Where an ATO-OB finds its ETCS and its train."""
    extensions: frozenset[str] = frozenset()
    pace: float | None = None
    """With a pace, the device's clock is set to the case's time. Without, the case is moved to the wall clock."""
    lead_s: float = 0.0
    """On the wall clock, from the start of a reset to the start of the case."""

    def radio_for(self, case: Case) -> dict[int, Peer]:
        areas = [area.id for area in case.scenario.network.ato_areas]
        peers = {areas[0] if area is None else area: peer for area, peer in self.radio.items()}
        return {area: peers[area] for area in areas if area in peers}

    def must_be_told(self, event: ScenarioEvent) -> bool:
        """Whether an event reaches our agent in this role by another way than a standard interface."""
        if self.role is Role.ATO_OB:
            return event.do.action == "switch-ato"
        is_for_trackside = isinstance(event.do, AnyOrder) and event.do.action not in _ORDERS_FOR_SIGNALLING
        return is_for_trackside or event.do.action == "set-crossing"

    def obstacles(self, case: Case) -> Iterator[str]:
        """Why the case is unsupported."""
        script, scenario = case.script, case.scenario
        if self.role not in script.roles:
            yield f"it does not test the {self.role}"
        if any(rule.sender is self.role for rule in script.interference):
            yield f"the {self.role} has to misbehave in it"
        if missing := [name for name in script.needs if name not in self.extensions]:
            yield f"it needs {' and '.join(missing)}; --supports declares an extension"
        if scenario.radio.bearer != "direct":
            yield f"live links carry SUBSET-126 directly, not by {scenario.radio.bearer}"
        if self.role is Role.ATO_TS and Role.TMS in script.roles:
            yield "it tests our TMS, which has no standard link to a device"
        if areas := [area.id for area in scenario.network.ato_areas if area.id not in self.radio_for(case)]:
            yield f"it needs an address for ATO area {areas[0]}, as in --dut {self.role}={areas[0]}=URL"
        if not self.operator.passes_on_events and any(map(self.must_be_told, scenario.events)):
            yield "the device has to be told of an event on the way, which takes --hook"
        if self.pace is None and _names_a_time_on_the_wire(case):
            yield "it cannot be moved to the wall clock; --pace sets the device's clock instead"


def train_under_test(case: Case) -> str:
    """The one whose ATO-OB the case tests first."""
    statements = (*case.script.steps, *case.script.never)
    named = next((statement.train for statement in statements if statement.tests is Role.ATO_OB), None)
    return named or case.scenario.timetable.services[0].number


def _names_a_time_on_the_wire(case: Case) -> bool:
    script = case.script
    found = [leaf for statement in (*script.steps, *script.never) for leaf in statement.leaves()]
    found += leaves([[rule.where, rule.set, rule.once.where if rule.once else {}] for rule in script.interference])
    absolute = (
        place for place, value in found if place[-1] not in ("as", "add") and value not in ("none", "undefined")
    )
    return any(_TIME_OF_DAY.fullmatch(str(key)) for place in absolute for key in place)
