"""Our extensions on the wire: the bits, the agreement, and that nobody else sees them."""

from dataclasses import replace

import pytest

from protocol import PacketError, codec
from protocol.ss126.extensions import SessionCodec, as_version, named_by
from rail_model.forces import Adhesion
from rail_model.messages.traffic import CallKind, StopRequest
from rail_model.operation import Extension
from tests.ato_ts.peer import Site, Train, journey, points_of

STOPS, ADHESION = Extension
STANDARD = 0x0101


def paired(profile, trackside_has, train_has):
    """S1 is on request. The train reads and writes the extended layout, whatever is agreed."""
    site = Site(profile)
    site.codec = codec("ss126", profile=f"{profile}-extended")
    site.tell(replace(journey(S1={"on_request": True}), extensions=trackside_has))
    train = Train(site)
    answer = train.shake_hands([STANDARD, *([as_version(train_has)] if train_has else [])])
    return site, train, answer


def estimate(point):
    return {"NID_C": 1, "NID_TP": point["NID_TP"], "T_Arrival_Date": 5848, "T_Arrival_Seconds": 30_000}


@pytest.mark.parametrize("train_has", [(), (STOPS,), (ADHESION,), (STOPS, ADHESION)])
@pytest.mark.parametrize("trackside_has", [(), (STOPS,), (STOPS, ADHESION)])
@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_only_what_both_ends_have_is_used(profile, trackside_has, train_has):
    site, train, answer = paired(profile, trackside_has, train_has)
    agreed = set(trackside_has) & set(train_has)
    assert named_by(answer["M_ATO_Version"]) == agreed
    assert agreed or answer["M_ATO_Version"] == STANDARD
    assert [point["Q_On_Request"] for point in points_of(train.ask_journey())] == [0, STOPS in agreed, 0, 0]
    assert bool(train.report(Q_Stop_Request=2)) == (STOPS in agreed)
    assert bool(train.report(Q_Measured_Adhesion=4)) == (ADHESION in agreed)
    refusals = [event["reason"] for event in site.reported("bad_packet")]
    assert ["Q_STR_Indicators" in reason and "spare" in reason for reason in refusals] == [True] * (2 - len(agreed))


def test_a_report_reaches_the_tms_and_concerns_the_first_stop_among_its_estimates():
    site, train, _ = paired("b1", (STOPS, ADHESION), (STOPS, ADHESION))
    points = points_of(train.ask_journey())
    train.accept(site.tell(replace(journey(S1={"kind": CallKind.SKIP}), extensions=(STOPS,))))
    train.report(estimates=map(estimate, points[1:3]), Q_Stop_Request=2, Q_Measured_Adhesion=5)
    assert (site.to_tms[-1].stop_request, site.to_tms[-1].adhesion) == (("S1", StopRequest.CAN_PASS), Adhesion.VERY_LOW)


def test_the_tms_hears_whether_the_train_has_its_latest_journey():
    site, train, _ = paired("b1", (), ())
    train.ask_journey()
    updates = site.tell(journey(S1={"held": True}))
    train.report()
    train.accept(updates)
    train.report()
    assert [status.has_latest_journey for status in site.to_tms[-2:]] == [False, True]


@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_the_bits_are_where_the_manual_says(profile):
    _, train, answer = paired(profile, (STOPS, ADHESION), (STOPS, ADHESION))
    assert answer["M_ATO_Version"] == 0x0003
    standard = codec("ss126", profile=profile)
    listing = standard.explain(train.site.codec.encode(train.ask_journey()))
    assert [field.raw for field in listing.fields if field.name == "Q_TP_Information"] == [0, 2, 0, 1]
    train.send = train.encode
    report = train.report(Q_STR_Indicators=0x21, Q_Stop_Request=2, Q_Measured_Adhesion=5)
    assert standard.explain(report.data).value["Q_STR_Indicators"] == 5 << 10 | 2 << 8 | 0x21


def test_an_agreement_holds_for_one_engine_and_until_its_next_handshake():
    site, train, answer = paired("b1", (ADHESION,), (ADHESION,))
    other, observer = Train(site, engine=8), SessionCodec("b1")
    train.send, other.send = train.encode, other.encode
    observer.decode(site.codec.encode(answer))
    assert observer.decode(train.report(Q_Measured_Adhesion=1).data)["Q_Measured_Adhesion"] == 1
    with pytest.raises(PacketError, match="spare"):
        observer.decode(other.report(Q_Measured_Adhesion=1).data)
    observer.decode(site.codec.encode({**answer, "M_ATO_Version": STANDARD}))
    with pytest.raises(PacketError, match="spare"):
        observer.decode(train.report(Q_Measured_Adhesion=1).data)
