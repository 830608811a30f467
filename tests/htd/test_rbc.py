"""The machine in the trackside, on encoded messages. TTD 1 is 1000 to 2000 m, TTD 2 on to 4000 m, and a VSS 250 m."""

import pytest

from protocol.etcs import Message, Mode
from rail_model.actor import WAYSIDE
from rail_model.infrastructure import PointsPosition
from rail_model.messages.trackside import CallOn, RestartDetection, SectionDetected, SetRoute
from tests.etcs_trackside import rig as fixed
from tests.etcs_trackside.lines import passing_loop, plain_line

HTD = {
    "areas": [{"start": 1000, "end": 5000, "vss_length": 250}],
    "ttd_borders": [{"position": 2000}, {"position": 4000}],
}


class Cab(fixed.Cab):
    integrity, shortfall = 1, 0

    def position(self):
        confirmed = {"L_TRAININT": self.length + fixed.DOUBT - self.shortfall} if self.integrity in (1, 2) else {}
        return super().position() | {"Q_INTEGRITY": self.integrity, **confirmed}


class Rig(fixed.Rig):
    """Its wayside reports by TTD, without delay."""

    def __init__(self, network=None, **htd):
        self.dead_ttds = set()
        super().__init__(network or plain_line(6000, htd=HTD | htd))

    def tell(self, payload, sender="tms"):
        if isinstance(payload, SectionDetected) and payload.section in self.plan.ttd_of:
            ttd = self.plan.ttd_of[payload.section]
            occupied = any(self.occupants[section] for section in self.plan.ttds[ttd])
            payload = SectionDetected(ttd, occupied and ttd not in self.dead_ttds)
        super().tell(payload, sender)

    def train(self, front, number="1", **more):
        cab = Cab(self, front, number, **more)
        cab.connect()
        cab.start()
        return cab

    def set_way(self, cab, end):
        for route in self.plan.routes_along(cab.path):
            if cab.front <= cab.path.running(route.entry.position) < cab.path.running(end):
                self.tell(SetRoute(route.id))
        self.wait(0.2)

    def send_in(self, number, to, end):
        cab = self.train(900, number)
        self.set_way(cab, end)
        cab.run_to(to)
        return cab

    def stand(self, seconds, *cabs):
        for _ in range(seconds // 5):
            self.wait(4.8)
            for cab in cabs:
                cab.report()

    def reported(self, kind):
        return [event.details for event in self.events if event.kind == kind]

    def state_at(self, position, track="main"):
        return [one["state"] for one in self.reported("vss") if one["vss"] == self.section_at(position, track)][-1]

    @property
    def alerts(self):
        return [(one["alert"], one.get("ttd") or one["train"]) for one in self.reported("htd_alert")]


@pytest.mark.parametrize(
    ("front", "end", "danger_point", "release"),
    [(3145, 2750, 2890, 126), (3210, 3000, 3100, 126), (3650, 3250, 3390, 126), (3420, 3250, 3290, 0)],
)
def test_the_follower_gets_the_overlap_that_is_free(front, end, danger_point, release):
    rig = Rig()
    leader = rig.send_in("1", front, 3750)
    follower = rig.train(900, "2")
    rig.set_way(follower, 3750)
    rig.stand(5, leader, follower)
    assert (follower.end, follower.danger_point) == (end, danger_point)
    assert follower.authority.packets[15]["V_RELEASEDP"] == release
    assert follower.mode is Mode.FS


def test_it_works_down_the_line_too():
    rig = Rig()
    leader = rig.train(5100, "1", way="down")
    rig.set_way(leader, 2250)
    leader.run_to(2350)
    follower = rig.train(5100, "2", way="down")
    rig.set_way(follower, 2250)
    assert rig.state_at(2400) == "occupied"
    assert -follower.end == 2750


@pytest.mark.parametrize(("trust_driver", "state"), [(False, "unknown"), (True, "free")])
def test_the_driver_is_trusted_only_if_the_line_says_so(trust_driver, state, monkeypatch):
    monkeypatch.setattr(Cab, "integrity", 2)
    rig = Rig(trust_driver=trust_driver)
    rig.send_in("1", 1900, 2000)
    assert rig.state_at(1400) == state


def test_a_confirmed_length_below_that_of_the_train_data_is_a_loss():
    rig = Rig()
    cab = rig.send_in("1", 1680, 2000)
    cab.shortfall = 50
    cab.report()
    assert rig.state_at(1650) == "ambiguous"


def test_an_authority_is_cut_back_when_a_vss_in_it_turns_unknown():
    rig = Rig(timers={"disconnect_propagation": 10, "mute": 120})
    leader = rig.send_in("1", 3900, 4000)
    follower = rig.send_in("2", 2200, 3500)
    leader.report()
    assert follower.end == 3500
    leader.end_mission()
    rig.stand(15, follower)
    assert rig.reported("emergency_stop") == [{"train": "2", "conditional": True, "position": 2250}]
    assert follower.authority.on_sight_until is not None
    assert follower.end <= 3750


def test_a_mute_train_keeps_its_routes_and_its_authority():
    rig = Rig()
    cab = rig.send_in("1", 2400, 3750)
    told, routes = len(rig.told(SectionDetected)), len(rig.reported("route"))
    rig.wait(40)
    assert rig.state_at(3600) == "unknown"
    cab.report()
    assert (rig.state_at(2350), rig.state_at(3600), cab.end) == ("occupied", "free", 3750)
    assert rig.reported("route")[routes:] == rig.reported("emergency_stop") == []
    assert all(message.occupied for message in rig.told(SectionDetected)[told:])


def test_routes_are_released_behind_a_train_that_runs_on_unheard():
    rig = Rig()
    cab = rig.send_in("1", 1200, 3000)
    for front in range(1250, 2400, 50):
        rig.wait(2)
        cab.step(front, 25)
    assert {rig.state(route.id) for route in rig.plan.routes_from["U1500@main"]} == {"released"}


def test_after_a_restart_the_train_sweeps_its_ttd_on_sight():
    rig = Rig()
    cab = rig.send_in("1", 2400, 4000)
    rig.tell(RestartDetection(), "scenario")
    rig.stand(10, cab)
    assert (rig.state_at(2350), rig.state_at(3000)) == ("ambiguous", "unknown")
    assert cab.mode is Mode.OS
    assert cab.authority.on_sight_until >= cab.end


def test_an_unknown_ttd_ahead_is_not_swept():
    rig = Rig()
    rig.wagon(3000)
    cab = rig.send_in("1", 1700, 3000)
    rig.stand(10, cab)
    assert (cab.end, cab.mode) == (1750, Mode.FS)


def test_a_start_near_a_marker_is_on_sight_over_vss_that_are_not_free():
    rig = Rig()
    rig.wagon(1950)
    cab = rig.train(1720)
    rig.set_way(cab, 3000)
    assert (cab.mode, cab.end, cab.authority.on_sight_until) == (Mode.OS, 3000, 2000)


def test_a_train_that_is_called_on_sweeps_a_failed_ttd_for_the_next():
    rig = Rig()
    rig.wagon(3000)  # nothing is there but a fault
    first = rig.send_in("1", 1700, 5000)
    rig.order(CallOn("1", ("main",), 2100))
    assert (first.mode, first.end >= 2100) == (Mode.OS, True)
    first.run_to(4600, 8)
    assert rig.state_at(3000) == "free"
    second = rig.send_in("2", 3500, 4000)
    assert (second.mode, second.end) == (Mode.FS, 4000)
    assert ("ttd-stays-occupied", "TTD 2") in rig.alerts


def test_points_stay_as_they_lie_while_their_ttd_is_occupied():
    rig = Rig(passing_loop(htd={"ttd_borders": [{"track": "west", "position": 1000}]}))
    cab = rig.train(900, tracks=("west",))
    rig.set_way(cab, 2800)
    cab.run_to(1500)
    rig.order(SetRoute("UW2 to UL via W"))
    assert rig.state_at(2950, "west") == "free"
    assert rig.reported("route")[-1]["reason"] == "points W cannot move, as TTD 2 is occupied"
    assert PointsPosition.REVERSE not in [order.position for order in rig.to_wayside]


def test_the_wayside_must_name_a_ttd():
    rig = Rig()
    rig.trackside.receive(rig.now_ms, WAYSIDE, SectionDetected(next(iter(rig.plan.vss)), True))
    assert [event.kind for event in rig.trackside.events] == ["bad_message"]


@pytest.mark.parametrize(
    ("position", "alert"), [(1100, ("unconnected-train-entering", "TTD 1")), (3000, ("unexpected-occupation", "TTD 2"))]
)
def test_alert_for_an_occupation_that_nothing_explains(position, alert):
    rig = Rig()
    rig.wagon(position)
    assert rig.alerts == [alert]


def test_no_alert_for_a_train_that_runs_through():
    rig = Rig()
    rig.stand(30, rig.send_in("1", 4500, 5000))
    assert rig.alerts == []


def test_alert_for_a_ttd_that_misses_a_train():
    rig = Rig()
    rig.dead_ttds.add("TTD 2")
    rig.send_in("1", 2600, 3000)
    assert rig.alerts == [("ttd-misses-train", "TTD 2")]


def test_alert_for_a_ttd_that_stays_occupied():
    rig = Rig()
    cab = rig.send_in("1", 1500, 3000)
    rig.wagon(1100)
    cab.run_to(2600)
    assert rig.alerts == [("ttd-stays-occupied", "TTD 1")]


@pytest.mark.parametrize(("silence", "alerts"), [(60, []), (70, [("overdue-in-radio-hole", "1")])])
def test_radio_hole_timer(silence, alerts):
    """From 2247 m to the end of the hole at 80 km/h is 20 s, to which come 5 s and 40 s."""
    rig = Rig(plain_line(6000, radio_holes=[{"start": 2300, "end": 2700}], htd=HTD))
    cab = rig.train(900)
    rig.set_way(cab, 4000)
    cab.run_to(2250, stop=False)
    rig.wait(silence)
    cab.step(2900, 25)
    cab.say(Message.POSITION_REPORT, cab.position())
    rig.stand(20, cab)
    assert rig.alerts == alerts
