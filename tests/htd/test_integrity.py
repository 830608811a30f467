"""Train integrity on board (SUBSET-026 3.6.5.2), and train detection on the ground."""

from etcs_stub.trackside import program_balises
from rail_model.actor import RBC
from rail_model.infrastructure import Direction
from rail_model.messages.trackside import SectionDetected
from rail_model.messages.vehicle import TrainIntegrity
from rail_model.path import Path
from tests.etcs_onboard.rig import LENGTH, START, Rig
from tests.htd.rig import annex_line
from train_sim import Ground, Wayside
from train_sim.footprint import Footprint
from train_sim.wayside import WheelsMoved


def confirm(rig, whole=True):
    rig.give(TrainIntegrity(whole, rig.front - START, 0.0))


def next_report(rig, kmh):
    """Starting and stopping are both reported."""
    rig.wait(0.1, kmh)
    return rig.sent(136)[-1]["packets"][0]


def test_a_confirmation_is_reported_once_with_the_way_since():
    rig = Rig().start()
    rig.wait(1, kmh=36)
    reports = len(rig.sent(136))
    confirm(rig)
    rig.wait(3)
    assert len(rig.sent(136)) == reports
    report = next_report(rig, 0)
    assert report["Q_INTEGRITY"] == 1
    assert 0 <= report["L_TRAININT"] - (LENGTH + 30 + report["L_DOUBTOVER"] / 10) <= 2
    assert next_report(rig, 10)["Q_INTEGRITY"] == 0


def test_a_loss_is_reported_at_once_and_until_the_status_changes():
    rig = Rig().start()
    confirm(rig, False)
    assert rig.sent(136)[-1]["packets"][0]["Q_INTEGRITY"] == 3
    assert next_report(rig, 10)["Q_INTEGRITY"] == 3
    confirm(rig, None)
    assert next_report(rig, 0)["Q_INTEGRITY"] == 0


def test_a_reverse_movement_voids_a_confirmation():
    rig = Rig().start()
    confirm(rig)
    assert next_report(rig, -3)["Q_INTEGRITY"] == 0


def test_nothing_is_confirmed_without_a_position():
    rig = Rig(known=False).connect()
    confirm(rig)
    assert next_report(rig, 3)["Q_INTEGRITY"] == 0


class Detection:
    def __init__(self):
        network = annex_line()
        ground = Ground(network, program_balises(network))
        self.wayside, self.heard = Wayside(ground), []
        self.train = Footprint("1", ground, Path(network, Direction.UP, ["main"]), 150, 40)
        self.train.update()
        self.until(0)
        self.heard.clear()

    def until(self, now_ms):
        while (due_ms := self.wayside.deadline_ms) is not None and due_ms <= now_ms:
            self.wayside.wake(due_ms)
            self.heard += [(due_ms, message) for receiver, message in self.wayside.outbox if receiver == RBC]
            self.wayside.outbox.clear()

    def move(self, now_ms, front):
        self.until(now_ms)
        before, self.train.front = self.train.sections, front
        self.train.update()
        self.wayside.receive(now_ms, "train", WheelsMoved((*before, *self.train.sections)))


def test_the_wayside_reports_whole_ttds_late():
    detection = Detection()
    for now_ms, front in ((1000, 200), (2000, 210), (3000, 250), (4000, 350)):
        detection.move(now_ms, front)
    detection.until(9000)
    assert detection.heard == [(3000, SectionDetected("TTD 2", True)), (5000, SectionDetected("TTD 1", False))]


def test_a_ttd_that_is_entered_again_within_the_release_delay_never_shows_free():
    detection = Detection()
    detection.move(1000, 250)
    detection.move(2500, 230)
    detection.until(9000)
    assert detection.heard == [(2000, SectionDetected("TTD 2", True))]
