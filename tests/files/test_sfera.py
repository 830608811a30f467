import datetime as dt
import re

import pytest

from atolab.errors import InputError
from atolab.importers import Options, load, load_any, load_line, load_train
from rail_model.infrastructure import Direction, Side
from rail_model.timetable import format_clock
from tests.files.sfera_samples import JOURNEY, TEXT, bare, changed, without, write
from tests.samples import EXAMPLES, KMH


@pytest.fixture(scope="module")
def clean():
    return load(timetable=JOURNEY)


def calls(parts):
    (service,) = parts.timetable.services
    return [(c.station, c.action, *(t and format_clock(t) for t in (c.arrival, c.departure))) for c in service.calls]


def said(parts, text):
    return any(text in note for note in parts.notes)


def test_segments_are_laid_end_to_end_and_a_reversed_one_is_mirrored(clean):
    line = clean.network
    limits = [(step.start, round(step.speed / KMH)) for step in line.speed_limits]
    assert limits == [(0, 120), (2200, 100), (3900, 60), (4100, 100), (4500, 80)]
    slopes = [line.gradient_profile.at(x) * 1000 for x in (-100, 100, 1600, 3100, 4700)]
    assert slopes == pytest.approx([0, 4.5, -2, -12, 0])
    assert [line.curvature_profile.at(x) for x in (2100, 2300, 3100)] == [0, 1 / 800, 0]
    assert [(t.start, t.end, t.category) for t in line.tunnels] == [(3000, 3600, "single-track")]
    assert [station.platforms[0].stop_up for station in line.stations] == [-1000, 0, 2800, 4900]
    platform = line.station_by_name["Moor Road"].platforms[0]
    assert (platform.start, platform.end, platform.side) == (2560, 2810, Side.LEFT)
    assert (line.marker_by_id["M2"].position, line.electrification) == (2860, "15 kV AC")


def test_a_journey_that_begins_at_speed_gets_a_run_up(clean):
    assert calls(clean) == [
        ("Before Border", "stop", None, "07:58:01"),
        ("Border", "pass", "08:00:00", None),
        ("Moor Road", "stop", "08:02:20", "08:03:00"),
        ("Valley Foot", "stop", "08:05:40", None),
    ]
    stop = clean.timetable.services[0].calls[2]
    assert (stop.arrival_window, stop.min_dwell, clean.timetable.date) == (30, 20, dt.date(2026, 3, 2))
    assert said(clean, "it begins with passing Border")


def test_a_journey_that_ends_at_speed_gets_a_run_out(tmp_path):
    final = 'TP_latestArrivalTime="2026-03-02T08:05:40Z"'
    parts = load(timetable=write(tmp_path, changed(f'"Stopping_Point" {final}', f'"Passing_Point" {final}')))
    assert calls(parts)[-2:] == [
        ("Valley Foot", "pass", "08:05:40", None),
        ("Beyond Valley Foot", "stop", "08:07:39", None),
    ]


ORDINARY = {
    "a byte order mark and CRLF": lambda: TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 that says it is UTF-8": lambda: TEXT.encode("utf-16"),
    "a code page": lambda: changed("UTF-8", "windows-1252", "invented", "inventé").encode("cp1252"),
    "a namespace": lambda: re.sub(r"<(/?)(?=[A-Za-z])", r"<\1s:", TEXT).replace("Message>", 'Message xmlns:s="x">', 1),
    "the older name of gradients": lambda: re.sub(r"<(/?)Gradient", r"<\1GradientAverage", TEXT),
    "planned times only": lambda: changed("TP_latestArrivalTime", "TP_PlannedLatestArrivalTime"),
    "a time with an offset": lambda: changed("T08:03:00Z", "T09:03:00.0+01:00"),
    "no direction": lambda: changed(' SP_Direction="Nominal"', ""),
    "a radius that means straight": lambda: changed('curveRadius="0"', 'curveRadius="99999"'),
    "spaces and other case": lambda: changed('"2800"', '" 2.8e3 "', "Uphill", "UPHILL", "PT30S", "PT0M30.0S"),
    "a placeholder at the start": lambda: changed(
        'Start SSP_Speed="120"/>', 'Start SSP_Speed="99"/><StaticSpeedProfileChange location="0" SSP_Speed="120"/>'
    ),
    "segments in another order": lambda: without("SegmentProfile").replace(
        "</JourneyProfile>", "</JourneyProfile>" + "".join(bare("SegmentProfile")[::-1])
    ),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, clean, kind):
    parts = load(timetable=write(tmp_path, ORDINARY[kind](), "no-suffix"))
    assert (parts.network, parts.timetable) == (clean.network, clean.timetable)


