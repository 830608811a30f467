"""Receiving, losing and asking for an authority, and the places that end one for a while."""

import pytest

from rail_model.messages.driver import Prompt
from rail_model.units import KMH
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import START, Rig, counter

OVERLAP = {"Q_OVERLAP": 1, "D_STARTOL": 300, "T_OL": 20, "D_OL": 200, "V_RELEASEOL": 8}


def ends(rig):
    """EoA and SvL as the ATO is told them."""
    dynamic = rig.dynamic
    return tuple((dynamic[key] - counter(0)) / 100 for key in ("N_LOC_EOALOA", "N_LOC_SVL"))


def conditional_stop(rig, distance, nid=1):
    rig.radio(15, NID_EM=nid, Q_SCALE=1, D_REF=0, Q_DIR=1, D_EMERGENCYSTOP=distance)
    return rig.sent(147)[-1]["Q_EMERGENCYSTOP"]


def test_an_authority_must_be_covered_up_to_its_svl():
    rig = Rig().connect()
    rig.radio(3, p.authority(1000, svl=50), p.speeds({0: 100}, 1050), p.gradients({0: 0}, 1049))
    assert (rig.mode, rig.refusal()) == ("SB", "speeds and gradients do not cover the authority")
    rig.radio(3, p.authority(1000, svl=50), p.gradients({0: 0}, 1050))
    assert (rig.mode, ends(rig)) == ("FS", (1000, 1050))


@pytest.mark.parametrize("faces_nominal", [True, False])
def test_a_shifted_reference_counts_in_the_nominal_direction(faces_nominal):
    rig = Rig(faces_nominal=faces_nominal).connect()
    packets = p.authority(1000), p.speeds({0: 100}, 1100), p.gradients({0: 0}, 1100)
    for q_dir, mode in (not faces_nominal, "SB"), (faces_nominal, "FS"):
        directed = ({**packet, "Q_DIR": int(q_dir)} for packet in packets)
        rig.radio(33, *directed, Q_SCALE=1, D_REF=-80 if faces_nominal else 80)
        assert rig.mode == mode
    assert ends(rig) == (920, 920)


def test_an_authority_from_a_group_that_was_never_passed_is_refused():
    rig = Rig().connect()
    rig.lrbg = 99
    assert rig.authorise().mode == "SB"
    assert "no known balise group" in rig.refusal()


def test_a_shorter_authority_deletes_the_description_beyond_it():
    rig = Rig().start(3000)
    rig.radio(3, p.authority(1000))
    rig.radio(3, p.authority(2000))
    assert ends(rig) == (1000, 1000)


def test_the_train_trips_behind_the_start_of_the_description():
    rig = Rig().start(limits={299: 100})
    rig.run_until(lambda: rig.mode == "TR", kmh=-1)
    assert rig.transition == ("FS", "TR", 69)


def test_a_front_beyond_the_description_is_no_front_behind_it():
    rig = Rig().connect()
    rig.radio(3, p.authority(400, svl=1, release=20), p.speeds({0: 100}, 401), p.gradients({0: 0}, 401))
    rig.run_to(405, kmh=10)
    rig.radio(24, p.tsr(130, 0, 900, 30))
    assert rig.mode == "FS"


@pytest.mark.parametrize(("kmh", "end"), [(0, 1000), (100, 3000)])
def test_a_section_times_out_unless_the_train_reaches_its_stop_location(kmh, end):
    timer = {"Q_SECTIONTIMER": 1, "T_SECTIONTIMER": 30, "D_SECTIONTIMERSTOPLOC": 10}
    rig = Rig().start(3000)
    rig.radio(3, p.authority(2000, sections=[{"L_SECTION": 1000, "Q_SECTIONTIMER": 0}], **timer))
    rig.wait(29, kmh)
    assert ends(rig) == (3000, 3000)
    rig.wait(1)
    assert ends(rig) == (end, end)
    assert (rig.sent(132)[-1]["Q_MARQSTREASON"] == 8) is (end == 1000)


@pytest.mark.parametrize(("kmh", "seconds"), [(3, 20), (0, 0.1)])
def test_the_overlap_ends_with_its_timer_or_at_standstill(kmh, seconds):
    rig = Rig().start(1000, svl=30, release=10, **OVERLAP)
    rig.run_to(690, kmh=20)
    assert (ends(rig), rig.dynamic["V_RELEASE_ATO"]) == ((1000, 1200), 1111)
    rig.wait(seconds, kmh)
    assert (ends(rig), rig.dynamic["V_RELEASE_ATO"]) == ((1000, 1030), 277)


def test_a_repeated_authority_keeps_the_overlap_timer_but_a_first_one_has_missed_it():
    rig = Rig().start(1000, **OVERLAP)
    rig.run_to(700, kmh=20)
    assert ends(rig.authorise(1000, **OVERLAP)) == (1000, 1200)
    assert ends(rig.authorise(1000).authorise(1000, **OVERLAP)) == (1000, 1000)


