"""Balises, linking, position reports and levels."""

import pickle

import pytest

from protocol.etcs import Level, join_lrbg
from rail_model.messages.driver import Prompt
from rail_model.units import KMH
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import Rig, telegram


def last_position(rig):
    return rig.sent(136)[-1]["packets"][0]


def estimate_error(rig):
    """Of the distance to an EoA at 5000 m."""
    rig.stop()
    return rig.shown().authority_distance - (5000 - rig.front)


def in_ntc():
    rig = Rig().start(5000, p.level(600, ntc=9))
    rig.run_to(550, kmh=36)
    rig.press("acknowledge")
    rig.run_to(800, kmh=36)
    rig.radio(24, p.session(establish=False))
    rig.radio(39)
    return rig


@pytest.mark.parametrize("nominal", [True, False])
def test_a_linked_group_corrects_the_estimate_and_resets_the_doubt(nominal):
    links = p.linking({2: 1295})
    links["links"][0]["Q_LINKORIENTATION"] = int(nominal)
    rig = Rig(scale=1.01, tolerance=0.02).start(5000, links)
    rig.lay_group(2, 1295, nominal=nominal)
    rig.run_to(1290, kmh=36)
    assert estimate_error(rig) == pytest.approx(-9.9, abs=0.02)
    assert last_position(rig)["L_DOUBTOVER"] == pytest.approx(120 + 198, abs=1)
    rig.run_to(1310, kmh=36)
    assert estimate_error(rig) == pytest.approx(-0.1, abs=0.02)
    report = last_position(rig)
    assert (report["NID_LRBG"], report["L_DOUBTOVER"]) == (join_lrbg(p.NID_C, 2), pytest.approx(12, abs=1))
    assert [report[key] for key in ("Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN")] == [nominal] * 3


def test_a_group_without_linking_leaves_the_supervision_as_it_was():
    def braked_at(groups):
        rig = Rig(scale=0.99, tolerance=0.02).start(3000)
        for nid, place in groups.items():
            rig.lay_group(nid, place)
        return rig.run_until(lambda: rig.commands.emergency_brake, kmh=72), rig.dynamic["L_UNCERTAINTY_OVERREADING"]

    (without, large), (with_groups, small) = braked_at({}), braked_at({2: 1000, 3: 2000})
    assert with_groups == without
    assert small < large / 2


def test_linking_relocates_to_a_group_passed_while_the_message_was_on_its_way():
    rig = Rig(scale=1.01, tolerance=0.02).start()
    rig.lay_group(2, 1295)
    rig.run_to(1310, kmh=36)
    rig.authorise(5000, p.linking({2: 1295, 3: 2000}, p.TRIP))
    assert estimate_error(rig) == pytest.approx(-0.1, abs=0.02)
    assert [link["NID_LINKNBG"] >> 3 for link in rig.dynamic["links"]] == [join_lrbg(p.NID_C, 3)]


def test_linking_that_comes_in_the_middle_of_a_group_still_expects_it():
    rig = Rig(q_nvlocacc=0).start()
    rig.lay_group(2, 500)
    rig.run_to(507, kmh=3.6)
    rig.authorise(5000, p.linking({2: 500, 3: 2000}, p.TRIP))
    rig.run_to(520, kmh=36)
    assert (rig.mode, last_position(rig)["NID_LRBG"]) == ("FS", join_lrbg(p.NID_C, 2))


@pytest.mark.parametrize(
    ("reaction", "causes"), [(p.TRIP, ["trip"]), (p.SERVICE_BRAKE, ["linking"]), (p.NO_REACTION, [])]
)
@pytest.mark.parametrize(
    ("fault", "error"), [("missing", 0), ("early", 0), ("half", 1), ("garbled", 1), ("counter", 1)]
)
def test_a_fault_at_an_announced_group_gets_its_linking_reaction(fault, error, reaction, causes):
    rig = Rig().start(5000, p.linking({2: 500}, reaction))
    first, second = telegram(2, 0, M_MCOUNT=1), telegram(2, 1, M_MCOUNT=1)
    rig.balises = {
        "missing": [],
        "early": [(486, first), (489, second)],
        "half": [(500, first)],
        "garbled": [(500, first), (503, second[:3])],
        "counter": [(500, first), (503, telegram(2, 1, M_MCOUNT=2))],
    }[fault]
    rig.run_to(540, kmh=36)
    assert (rig.causes(), rig.errors()) == (causes, [error])
    assert last_position(rig)["NID_LRBG"] == join_lrbg(p.NID_C, 1)


