"""The real Belgian journeys and the invented Swiss one, from SchweizerischeBundesbahnen/DAS."""

import numpy as np
import pytest

from atolab.importers import Options, load, load_any
from atolab.scenario.assembled import assemble
from atolab.simulation import simulate
from atolab.trace import read_trace
from rail_model.timetable import format_clock
from tests.samples import EXAMPLES, KMH


def belgian(shared, number):
    file = shared / f"data/sfera/SFERA_G2B_Reply_JP_request_{number}.xml"
    return load(timetable=file, train=EXAMPLES / "high-speed-train.yaml")


@pytest.mark.parametrize(
    ("number", "last", "length", "steepest", "arrivals"),
    [
        (9232, "BRUSSEL-ZUID", 94_535, 29.8, "10:59:30 11:16:00 11:23:00 11:37:00 11:50:00 12:05:00 12:11:30 12:17:00"),
        (9310, "ESPLECHIN-FRONTIERE", 177_198, 29.21, "05:32:00 06:08:00 06:44:28"),
    ],
)
def test_the_belgian_lines_are_read(shared, number, last, length, steepest, arrivals):
    parts = belgian(shared, number)
    line, (service,) = parts.network, parts.timetable.services
    assert line.station_by_name[last].platforms[0].stop_up == length
    speeds = [round(step.speed / KMH) for step in line.speed_limits]
    assert (speeds[0], min(speeds), 99 in speeds) == (300, 40, False)
    assert max(abs(step.gradient) for step in line.gradients) * 1000 == pytest.approx(steepest)
    assert " ".join(format_clock(call.arrival) for call in service.calls[1:] if call.action == "stop") == arrivals


def test_a_belgian_journey_is_driven_to_its_timetable(shared, tmp_path):
    scenario = assemble(belgian(shared, 9232), "9232")
    outcome = simulate(scenario, tmp_path / "trace.jsonl.gz")
    (train,) = outcome.trains
    assert (outcome.verdict, len(train.stops), train.etcs_interventions) == ("pass", 8, 0)
    assert max(abs(stop.lateness_s) for stop in train.stops) < 3

    trace = read_trace(tmp_path)
    motion = [(event.details["position"], event.time_ms) for event in trace.events() if event.kind == "motion"]
    passes = [placed for placed in scenario.itineraries["9232"].calls if placed.call.action == "pass"]
    passed_ms = trace.start_ms + np.interp([placed.position for placed in passes], *zip(*motion, strict=True))
    planned_ms = [scenario.timetable.utc_ms(placed.call.arrival) for placed in passes]
    assert passed_ms == pytest.approx(planned_ms, abs=5000)


def test_the_line_without_speeds_needs_one(atolab, shared):
    files = sorted((shared / "data/sfera").glob("*_1670*.xml"))
    assert "has no StaticSpeedProfile" in atolab("import", *files).err
    scenario = assemble(load_any(files, Options(line_speed=140 * KMH)), "1670")
    calls = scenario.timetable.services[0].calls
    assert (len(calls), sum(call.action == "stop" for call in calls), scenario.train("1670").length) == (11, 6, 150)
    limits = [(step.start, round(step.speed / KMH)) for step in scenario.network.speed_limits]
    assert limits == [(0, 140), (10_117, 50), (10_311, 140), (24_050, 50), (26_140, 140)]
