"""Sections, TTD and virtual markers, and the errors in a line's `htd`."""

import pytest
from pydantic import ValidationError

from rail_model.signalling import SignallingPlan
from tests.etcs_trackside.lines import passing_loop, plain_line


def borders(plan, track="main"):
    return [piece.start for piece in plan.pieces[track][1:]]


def test_without_htd_every_section_is_its_own_ttd():
    plan = SignallingPlan(plain_line(3000))
    assert not plan.vss
    assert plan.ttds == {section: (section,) for section in plan.sections}


def test_existing_detection_is_kept_and_subdivided():
    plan = SignallingPlan(plain_line(3000, htd={"areas": [{"start": 1100, "end": 1900, "vss_length": 400}]}))
    assert borders(plan) == [900, 1000, 1050, 1100, 1450, 1500, 1550, 1900, 1950, 2000, 2100]
    assert plan.ttds["TTD 1"] == tuple(plan.vss) == ("main/5", "main/6", "main/7", "main/8")
    assert [route.exit.id for route in plan.routes_from["U1"]] == ["U1500@main"]
    assert [route.exit.id for route in plan.routes_from["D2"]] == ["D1500@main"]


def test_listed_borders_replace_the_detection_at_markers():
    plan = SignallingPlan(plain_line(4000, htd={"ttd_borders": [{"position": 2000}]}))
    assert list(plan.ttds) == ["TTD 1", "TTD 2"]
    assert len(plan.vss) == 10


def test_no_border_is_placed_in_a_radio_hole():
    htd = {"areas": [{"start": 1100, "end": 1900, "vss_length": 100}]}
    plan = SignallingPlan(plain_line(3000, radio_holes=[{"start": 1330, "end": 1670}], htd=htd))
    assert [border for border in borders(plan) if 1330 <= border <= 1670] == []


def test_no_virtual_marker_leads_closer_to_points_than_a_real_one():
    plan = SignallingPlan(passing_loop(htd={"areas": [{"start": 0, "end": 7000, "vss_length": 50}]}))
    up_on_west = [m for m in plan.marker_by_id.values() if m.track == "west" and m.direction == "up"]
    assert len(up_on_west) > 40
    assert max(marker.supervised_location for marker in up_on_west) == 2900


@pytest.mark.parametrize(
    ("htd", "cause"),
    [
        ({"ttd_borders": [{"position": 5, "track": "siding"}]}, "no track 'siding'"),
        ({"vss_borders": [{"position": 3000}]}, "must be inside track 'main'"),
        ({"areas": [{"start": 0, "end": 900}], "vss_borders": [{"position": 950}]}, "950 m is in no area"),
        ({"areas": [{"start": 0, "end": 900}, {"start": 800, "end": 999}]}, "must ascend and not overlap"),
        ({"areas": [{"start": 4000, "end": 5000}]}, "lies outside the network"),
        ({"margins": {"short_overlap": 200}}, "must be longer than the short overlap"),
        ({"detection_delay": 3}, "must not be shorter than the detection delay"),
        ({"timers": {"mute": 0}}, "must be between"),
    ],
)
def test_bad_engineering_is_refused(htd, cause):
    with pytest.raises(ValidationError, match=cause):
        plain_line(3000, htd=htd)
