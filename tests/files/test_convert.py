import json
from xml.etree import ElementTree

import pytest

from atolab.importers import load_any, load_train
from atolab.scenario.files import BUNDLED, load_scenario, save_scenario
from protocol import decode, ss126
from rail_model.itinerary import Itinerary
from tests.files.sfera_samples import JOURNEY, changed, write
from tests.samples import EXAMPLES, KMH


def as_met(network, timetable, service, train_length):
    """What a train meets, by the distance from its first stop."""
    itinerary = Itinerary(network, service)
    path, origin, end = itinerary.path, itinerary.calls[0].position, itinerary.calls[-1].position
    profiles = (path.speed_limits, path.gradients, path.curvatures)
    return {
        "steps": [[(a - origin, round(value, 9)) for a, _, value in p.sections(origin, end)] for p in profiles],
        "calls": [
            (placed.call.station, placed.front_position(train_length) - origin, placed.call.action == "pass")
            for placed in itinerary.calls
        ],
        "times": [[t and timetable.utc_ms(t) for t in (call.arrival, call.departure)] for call in service.calls],
        "stops": [
            (c.call.doors, c.call.arrival_window, c.platform.door_side(path.direction), c.platform.length)
            for c in itinerary.calls
            if c.call.action != "pass"
        ],
        "tunnels": [(a - origin, b - origin, tunnel.category) for a, b, tunnel in path.spans(network.tunnels)],
        "currents": [(a - origin, b - origin, limit.current) for a, b, limit in path.spans(network.current_limits)],
        "brakes": [(a - origin, b - origin, area.brake) for a, b, area in path.spans(network.brake_restrictions)],
        "markers": {(marker.id, path.running(marker.position) - origin) for marker in path.markers},
        "balises": {(g.id, min(map(path.running, g.positions)) - origin) for g in path.balise_groups},
        "settings": (network.electrification, network.nid_c, network.ato.eoa_offset, network.ato.stop_tolerance),
    }


def with_everything(scenario):
    network = scenario.network.revised(
        nid_c=77,
        electrification="3 kV DC",
        tunnels=[{"start": 1000, "end": 1500, "category": "wide"}],
        current_limits=[{"start": 2000, "end": 2100, "current": 0}, {"start": 2500, "end": 3000, "current": 900}],
        brake_restrictions=[{"start": 1200, "end": 1700, "brake": "regenerative"}],
        ato=scenario.network.ato.revised(eoa_offset=15, stop_tolerance=1),
    )
    services = [
        service.revised(
            calls=[
                service.calls[0].revised(alignment="middle"),
                service.calls[1].revised(alignment="rear", doors="manual"),
                *service.calls[2:],
            ]
        )
        for service in scenario.timetable.services
    ]
    return scenario.revised(network=network, timetable=scenario.timetable.revised(services=services))


@pytest.mark.parametrize("index", [0, 1], ids=["up", "down"])
def test_a_journey_survives_the_round_trip_through_sfera(atolab, tmp_path, index):
    scenario = with_everything(load_scenario())
    save_scenario(scenario, source := tmp_path / "scenario.yaml")
    service = scenario.timetable.services[index]
    result = atolab("convert", source, "--to", "sfera", "--service", service.number)
    assert "level_crossings" in result.err.partition("Not written")[2]
    back, length = load_any(write(tmp_path, result.out)), scenario.train(service.number).length

    before = as_met(scenario.network, scenario.timetable, service, length)
    after = as_met(back.network, back.timetable, back.timetable.services[0], length)
    for equipment in ("markers", "balises"):
        assert before.pop(equipment) <= after.pop(equipment)
    assert after == before


def test_a_second_round_trip_changes_nothing(atolab, tmp_path):
    first = atolab("convert", JOURNEY, EXAMPLES / "train.yaml", "--to", "sfera").out
    second = atolab("convert", write(tmp_path, first), "--to", "sfera").out
    assert "<Balise " in first
    assert second == first


@pytest.mark.parametrize("name", ["train.yaml", "railtoolkit.yaml"])
def test_a_train_survives_the_round_trip(atolab, tmp_path, name):
    atolab("import", EXAMPLES / name, "--as", "train", "--out", ours := tmp_path / "train.yaml")
    before, after = load_train(ours)[0], load_train(write(tmp_path, atolab("convert", ours, "--to", "sfera").out))[0]

    def figures(train):
        forces = (train.traction.force, train.dynamic_brake_force, train.resistance.force)
        sizes = (train.length, train.inertia, train.max_speed, train.friction_brake.max_force, train.max_deceleration)
        return [*sizes, train.traction.electric, *(force(v * KMH) for force in forces for v in range(0, 100, 7))]

    assert figures(after) == pytest.approx(figures(before), rel=1e-6)


