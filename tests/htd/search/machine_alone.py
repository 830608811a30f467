"""The VSS machine by itself, with a rule in the place of the RBC that gives every free VSS to the first train."""

from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.table import FREE, TABLE, UNKNOWN
from etcs_stub.trackside.htd.trains import Grant
from tests.htd.search.lines import line_of
from tests.htd.search.vehicles import DOUBT
from tests.htd.search.world import REACH, Hazard, Message, World


class MachineAlone(World):
    def __init__(self, history, table=TABLE, lifted=None):
        super().__init__(history, line_of(history, signalled=False)[1], lifted)
        self.machine = VssMachine(self.layout, table)

    @property
    def fired(self):
        return {change.rule for change in self.machine.changes}

    def _judge(self):
        """A VSS that is free under a vehicle, so that a train behind has it or could be given it."""
        states, ttd_of = self.machine.picture.states, self.layout.ttd_of
        for vehicle in self.vehicles:
            for vss in vehicle.sections:
                if states.get(vss) is FREE and ttd_of[vss] in self.shown and not self._is_kept(vss, vehicle):
                    return Hazard(self.tick, vehicle.name, vss)
        return None

    def _is_kept(self, vss, vehicle):
        """It is held for the vehicle, or for a train that has passed it and has yet to report so."""
        return any(vss in train.held and train.front >= vehicle.front for train in self.vehicles)

    def _let_time_pass(self):
        self.machine.advance(self.now_ms)

    def _show(self, ttd, occupied):
        self.machine.detect(self.now_ms, ttd, occupied)

    def _restart(self):
        self.machine.restart(self.now_ms)

    def _take_off(self, vehicle):
        super()._take_off(vehicle)
        self.machine.forget(self.now_ms, vehicle.name)

    def _operate(self, train, kind):
        if kind == "call-on":
            train.called_on = True
        elif kind in ("report", "end-mission"):
            self.send(train, Message(train.report(self.tick), ends_mission=kind == "end-mission"))

    def _deliver(self, train, message):
        self.machine.hear(self.now_ms, train.name, message.report)
        if message.ends_mission:
            self.machine.forget(self.now_ms, train.name)
        elif train.in_mission:
            self._authorise(train, message.report)

    def _authorise(self, train, report):
        way, states, ttd_of = train.way, self.machine.picture.states, self.layout.ttd_of
        under = way.under(report.assumed_rear, report.front)
        held = {section: way.entrances[section] for section in under}
        if not train.held:
            train.on_sight_until = way.ends[way.sections.index(under[-1])]
        for index in range(way.sections.index(under[-1]) + 1, len(way.sections)):
            section, state = way.sections[index], states.get(way.sections[index], FREE)
            is_held = any(section in other.held for other in self.vehicles if other is not train)
            if section in train.held:
                is_due = state is FREE or way.starts[index] < max(train.front + DOUBT, train.on_sight_until)
            elif section not in states or (state is FREE and not is_held):
                is_due = way.starts[index] < report.front + REACH
                self.grants += is_due and section in states
            else:
                may_sweep = train.called_on or (self.history.sweeps and state is UNKNOWN and not is_held)
                is_due = may_sweep and ttd_of[section] == ttd_of[under[-1]]
                if is_due:
                    train.called_on, train.on_sight_until = False, way.ends[index]
            if not is_due:
                break
            held[section] = way.starts[index]
        end = way.ends[way.sections.index(next(reversed(held)))]
        train.held, train.end = held, max(end - DOUBT, train.front)
        self.machine.grant(self.now_ms, train.name, Grant(held, way.tracks, end, train.on_sight_until))
