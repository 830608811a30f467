"""SUBSET-130, and mode AD."""

from itertools import pairwise

import pytest

from etcs_stub.onboard.ato_packets import counter as wrapped
from protocol.ss130 import BaliseIdentity, Mode
from rail_model.actor import Interface, Packet
from rail_model.brake_data import LambdaBrakes
from rail_model.messages.driver import AtoStatus, DoorAdvice
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import ADDRESSES, SS130, Rig, counter


def flags(rig):
    return [packet["M_ATO_DATAENTRYFLAG"] for packet in rig.told_ato(9)]


@pytest.mark.parametrize(("number", "cycle_ms"), [(5, 1000), (6, 200), (7, 200), (11, 200)])
def test_process_data_keep_their_cycles(number, cycle_ms):
    rig = Rig().start()
    rig.wait(1)
    rig.to_ato.clear()
    rig.wait(5, kmh=50)
    stamps = [packet["T_TIMESTAMP"] for packet in rig.told_ato(number)]
    assert {later - earlier for earlier, later in pairwise(stamps)} == {cycle_ms}


def test_supervision_is_reported_twice_a_second():
    rig = Rig().start(1000)
    rig.events.clear()
    rig.wait(2)
    expected = {
        "permitted_speed": 27.78,
        "intervention_speed": 29.86,
        "ceiling_speed": 27.78,
        "authority_distance": 700,
    }
    assert rig.reported("supervision") == [expected] * 4


def test_train_data_are_sent_once_they_are_valid():
    rig = Rig(brakes=LambdaBrakes(brake_percentage=135, position="freight-p"))
    rig.wait(0.1)
    assert "L_TRAIN" not in rig.told_ato(5)[-1]
    static = rig.connect().told_ato(5)[-1]
    keys = "NID_ENGINE", "D_ANTENNA", "L_TRAIN", "M_BRAKE_PERCENTAGE_ATO", "M_BRAKE_POSITION_ATO", "DRIVER_ID"
    assert [static[key] for key in keys] == [77, 500, 100, 135, 1, "Driver"]


def test_the_counter_stays_raw_and_locations_are_relocated():
    rig = Rig(scale=1.01, tolerance=0.02).start(5000, p.linking({2: 1295, 3: 2000}))
    rig.lay_group(2, 1295)
    rig.run_to(1400, kmh=36)
    rig.stop()
    dynamic = rig.dynamic
    assert (dynamic["N_LOC_REF"], dynamic["N_LOC_REFBALISE"]) == (111_100, 101_000)
    assert dynamic["N_LOC_EOALOA"] - dynamic["N_LOC_REFBALISE"] == 100 * (5000 - 1295)
    assert dynamic["links"][0]["N_LOC_LINKNBG"] - dynamic["N_LOC_REFBALISE"] == 100 * (2000 - 1295)
    identities = [BaliseIdentity.from_wire(dynamic[f"NID_{name}"]) for name in ("REFBALISE", "BALISERUNOVER1")]
    assert identities == [(p.NID_C, 2, 0), (p.NID_C, 2, 1)]
    assert dynamic["T_TIMESTAMP"] - dynamic["T_LOC_REF"] < 100


def test_the_counter_wraps_and_avoids_its_special_value():
    assert [wrapped(cm / 100) for cm in (2**31 - 1, 2**31, -5)] == [2**31 - 2, -(2**31), -5]


def test_profiles_allow_for_the_train_length_and_are_closed():
    rig = Rig().start(2000, p.adhesion(700, 100), limits={0: 100, 900: 50, 1000: 80}, slopes={0: -10, 1200: 10})
    dynamic = rig.dynamic

    def table(first, key):
        return [dynamic[first], *(tuple(entry.values()) for entry in dynamic[key])]

    end = counter(2500)
    assert table("V_MRSP", "mrsp") == [2777, (counter(900), 1388), (counter(1100), 2222), (end, 0xFFFF)]
    assert table("A_GRADIENT", "gradients") == [-97, (counter(1300), 85), (end, 0x7FFF)]
    assert table("A_MAXREDADH", "adhesion") == [0xFFFF, (counter(700), 700), (counter(900), 0xFFFF), (end, 0xFFFE)]
    assert [dynamic[key] for key in ("T_TRACTION", "T_BE_REACT", "T_BEREM", "V_DELTA0")] == [0, 100, 250, 56]
    assert rig.told_ato(11)[-1]["A_BRAKE_SAFE"] == 1000


def test_more_gradients_than_fit_are_thinned_to_the_safe_side():
    rig = Rig().start(slopes={0: 0})
    for first in 500, 3500:
        rig.radio(24, p.gradients({first + 100 * step: -(step % 30) for step in range(30)}, first + 3000))
    entries = rig.dynamic["gradients"]
    assert 45 <= len(entries) <= 50
    assert min(entry["A_GRADIENT"] for entry in entries) == -279


def test_engage_counts_only_after_the_change_to_ad():
    rig = Rig().start().engage()
    assert (rig.transition, rig.commands.automatic_driving) == (("FS", "AD", 80), True)
    rig.switch_ato_on().press("ato-engage")
    assert (rig.dynamic["M_MODE"], rig.told_ato(7)[-1]["N_ATOENGAGE_SELECTION"]) == (Mode.AD, 2)


