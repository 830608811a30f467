import pytest

from rail_model.braking import (
    Target,
    TargetKind,
    onboard_release_speed,
    release_monitoring_start,
    release_speed_under_mrsp,
    speed_inaccuracy,
    trip_location,
)
from rail_model.profile import StepProfile
from rail_model.units import KMH
from tests.braking.trains import EOA, PLAIN, SVL, braking


def test_trip_location():
    balise = {"reference": 800, "location_accuracy": 5}
    assert trip_location(1000, **balise) == pytest.approx(1000 + 10 + 10 + 20)
    assert trip_location(1000, **balise, confidence_interval=70, antenna_offset=4) == pytest.approx(1074)


def test_a_train_tripped_at_the_release_speed_stops_at_the_svl():
    # 10 m/s: 25 m of build-up, 50 m of braking, and in level 1 another 10 m until the command.
    svl = [braking().curves(SVL)]
    assert onboard_release_speed(svl, trip=925) == pytest.approx(10)
    assert onboard_release_speed(svl, trip=915, level_1=True) == pytest.approx(10)
    assert onboard_release_speed(svl, trip=1001) == 0


def test_a_trip_does_not_cut_traction_early():
    assert onboard_release_speed([braking(PLAIN.revised(traction_cut_off_time=4)).curves(SVL)], 910) == pytest.approx(
        10
    )


@pytest.mark.parametrize(("trip", "true_speed"), [(925, 10), (975, 5)])
def test_the_release_speed_allows_for_the_inaccuracy(trip, true_speed):
    svl = [braking(q_nvinhsmicperm=False).curves(SVL)]
    speed = onboard_release_speed(svl, trip)
    assert speed + speed_inaccuracy(speed) == pytest.approx(true_speed)
    assert onboard_release_speed(svl, trip, v_ura=2) == pytest.approx(true_speed - 2)


def test_a_restriction_in_the_overlap_lowers_the_release_speed_but_not_below_itself():
    train = braking()
    svl = train.curves(Target(TargetKind.SVL, 2000))
    restriction = train.curves(Target(TargetKind.MRSP, 1000, 10.5 * KMH))  # its EBD passes at 5 m/s
    assert onboard_release_speed([svl, restriction], trip=1000 - 37.5 - 25) == pytest.approx(10)
    assert onboard_release_speed([svl, restriction], trip=1000) == pytest.approx(10.5 * KMH, abs=0.2)
    assert onboard_release_speed([svl, restriction], trip=1005) == pytest.approx(10.5 * KMH)


@pytest.mark.parametrize(("svl", "under_reading", "start"), [(1000, 0, 900), (1100, 0, 925), (1100, 90, 910)])
def test_monitoring_starts_at_the_first_sbi(svl, under_reading, start):
    train = braking()
    targets = [train.curves(Target(TargetKind.SVL, svl))]
    assert release_monitoring_start(train.curves(EOA), targets, 10, under_reading=under_reading) == pytest.approx(start)


def test_the_mrsp_caps_the_release_speed():
    mrsp = StepProfile([(0, 5), (890, 20), (1050, 3)])
    assert release_speed_under_mrsp(10, mrsp, start=900, trip=1040) == 10
    assert release_speed_under_mrsp(10, mrsp, start=900, trip=1040, confidence_interval=20) == 5
    assert release_speed_under_mrsp(10, mrsp, start=900, trip=1060) == 3