def test_the_end_section_timer_withdraws_the_authority_to_the_train():
    rig = Rig().start(1000, Q_ENDTIMER=1, T_ENDTIMER=10, D_ENDTIMERSTARTLOC=600)
    rig.run_to(390, kmh=36)
    rig.wait(10, kmh=0)
    assert ends(rig) == pytest.approx((rig.front, rig.front + 12))


def test_a_limit_of_authority_times_out():
    rig = Rig().start(1000, speed=60, svl=50, T_EMA=10)
    rig.wait(10)
    assert (ends(rig), rig.dynamic["V_EOALOA"]) == ((1000, 1050), 0)


@pytest.mark.parametrize(("end", "answer", "resulting"), [(1500, 137, 1500), (700, 138, 5000)])
def test_shortening_is_granted_only_before_the_indication(end, answer, resulting):
    rig = Rig().start()
    rig.wait(0.1, kmh=72)
    stamp = rig.radio(9, p.authority(end))
    assert [message["T_TRAIN_ref"] for message in rig.sent(answer)] == [stamp]
    assert ends(rig)[0] == resulting


@pytest.mark.parametrize(
    ("distance", "answer", "resulting"),
    [(800, 0, (800, 800)), (1040, 1, (1000, 1040)), (1200, 1, (1000, 1100)), (287, 3, (1000, 1100))],
)
def test_conditional_emergency_stop(distance, answer, resulting):
    rig = Rig().start(1000, svl=100, release=20)
    assert (conditional_stop(rig, distance), ends(rig)) == (answer, resulting)
    assert (rig.dynamic["V_RELEASE_ATO"] == 0xFFFF) is (resulting != (1000, 1100))


def test_no_authority_is_accepted_until_every_emergency_stop_is_revoked():
    rig = Rig().start()
    conditional_stop(rig, 800, nid=1)
    conditional_stop(rig, 900, nid=2)
    for nid, end in (1, 800), (2, 5000):
        rig.radio(18, NID_EM=nid)
        assert ends(rig.authorise())[0] == end


def test_an_unconditional_stop_trips_and_bars_start_until_revoked():
    rig = Rig().start()
    rig.radio(16, NID_EM=3)
    assert (rig.transition, rig.sent(147)[0]["Q_EMERGENCYSTOP"]) == (("FS", "TR", 20), 2)
    rig.press("acknowledge")
    rig.radio(6)
    assert rig.display.prompt is None
    rig.radio(18, NID_EM=3)
    assert rig.display.prompt is Prompt.START


def test_an_authority_is_requested_ahead_of_the_perturbation_and_again_until_it_comes():
    rig = Rig(q_nvinhsmicperm=True).start(3000, p.packet(57, T_MAR=10, T_TIMEOUTRQST=1023, T_CYCRQST=5), limits={0: 90})
    # At 25 m/s the indication lies 312.5 m and 18 s before the SvL; the lead is 10 s at 94 km/h.
    asked_at = rig.run_until(lambda: len(rig.sent(132)) > 1, kmh=36) + 12
    assert asked_at == pytest.approx(3000 - 312.5 - 18 * 25 - 940 * KMH, abs=1)
    rig.wait(10)
    rig.authorise(9000).wait(10)
    assert [request["Q_MARQSTREASON"] for request in rig.sent(132)] == [1, 2, 2, 2]


def test_an_authority_is_requested_before_a_timer_expires():
    rig = Rig().start(1000, p.packet(57, T_MAR=255, T_TIMEOUTRQST=10, T_CYCRQST=255), speed=60, T_EMA=30)
    rig.wait(19)
    assert len(rig.sent(132)) == 1
    rig.wait(2)
    assert rig.sent(132)[-1]["Q_MARQSTREASON"] == 4


@pytest.mark.parametrize(
    ("reaction", "causes"), [("trip", ["trip"]), ("service-brake", ["radio-contact"]), ("no-reaction", [])]
)
def test_the_reaction_to_t_nvcontact(reaction, causes):
    rig = Rig(t_nvcontact=20, m_nvcontact=reaction).start()
    rig.wait(19.9, kmh=30)
    assert rig.causes() == []
    rig.wait(0.3)
    assert rig.causes() == causes
    rig.radio(24)
    assert (rig.commands.service_brake, rig.errors()) == (False, [5])


def test_lost_contact_shortens_the_authority_at_standstill():
    rig = Rig(t_nvcontact=20, m_nvcontact="service-brake").start()
    rig.wait(21, kmh=30)
    rig.stop()
    assert (rig.commands.service_brake, ends(rig)[0]) == (False, pytest.approx(rig.front, abs=0.01))


def test_an_announced_radio_hole_suspends_t_nvcontact():
    rig = Rig(t_nvcontact=20, m_nvcontact="trip").start(5000, p.condition(4, 400, 500))
    assert rig.run_until(lambda: rig.mode == "TR", kmh=36) == pytest.approx(900 + 100 + 200, abs=2)
    assert rig.transition == ("FS", "TR", 41)