@pytest.mark.parametrize("hindrance", ["not ready", "not requested", "stand-by", "braking", "entering"])
def test_engage_is_refused(hindrance):
    rig = Rig().start(limits={190: 100} if hindrance == "entering" else None)
    rig.switch_ato_on(status=int(hindrance != "not ready"), request=int(hindrance != "not requested"))
    rig.press("ato-stand-by" if hindrance == "stand-by" else "ato-on")
    rig.wait(0.1, kmh=106 if hindrance == "braking" else 0)
    rig.press("ato-engage")
    assert rig.dynamic["Q_APPCOND"] == (hindrance not in ("braking", "entering"))
    assert (rig.mode, rig.told_ato(7)[-1]["N_ATOENGAGE_SELECTION"]) == ("FS", 0)


@pytest.mark.parametrize(
    ("action", "condition"),
    [
        (lambda rig: rig.press("ato-disengage"), 53),
        (lambda rig: rig.press("ato-stand-by"), 53),
        (lambda rig: rig.switch_ato_on(status=0, request=0), 33),
        (lambda rig: rig.switch_ato_on(status=4), 33),
    ],
)
def test_ways_out_of_ad(action, condition):
    rig = Rig().start().engage()
    action(rig)
    assert (rig.transition, rig.commands.automatic_driving) == (("AD", "FS", condition), False)


@pytest.mark.parametrize("silent", [0, 1])
def test_a_time_out_ends_ad_and_pauses_the_link_for_10_s(silent):
    rig = Rig().start().engage()
    del rig.ato[silent]
    rig.wait(1)
    assert rig.mode == "AD"
    rig.wait(0.3)
    assert (rig.mode, rig.display.ato_status) == ("FS", AtoStatus.FAILURE)
    rig.switch_ato_on().wait(11)
    stamps = [packet["T_TIMESTAMP"] for packet in rig.told_ato(6)]
    assert max(later - earlier for earlier, later in pairwise(stamps)) == 10_200
    assert rig.display.ato_status is AtoStatus.READY


def test_indications_reach_the_display_unless_the_selector_is_at_stand_by():
    rig = Rig().start().switch_ato_on(Q_DOORINFO=4, Q_DWELLTIME_INFO=1, T_DWELLTIME=17, V_TAS=1500)
    shown = rig.shown()
    assert (shown.door_advice, shown.dwell_time, shown.advice_speed) == (DoorAdvice.OPEN_LEFT, 17, 15)
    assert rig.switch_ato_on(Q_DWELLTIME_INFO=2).shown().train_hold
    rig.press("ato-stand-by")
    assert (rig.shown().ato_status, rig.display.train_hold) == (None, False)


@pytest.mark.parametrize(("indication", "counts"), [(0, (0, 0)), (3, (1, 0)), (1, (0, 1)), (2, (0, 0))])
def test_skip_buttons_count_only_while_offered(indication, counts):
    rig = Rig().start().switch_ato_on(Q_SKIPSTP=indication)
    rig.press("skip-stop")
    rig.press("revoke-skip")
    rig.wait(0.3)
    inputs = rig.told_ato(7)[-1]
    assert (inputs["N_SKIPSTPREQ_SELECTION"], inputs["N_SKIPSTPREV_SELECTION"]) == counts


def test_data_entry_without_specific_data():
    rig = Rig().switch_ato_on(status=0).connect()
    assert [packet["NID_PACKET"] for packet in rig.to_ato[-2:]] == [9, 5]
    rig.from_ato(3, data=[])
    rig.wait(11)
    assert (flags(rig), rig.display.ato_status) == ([1, 0], AtoStatus.SELECTED)


def test_data_entry_validates_the_defaults_and_views_the_result():
    rig = Rig().switch_ato_on(status=0).connect()
    item = {"NID_DATA_ATO": 7, "X_CAPTION": "Load", "X_VALUE": "80"}
    rig.from_ato(3, data=[{**item, "keys": []}])
    assert rig.told_ato(8)[0]["data"] == [{"NID_DATA_ATO": 7, "X_VALUE": "80"}]
    rig.from_ato(3, data=[])
    rig.from_ato(4, data=[item])
    assert (flags(rig), len(rig.told_ato(10))) == ([1, 0], 1)
    assert rig.reported("etcs_ato_data") == [{"values": {"Load": "80"}}]


def test_an_unanswered_data_entry_is_a_failure():
    rig = Rig().switch_ato_on(status=0).connect()
    rig.wait(10.3)
    assert (flags(rig), rig.display.ato_status) == ([1, 0], AtoStatus.FAILURE)


@pytest.mark.parametrize(
    ("data", "field"),
    [
        (SS130.encode({"NID_PACKET": 0, "T_TIMESTAMP": 0, "Q_AD_MODE_REQUEST": 0}), "T_TIMESTAMP"),
        (SS130.encode({"NID_PACKET": 0, "T_TIMESTAMP": 9999, "Q_AD_MODE_REQUEST": 0})[:-1] + b"?", "CRC32"),
        (SS130.encode({"NID_PACKET": 10, "T_TIMESTAMP": 9999}), "NID_PACKET"),
    ],
)
def test_an_invalid_packet_is_counted_and_ignored(data, field):
    rig = Rig().start().engage()
    rig.give(Packet(Interface.SS130, data), ADDRESSES.ato)
    assert (rig.mode, rig.etcs.bad_packets) == ("AD", 1)
    assert field in rig.reported("bad_packet")[0]["reason"]


def test_nothing_else_is_shown_with_an_ato_failure():
    rig = Rig().start().switch_ato_on(status=4, Q_DOORINFO=2)
    rig.wait(11)
    assert (rig.display.ato_status, rig.display.door_advice) == (AtoStatus.FAILURE, DoorAdvice.NONE)