def test_bare_profiles_in_several_files(tmp_path, clean):
    journey = write(tmp_path, bare("JourneyProfile")[0])
    segments = [write(tmp_path, text, f"{n}.xml") for n, text in enumerate(bare("SegmentProfile"))]
    for parts in (
        load(line=[*segments, journey]),
        load(line=segments, timetable=journey),
        load_any([journey, *segments]),
    ):
        assert (parts.network, parts.timetable) == (clean.network, clean.timetable)
    with pytest.raises(InputError, match=r"line \d+, SegmentProfileReference: there is no SegmentProfile 'valley'"):
        load(line=segments[0], timetable=journey)
    line, notes = load_line(segments)
    assert [station.platforms[0].stop_up for station in line.stations] == [0, 2800, 3100]
    assert any("in the order of the files" in note for note in notes)


def test_a_stop_on_a_border_counts_once(tmp_path):
    constraints = re.findall(r"<TimingPointConstraints.*?</TimingPointConstraints>", TEXT, re.DOTALL)
    text = changed(
        *('location="2800"', 'location="3000"'),
        *('<TimingPoint TP_ID="3"', '<TimingPoint TP_ID="2" location="2000"/><TimingPoint TP_ID="3"'),
    )
    twice = changed(constraints[2], constraints[1] + constraints[2], text=text)
    assert [call[0] for call in calls(load(timetable=write(tmp_path, twice)))][2:] == ["Moor Road", "Valley Foot"]
    differing = changed(constraints[2], constraints[1].replace("08:03:00", "08:04:00") + constraints[2], text=text)
    with pytest.raises(InputError, match="the departure at Moor Road contradicts that in line 22"):
        load(timetable=write(tmp_path, differing))


def test_missing_speeds_must_be_given(tmp_path):
    path = write(tmp_path, without("StaticSpeedProfile"))
    with pytest.raises(InputError, match=r"segment 'moor' has no StaticSpeedProfile.*--line-speed"):
        load(timetable=path)
    parts = load(timetable=path, options=Options(line_speed=90 * KMH))
    assert [round(step.speed / KMH) for step in parts.network.speed_limits] == [90, 60, 90]
    assert said(parts, "speeds: 90 km/h in 2 of 2 segments")


def test_what_is_left_out_is_named(tmp_path):
    text = changed(
        *("<SP_Areas>", "<SP_Areas><NoStoppingArea/>"),
        *('SSP_Speed="120"', 'SSP_Speed="120" SSP_Front="true"'),
        *("2026-04-01", "2026-03-02"),
        *('location="2860"', 'location="2805"'),
        *('location="1200"/>', 'location="1200"/><SignalFunction>distantOrRepeater</SignalFunction>'),
    )
    parts = load(timetable=write(tmp_path, text))
    for what in ("NoStoppingArea (2)", "@SSP_Front (1)", "not in force", "signal M2, which is too close", "1 signals"):
        assert any(what in line for line in parts.unused), what
    assert parts.network.speed_profile.at(4000) == pytest.approx(100 * KMH)
    assert not {"M1", "M2"} & parts.network.marker_by_id.keys()


def test_a_signal_beyond_the_last_stop_ends_the_authority(tmp_path):
    signal = '<Signal directionOfApplicationOnSP="Reverse"><Signal_ID signal_ID_Physical="V" location="30"/></Signal>'
    foot = '"Valley Foot"/></TimingPoint>'
    markers = load(timetable=write(tmp_path, changed(foot, foot + signal))).network.markers
    assert [(m.id, m.position) for m in markers if m.direction is Direction.UP and m.position > 4900] == [("V", 4970)]


def test_times_run_on_past_local_midnight(tmp_path):
    parts = load(timetable=write(tmp_path, changed("T08:", "T23:")), options=Options(time_zone="Europe/Brussels"))
    assert [call[2] for call in calls(parts)[1:3]] == ["24:00:00", "24:02:20"]
    assert parts.timetable.local(24 * 3600) == dt.datetime(2026, 3, 2, 23, tzinfo=dt.UTC)


def test_a_journey_is_laid_onto_a_line_of_ours_by_name(tmp_path):
    parts = load(
        line=EXAMPLES / "line.yaml",
        timetable=write(tmp_path, changed("Moor Road", "Market", "Valley Foot", "Lighthouse")),
    )
    assert calls(parts) == [("Market", "stop", None, "08:03:00"), ("Lighthouse", "stop", "08:05:40", None)]
    assert said(parts, "passing Border: the line has no such station")