def test_names_stay_text_in_xml(atolab, tmp_path):
    scenario = (EXAMPLES / "shuttle.yaml").read_text().partition("events:")[0]
    for file, text in {"s.yaml": scenario, "line.yaml": (EXAMPLES / "line.yaml").read_text()}.items():
        write(tmp_path, text.replace("Market", r'"\"/><X a=\"&amp;\e"'), file)
    write(tmp_path, (EXAMPLES / "train.yaml").read_text(), "train.yaml")
    root = ElementTree.fromstring(atolab("convert", tmp_path / "s.yaml", "--to", "sfera").out.encode())
    assert [name.get("name") for name in root.iter("TP_Name")][1] == '"/><X a="&amp;\ufffd'


def packets_of(result):
    lines = map(json.loads, result.out.splitlines())
    values = [decode(line["kind"], bytes.fromhex(line["hex"]), profile=line["profile"]) for line in lines]
    by_number = {number: [] for number in (ss126.PacketNumber.JOURNEY_PROFILE, ss126.PacketNumber.SEGMENT_PROFILE)}
    for value in values:
        by_number[value["NID_PACKET_ATO"]] += value["segments"]
    entries, segments = ({entry["NID_SP"]: entry for entry in found} for found in by_number.values())
    assert list(entries) == list(segments)
    return entries, segments


def timing_points(entries, segments):
    """By name: the distance in m from the start of the first segment, and what the journey profile asks."""
    found, start = {}, 0
    for number, entry in entries.items():
        places = {point["NID_TP"]: point for point in segments[number]["timing_points"]}
        for point in entry["timing_points"]:
            place = places[point["NID_TP"]]
            found[place["X_TEXT"]] = ((start + place["D_Location"]) / 100, point)
        start += segments[number]["L_SP"]
    return found


@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_sfera_becomes_subset_126(atolab, profile):
    entries, segments = packets_of(atolab("convert", JOURNEY, "--to", "ss126", "--profile", profile))
    points = timing_points(entries, segments)
    (border, passing), (moor, stop), (foot, last) = (points[name] for name in ("Border", "Moor Road", "Valley Foot"))
    assert (moor - border, foot - border) == pytest.approx((2800, 4900))
    assert (passing["Q_Stop_Skip_Pass"], passing["T_Latest_Arrival_Seconds"]) == (ss126.StopSkipPass.PASS, 8 * 3600)
    assert (stop["T_Departure_Seconds"], stop["T_Arrival_Window"]) == (8 * 3600 + 180, 30)
    assert (stop["Q_Opening_Door_Side"], last["Q_TP_Information"]) == (ss126.DoorSide.LEFT, 1)
    speeds = [change["V_STATIC"] for segment in segments.values() for change in segment["speed_changes"]]
    assert [round(ss126.variables.V_STATIC.to_si(speed) / KMH) for speed in speeds] == [100, 60, 100, 80]


def test_a_long_journey_comes_in_parts(atolab, shared):
    file = shared / "data/sfera/SFERA_G2B_Reply_JP_request_9310.xml"
    points = timing_points(*packets_of(atolab("convert", file, "--to", "ss126", "--profile", "ktcs")))
    assert points["ESPLECHIN-FRONTIERE"][0] - points["MEER-GRENS"][0] == pytest.approx(177_198)
    assert points["BRUSSEL-ZUID"][1]["T_Departure_Seconds"] == 6 * 3600 + 13 * 60


@pytest.mark.parametrize("index", [0, 1], ids=["up", "down"])
def test_every_ato_area_gives_its_part(atolab, tmp_path, index):
    scenario = load_scenario()
    areas = [{"id": 1, "start": 0, "end": 5000}, {"id": 2, "start": 5000, "end": 12_400}]
    network = scenario.network.revised(ato={"areas": areas})
    save_scenario(scenario.revised(network=network), source := tmp_path / "scenario.yaml")
    service = scenario.timetable.services[index]
    points = timing_points(*packets_of(atolab("convert", source, "--to", "ss126", "--service", service.number)))
    assert [name for name in points if not name.startswith("km ")] == [call.station for call in service.calls]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((BUNDLED, "--to", "sfera"), "choose a journey with --service: 4101, 4102"),
        ((EXAMPLES / "line.yaml", "--to", "sfera"), "a journey also needs a timetable or a train"),
        ((EXAMPLES / "train.yaml", "--to", "ss126"), "a journey also needs a line"),
        ((BUNDLED, JOURNEY, "--to", "sfera"), "give it alone"),
    ],
)
def test_what_cannot_be_converted_is_refused(atolab, arguments, message):
    result = atolab("convert", *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_timetable_that_does_not_fit_the_line_is_refused(atolab, tmp_path):
    result = atolab("convert", EXAMPLES / "line.yaml", write(tmp_path, changed("Moor Road", "Market")), "--to", "ss126")
    assert (result.status, "no station 'Valley Foot'" in result.err) == (2, True)