def test_a_group_at_the_edge_of_its_window_is_accepted():
    rig = Rig().start(5000, p.linking({2: 500}, p.TRIP))
    rig.lay_group(2, 487.5)
    rig.run_to(540, kmh=36)
    assert (rig.errors(), last_position(rig)["NID_LRBG"]) == ([], join_lrbg(p.NID_C, 2))


def test_the_service_brake_of_a_linking_reaction_ends_the_authority_at_standstill():
    rig = Rig().start(5000, p.linking({2: 500}, p.SERVICE_BRAKE))
    rig.run_to(540, kmh=36)
    rig.stop()
    assert (rig.commands.service_brake, rig.shown().authority_distance) == (False, 0)
    assert rig.sent(132)[-1]["Q_MARQSTREASON"] == 8


def test_two_missed_groups_brake_even_without_a_reaction():
    rig = Rig().start(5000, p.linking({2: 500, 3: 700}))
    rig.run_to(740, kmh=36)
    assert (rig.causes(), rig.errors()) == (["balise-detection"], [0, 0, 7])


def test_a_group_passed_the_wrong_way_trips():
    rig = Rig().start(5000, p.linking({2: 500}))
    rig.lay_group(2, 500, nominal=False)
    rig.run_to(520, kmh=36)
    assert rig.transition == ("FS", "TR", 66)


@pytest.mark.parametrize(("q_link", "kmh"), [(1, 100), (0, 50)])
def test_of_groups_that_are_not_announced_only_an_unlinked_one_counts(q_link, kmh):
    rig = Rig().start(5000, p.linking({2: 2000}))
    rig.lay_group(7, 500, p.tsr(1, 0, 500, 50), Q_LINK=q_link)
    rig.run_to(520, kmh=36)
    rig.stop()
    assert (rig.shown().permitted_speed, last_position(rig)["NID_LRBG"]) == (
        pytest.approx(kmh * KMH),
        join_lrbg(p.NID_C, 1),
    )


@pytest.mark.parametrize(
    ("data", "causes"),
    [
        (telegram(7, 0, Q_LINK=0), ["balise-message"]),
        (b"\xb0", ["balise-message"]),
        (telegram(7, 0, [p.packet(145)], Q_LINK=0), []),
    ],
)
def test_a_broken_group_that_was_not_announced(data, causes):
    rig = Rig().start()
    rig.balises = [(500, data)]
    rig.run_to(540, kmh=36)
    assert rig.causes() == causes


def test_level_1_information_from_a_balise_is_refused():
    rig = Rig().start()
    rig.lay_group(2, 500, p.speeds({0: 160}, 6000))
    rig.run_to(700, kmh=36)
    assert (rig.display.permitted_speed, rig.refusal()) == (pytest.approx(100 * KMH), "it is level 1 information")


def test_a_single_balise_is_reported_with_the_group_before_until_the_rbc_orients_it():
    rig = Rig().connect()
    rig.press("override")
    rig.balises = [(350, telegram(2, 0, N_TOTAL=0))]
    rig.run_to(360, kmh=18)
    assert (last_position(rig)["NID_PACKET"], last_position(rig)["NID_PRVLRBG"]) == (1, join_lrbg(p.NID_C, 1))
    rig.lrbg = 2
    rig.radio(45, Q_ORIENTATION=0)
    rig.stop()
    assert (last_position(rig)["NID_PACKET"], last_position(rig)["Q_DIRLRBG"]) == (0, 0)