def test_on_sight_acknowledged_in_its_window():
    rig = Rig().start(3000, p.mode_profile(1000, 300, window=300))
    assert ends(rig) == (1000, 3000)
    rig.run_to(720, kmh=35)
    assert rig.display.prompt is None
    rig.wait(0.1, kmh=29)
    rig.press("acknowledge")
    assert (rig.transition, rig.shown().permitted_speed) == (("FS", "OS", 15), pytest.approx(30 * KMH))
    assert rig.run_until(lambda: rig.mode == "FS", kmh=29) == pytest.approx(1312.5, abs=0.5)
    assert (rig.transition, rig.causes()) == (("OS", "FS", 75), [])


def test_on_sight_at_the_train_brakes_unless_acknowledged_within_5_s():
    rig = Rig().start().authorise(3000, p.mode_profile(0, 1000))
    assert rig.transition == ("FS", "OS", 40)
    rig.wait(4.9)
    assert not rig.commands.service_brake
    rig.wait(0.1)
    assert rig.commands.service_brake
    rig.press("acknowledge")
    assert not rig.commands.service_brake


def test_a_mission_starts_on_sight_only_after_acknowledgement_and_goes_on_with_track_ahead_free():
    rig = Rig().start(1000, p.mode_profile(0, 1000))
    assert (rig.mode, rig.display.prompt) == ("SB", Prompt.ACKNOWLEDGE)
    rig.press("acknowledge")
    rig.radio(34, Q_SCALE=1, D_REF=0, Q_DIR=1, D_TAFDISPLAY=500, L_TAFDISPLAY=100)
    assert rig.run_until(lambda: rig.display.prompt, kmh=18) == pytest.approx(500, abs=0.5)
    rig.press("acknowledge")
    assert len(rig.sent(149)) == 1
    assert rig.authorise().transition == ("OS", "FS", 75)


def test_an_authority_ends_where_it_asks_for_a_mode_that_is_not_implemented():
    assert ends(Rig().start(3000, p.mode_profile(1000, 300, mode=1))) == (1000, 1000)


def test_an_unprotected_crossing_is_an_eoa_until_it_is_protected():
    rig = Rig().start(3000, p.crossing(1000), svl=100, release=20)
    assert (ends(rig), rig.dynamic["V_RELEASE_ATO"]) == ((1000, 1000), 0xFFFF)
    rig.radio(24, p.crossing(1000, protected=True))
    assert ends(rig) == (3000, 3100)


def test_a_crossing_without_a_stop_is_passed_at_its_speed_and_ends_ad():
    rig = Rig().start(3000, p.crossing(1000)).engage()
    rig.run_to(1010, kmh=19)
    rig.radio(24, p.crossing(1000))
    assert (rig.transition, rig.shown().permitted_speed) == (("AD", "FS", 9), pytest.approx(20 * KMH))
    rig.run_to(1040, kmh=19)
    assert (rig.causes(), rig.display.permitted_speed) == ([], pytest.approx(100 * KMH))


@pytest.mark.parametrize(("stop", "end"), [(940, 1000), (960, 3000)])
def test_a_crossing_with_a_stop_needs_it_inside_the_stopping_area(stop, end):
    rig = Rig().start(3000, p.crossing(1000, stopping_area=50))
    rig.run_to(stop, kmh=10)
    assert ends(rig)[0] == 1000
    rig.stop()
    assert ends(rig)[0] == end


def test_national_values_apply_from_their_location_and_only_in_their_country():
    rig = Rig().start(3000, p.mode_profile(0, 3000), p.national_values(D_VALIDNV=START + 50, V_NVONSIGHT=3))
    rig.press("acknowledge")
    rig.lay_group(2, 500, NID_C=p.NID_C + 1)
    shown = [rig.run_to(place, kmh=15) or rig.display.permitted_speed for place in (340, 360, 520)]
    assert shown == pytest.approx([30 * KMH, 15 * KMH, 30 * KMH])


def test_rolling_back_over_a_timer_stop_location_times_the_section_out():
    sections = [{"L_SECTION": 400, "Q_SECTIONTIMER": 0}]
    rig = Rig(d_nvroll=None).start(
        2000, sections=sections, Q_SECTIONTIMER=1, T_SECTIONTIMER=600, D_SECTIONTIMERSTOPLOC=0
    )
    rig.run_to(420, kmh=36)
    rig.stop()
    rig.run_to(405, kmh=-5)
    assert rig.reported("etcs_authority")[-1]["reason"] == "received"
    rig.stop()
    assert rig.shown().authority_distance == pytest.approx(400 - rig.front)


def test_a_request_to_acknowledge_on_sight_outlasts_the_end_of_ad():
    rig = Rig().start(5000, p.mode_profile(1000, 200, window=600)).engage()
    rig.run_until(lambda: rig.display.prompt, kmh=25)
    rig.wait(0.1, kmh=40)
    rig.press("ato-disengage")
    rig.press("acknowledge")
    assert rig.transition == ("FS", "OS", 15)
