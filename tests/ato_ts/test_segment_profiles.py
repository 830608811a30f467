from itertools import pairwise
from random import Random

import pytest

from ato_ts.inventory import wire_name
from atolab.importers import load_line
from protocol import ss126
from protocol.ss126 import Range, SegmentStatus
from rail_model.engineering import with_default_equipment
from rail_model.messages.traffic import TimeZone
from rail_model.network import Network
from tests.ato_ts.peer import Site, Train, journey

KMH = 1 / 3.6


def plain_line(length=10_000, **changes):
    stations = [
        {"name": name, "platforms": [{"start": start, "end": start + 100}]}
        for name, start in (("A", 100), ("B", length - 200))
    ]
    limits = [{"start": 0, "speed": 100 * KMH}]
    parts = {"tracks": [{"id": "main", "start": 0, "end": length}], "speed_limits": limits, "stations": stations}
    return Network(**parts | changes)


def served(profile, network):
    site = Site(profile, network)
    site.tell(journey(stations=[station.name for station in network.stations], tracks=("main",)))
    train = Train(site)
    train.shake_hands()
    return site, train


def segments_of(profile, network):
    """All of a plain line as a train receives it, each with its start in metres."""
    site, train = served(profile, network)
    segments = train.ask_segments(list(range(1, 311)))
    assert max(site.sizes) <= (1011 if profile == "ktcs" else 8191)
    assert segments[-1]["Q_SP_Status"] == SegmentStatus.INVALID
    start, placed = round(network.extent.start * 100), []
    for segment in segments:
        if segment["Q_SP_Status"] == SegmentStatus.VALID:
            placed.append({**segment, "start": start / 100})
            start += segment["L_SP"]
    assert start == round(network.extent.end * 100)
    return placed


def steps(segments, changes):
    """A profile's entries, each with the middle of the stretch for which it holds."""
    for segment in segments:
        entries = [{**segment, "D_Location": 0}, *segment[changes], {"D_Location": segment["L_SP"]}]
        for entry, following in pairwise(entries):
            assert entry["D_Location"] < following["D_Location"]
            yield segment["start"] + (entry["D_Location"] + following["D_Location"]) / 200, entry


def assert_describes(segments, network):
    for middle, entry in steps(segments, "speed_changes"):
        assert -1e-6 < network.speed_profile.at(middle) / KMH - entry["V_STATIC"] * 5 < 5 - 1e-6
    gradients = list(steps(segments, "gradient_changes"))
    for middle, entry in gradients:
        sent = entry["G_New_Gradient"] * (1 if entry["Q_GDIR"] else -1) / 10_000
        assert sent == pytest.approx(network.gradient_profile.at(middle), abs=0.51e-4)
    for middle, entry in steps(segments, "curve_changes"):
        assert network.curvature_profile.at(middle) >= 1 / ss126.radius_from_wire(entry["Q_Radius_Category"]) - 1e-9
    sections = network.gradient_profile.sections(network.extent.start, network.extent.end)
    assert len(gradients) > sum(abs(a.value - b.value) > 1.01e-4 for a, b in pairwise(sections))
    balises = {
        (group["NID_BG"], balise["N_PIG"]): segment["start"] + balise["D_Location"] / 100
        for segment in segments
        for group in segment["balise_groups"]
        for balise in group["balises"]
    }
    expected = {(group.id, n): x for group in network.balise_groups for n, x in enumerate(group.positions)}
    assert balises == pytest.approx(expected, abs=0.006)
    points = [point["NID_TP"] for segment in segments for point in segment["timing_points"]]
    assert len(points) == len(set(points))
    for segment in segments:
        places = [point["D_Location"] for point in segment["timing_points"]]
        assert places == sorted(set(places))
        assert 0 <= places[0] <= places[-1] <= segment["L_SP"]


def test_a_crowded_line_is_cut_to_fit_and_loses_nothing(profile):
    random = Random(2)

    def starts(count):
        return [0, *sorted(random.sample(range(1, 30_000), count - 1))]

    network = plain_line(
        30_000,
        speed_limits=[{"start": x, "speed": random.randint(30, 160) * KMH} for x in starts(150)],
        gradients=[{"start": x + 0.25, "gradient": random.uniform(-0.035, 0.035)} for x in starts(395)],
        curves=[{"start": x, "radius": random.choice([None, 300, 451, 9000])} for x in starts(200)],
        balise_groups=[
            {"id": n, "position": 50 + 130 * n, "balises": n % 7 + 1, "direction": ("up", "down")[n % 2]}
            for n in range(200)
        ],
    )
    segments = segments_of(profile, network)
    assert 395 / 31 < len(segments) < 40
    assert_describes(segments, network)