def test_one_of_several_journeys_is_selected(tmp_path):
    other = write(tmp_path, bare("JourneyProfile")[0].replace("4711", "IC 15"), "other.xml")
    with pytest.raises(InputError, match="choose one with --select: 4711, IC 15"):
        load(timetable=[JOURNEY, other])
    parts = load(timetable=[JOURNEY, other], options=Options(select=("IC 15",)))
    assert parts.timetable.services[0].number == "15"
    assert said(parts, "JourneyProfile 4711")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"4.5"', '"4,5"', "line 55, GradientStart: gradientValue: expected a number such as 12.5, found '4,5'"),
        ('"4.5"', '"450"', "GradientStart: gradient: must be between -100 permille and 100 permille"),
        ('"4.5"', '"-4.5"', "must not be negative"),
        ('"2" gradientDirection="Downhill"', '"2"', "GradientChange: gradientDirection is missing"),
        ('SSP_Speed="120"', 'SSP_Speed="0"', "StaticSpeedProfileStart: speed: must be between 5 km/h"),
        ('SSP_Speed="120"', 'SSP_Speed="NaN"', "expected a number"),
        ('location="2800"', 'location="3800"', "TimingPoint: location 3800 m is off the segment"),
        ('SP_Length="3000"', 'SP_Length="-1"', "SP_Length must be above 0"),
        ('SP_Length="3000"', 'SP_Length="3000" SP_Status="Invalid"', "its sender has marked it Invalid"),
        ('"1" SP_Length="3000"', '"2" SP_Length="3000"', "wanted in major version 1 of manager 0000, but given in"),
        ('Reference TP_ID="2"', 'Reference TP_ID="9"', "segment 'moor' has no timing point '9'"),
        ("T08:05:40Z", "T08:02:40Z", "the times at Valley Foot do not follow on from 08:03:00Z"),
        ("02T08:05:40Z", "09T08:05:40Z", "more than a day"),
        ("2026-03-02T08:03:00Z", "08:03", "departureTime: expected a time such as"),
        ("2026-03-02T08:00:00Z", "0001-01-01T00:00:00Z", "must lie between 2010 and 2098"),
        ('departureTime="2026-03-02T08:03:00Z"', "", "departureTime is missing"),
        ("PT30S", "30", "arrivalWindow: expected a duration such as PT1M30S"),
        ('"Left"/>', '"Port"/>', "expected one of None, Right, Left, Both, found 'Port'"),
        ("</SP_Areas>", "", "not valid XML: mismatched tag"),
        ("G2B_ReplyPayload", "Other", "it is XML, but not in the form of SFERA"),
    ],
)
def test_a_broken_file_gets_one_message(atolab, tmp_path, old, new, message):
    result = atolab("import", path := write(tmp_path, changed(old, new)))
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.startswith(f"atolab: {path}")
    assert message in result.err


def test_no_missing_or_odd_value_crashes_the_reader(tmp_path):
    values = list(re.finditer(r' \w+="[^"]*"', TEXT))[6:]
    elements = re.finditer(r"<(\w+)[^>]*/>|<(\w+)[ >](?:(?!<\2).)*?</\2>", TEXT, re.DOTALL)
    texts = [TEXT[: found.start()] + TEXT[found.end() :] for found in (*values, *elements)]
    texts += [TEXT[: found.start()] + re.sub('".*"', '"0"', found[0]) + TEXT[found.end() :] for found in values]
    refused = 0
    for text in texts:
        try:
            load_any(write(tmp_path, text))
        except InputError:
            refused += 1
    assert 50 < refused < len(texts) - 50


def test_sparse_train_characteristics_are_filled_in_aloud(tmp_path):
    features = '<TC_Features trainLength="100" trainMaxSpeed="160" brakedWeightPercentage="135" wagons="4"/>'
    train, notes = load_train(write(tmp_path, f'<TrainCharacteristics TC_ID="T">{features}</TrainCharacteristics>'))
    assert (train.name, train.length, train.mass, train.etcs_brakes.brake_percentage) == ("T", 100, 240_000, 135)
    for what in ("trainWeight: not given; 240 t", "TractionForceCurve", "enginePower", "rollout", "@wagons"):
        assert any(what in note for note in notes), what


def test_times_without_an_offset_are_said_to_be_utc(tmp_path, clean):
    (path := tmp_path / "bare.xml").write_text(re.sub(r"(:\d\d)Z", r"\1", TEXT), encoding="utf-8")
    parts = load(timetable=path)
    assert parts.timetable == clean.timetable
    assert (said(parts, "without Z or an offset"), said(clean, "without Z or an offset")) == (True, False)


def test_a_pasted_file_is_read_and_a_wrongly_declared_one_is_told_its_line(tmp_path):
    text = TEXT.replace("Moor Road", "Mühle")
    (path := tmp_path / "pasted.xml").write_text("\n  " + text.replace("UTF-8", "utf8"), encoding="utf-8")
    assert "Mühle" in load(timetable=path).network.station_by_name
    path.write_bytes(text.encode("cp1252"))
    line = text[: text.index("Mühle")].count("\n") + 1
    with pytest.raises(InputError, match=f"line {line}: not UTF-8 text"):
        load(timetable=path)