@pytest.mark.parametrize(
    ("parameters", "places"),
    [
        ({"seconds": 10}, [401, 501, 601]),
        ({"metres": 150}, [451, 601]),
        ({"at_groups": True}, [508]),
        ({"places": [(400, 1), (50, 0)]}, [389, 563]),
    ],
)
def test_position_reports_follow_packet_58(parameters, places):
    rig = Rig().start(5000, p.report_parameters(**parameters))
    rig.lay_group(2, 500)
    rig.wait(0.1, kmh=36)
    reported = []
    while rig.front < 650:
        rig.to_rbc.clear()
        rig.step()
        reported += [rig.front] * len(rig.sent(136))
    assert reported == places


def test_leaving_level_2():
    rig = Rig().start(5000, p.level(600, ntc=9)).engage()
    assert rig.run_until(lambda: rig.display.prompt, kmh=36) == 488
    rig.press("acknowledge")
    assert rig.run_until(lambda: rig.mode == "SN", kmh=36) == 600
    assert (rig.transition, rig.display.permitted_speed) == (("AD", "SN", 56), None)
    assert (last_position(rig)["M_LEVEL"], last_position(rig)["NID_NTC"]) == (Level.NTC, 9)
    rig.to_rbc.clear()
    assert rig.run_until(lambda: rig.to_rbc, kmh=36) == 713
    rig.wait(60, kmh=200)
    assert ([message["NID_MESSAGE"] for message in rig.to_rbc], rig.causes()) == ([136] * 4 + [156], [])


def test_an_unacknowledged_level_ntc_brakes_after_5_s():
    rig = Rig().start()
    rig.lay_group(2, 500, p.level(None, ntc=9))
    rig.run_until(lambda: rig.mode == "SN", kmh=36)
    assert rig.run_until(lambda: rig.commands.service_brake, kmh=36) == pytest.approx(558, abs=1)
    rig.press("acknowledge")
    assert not rig.commands.service_brake


@pytest.mark.parametrize(
    ("packets", "transition"),
    [(None, ("SN", "TR", 39)), ([], ("SN", "FS", 25)), ([p.mode_profile(400, 300)], ("SN", "OS", 34))],
)
def test_entering_level_2_uses_what_was_buffered(packets, transition):
    rig = in_ntc()
    rig.lay_group(2, 1000, p.level(500), p.session(establish=True))
    rig.lay_group(3, 1300)
    rig.run_to(1020, kmh=25)
    rig.lrbg = 2
    rig.answer_call()
    if packets is not None:
        rig.authorise(4000, p.linking({3: 300, 4: 900}), *packets)
    assert rig.run_until(lambda: rig.mode != "SN", kmh=25) == pytest.approx(1500.4, abs=0.4)
    assert rig.transition == transition
    if packets is not None:
        assert estimate_error(rig) == pytest.approx(0, abs=1e-6)


def test_an_authority_in_level_ntc_is_refused_without_an_announcement():
    rig = Rig().start()
    rig.radio(24, p.level(None, ntc=9))
    rig.authorise()
    assert rig.refusal() == "the level is NTC"
    rig.radio(24, p.level(None))
    assert rig.transition == ("SN", "TR", 39)


def test_a_mission_can_start_in_level_ntc():
    rig = Rig().connect()
    rig.radio(24, p.level(None, ntc=9))
    rig.press("acknowledge")
    assert rig.display.prompt is Prompt.START
    rig.press("start")
    rig.press("acknowledge")
    assert rig.transition == ("SB", "SN", 58)


def test_what_lies_behind_is_dropped():
    rig, sizes = Rig().connect(), []
    for nid in range(1, 100):
        rig.lrbg = nid
        rig.authorise(3000, p.linking({nid + 1: 500}), p.tsr(255, 600, 50, 160), limits={0: 160, 250: 155})
        rig.balises, rig.to_ato = [], []
        rig.lay_group(nid + 1, 500 * nid)
        rig.run_to(500 * nid + 20, kmh=155)
        state = rig.etcs._running[0].state
        sizes.append(len(pickle.dumps((state.track, state.links, state.position.groups))))
    assert rig.causes() == []
    assert sizes[-1] <= 1.02 * sizes[70]