def test_the_real_lines_are_described_truly(shared, profile):
    files = sorted((shared / "data/ttobench/tracks").glob("*.json"))
    assert len(files) >= 5
    for file in files:
        network = with_default_equipment(load_line(file)[0])[0]
        assert_describes(segments_of(profile, network), network)


def test_a_line_longer_than_a_segment_can_be_is_cut(profile):
    assert len(segments_of(profile, plain_line(400_000))) > 400_000 / 167_772


def test_a_stopping_point_at_the_very_end_shares_its_place_with_no_other(profile):
    ends = [{"start": 0, "end": 100, "stop_down": 0}, {"start": 900, "end": 1000, "stop_up": 1000}]
    network = plain_line(1000, stations=[{"name": name, "platforms": [p]} for name, p in zip("AB", ends, strict=True)])
    assert_describes(segments_of(profile, network), network)


@pytest.mark.parametrize(("kmh", "sent"), [(5, 5), (79.9, 75), (80, 80), (84, 80), (115, 115), (600, 600)])
def test_speeds_are_rounded_down(profile, kmh, sent):
    (segment,) = segments_of(profile, plain_line(speed_limits=[{"start": 0, "speed": kmh * KMH}]))
    assert (segment["V_STATIC"] * 5, segment["Q_FRONT"]) == (sent, ss126.TrainEnd.REAR)


def test_a_track_caps_the_speed_of_the_line(profile):
    (segment,) = segments_of(profile, plain_line(tracks=[{"id": "main", "start": 0, "end": 10_000, "speed": 62 * KMH}]))
    assert segment["V_STATIC"] * 5 == 60


def test_the_settings_and_areas_of_the_line_are_carried(profile):
    network = plain_line(
        altitude=210,
        electrification="15 kV AC",
        ato={"eoa_offset": 12.5, "stop_tolerance": 0.45, "stop_reached": 20},
        tunnels=[{"start": 9000, "end": 11_000, "category": "single-track"}],
        current_limits=[{"start": 1000, "end": 3000, "current": 505}, {"start": 2000, "end": 2100, "current": 0}],
        brake_restrictions=[{"start": -50, "end": 700, "brake": "regenerative"}],
    )
    (segment,) = segments_of(profile, network)
    assert (segment["M_SP_Altitude"], segment["M_VOLTAGE"], segment["D_EoA_Offset"]) == (1210_00, 2, 12_50)
    assert segment["tunnels"] == [{"Q_Range": Range.STARTS, "Q_Tunnel_Category": 0, "D_Start_Location": 9000_00}]
    assert segment["no_regenerative_brake"] == [{"Q_Range": Range.ENDS, "D_End_Location": 700_00}]
    assert [platform["D_End_Location"] for platform in segment["platforms"]] == [200_00, 9900_00]
    currents = [(change["D_Location"] // 100, change["M_CURRENT"]) for change in segment["current_changes"]]
    assert (segment["M_CURRENT"], currents) == (1023, [(1000, 50), (2000, 0), (2100, 50), (3000, 1023)])
    stop = next(point for point in segment["timing_points"] if point["X_TEXT"] == "A")
    assert [ss126.tolerance_from_wire(stop[key]) for key in ("Q_Stop_Location_Tolerance", "Q_STP_Reached")] == [0.4, 20]


def test_a_new_time_zone_makes_a_new_version(profile):
    site, train = served(profile, plain_line())
    seen = []
    for offset in (3600, 3600, -12600):
        site.tell(TimeZone(offset))
        seen += [(segment["Q_UTC_Offset"], segment["M_SP_Version"]) for segment in train.ask_segments([1])]
    assert seen == [(60, 0x0100), (60, 0x0100), (42, 0x0200)]


def test_each_requested_segment_is_answered_valid_or_invalid(profile):
    _, train = served(profile, plain_line())
    answers = train.ask_segments([2, 1]) + train.ask_segments([1], nid_c=5)
    assert [(s["NID_C"], s["NID_SP"], s["Q_SP_Status"]) for s in answers] == [(1, 2, 0), (1, 1, 1), (5, 1, 0)]


@pytest.mark.parametrize(
    ("name", "sent"), [("Västerås", "Västerås"), ("Plzeň", "Plzen"), ("亦庄 1", "?? 1"), ("x" * 200, "x" * 40)]
)
def test_names_are_spelled_in_what_the_wire_can_carry(name, sent):
    assert wire_name(name) == sent
