"""Short journeys over the whole bench."""

from itertools import pairwise

import pytest

from atolab.scenario.all_stations import all_stations
from atolab.simulation import Bench
from benchmarks.stops import STEEPEST, drive, random_jobs
from benchmarks.trains import FREIGHT
from tests.driving.rig import line


def test_the_ato_beats_a_punctual_driver_and_comes_close_to_the_optimum():
    (job,) = random_jobs(range(7, 8), driver_every=1)
    assert 0.8 * STEEPEST < max(abs(step.gradient) for step in job.network.gradients) <= STEEPEST
    result = drive(job._replace(network=job.network.revised(stations=job.network.stations[:2]), supplement=0.2))
    ((ato, optimum_kwh, driver),) = result.legs
    assert (result.interventions, result.fallbacks, result.failures) == (0, 0, ())
    assert abs(ato.error_m) < 0.25
    assert max(abs(ato.lateness_s), abs(driver.lateness_s)) < 2
    assert abs(ato.energy_kwh - optimum_kwh) < 0.3 < driver.energy_kwh - ato.energy_kwh


@pytest.mark.parametrize("gradient", [30, -30])
def test_a_hauled_train_powered_up_on_a_steep_gradient_stands_until_the_ato_starts_it(gradient):
    stations = [{"name": str(x), "platforms": [{"start": x - 410, "end": x + 5, "stop_up": x}]} for x in (500, 1500)]
    scenario = all_stations(line(gradients=[(0, gradient)], stations=stations), FREIGHT, 0.1)
    departure_ms = scenario.timetable.utc_ms(scenario.timetable.services[0].first_departure)
    bench, events = Bench(scenario), []
    bench.observers.append(events.append)
    bench.run(until_ms=departure_ms + 15_000)
    changes = [event.details.get("state", event.kind) for event in events if event.kind in ("ato_state", "moving")]
    assert changes[-3:] == ["RE", "EG", "moving"]
    assert changes.count("moving") == 1
    motion = [event.details for event in events if event.kind == "motion"]
    assert min(sample["speed"] for sample in motion) == 0
    rates = [sample["acceleration"] for sample in motion if sample["speed"]]
    assert max(abs(after - before) for before, after in pairwise(rates)) <= 0.5 * FREIGHT.max_jerk
    (start,) = (event.details for event in events if event.kind == "moving")
    assert abs(rates[0] - start["acceleration"]) <= 0.5 * FREIGHT.max_jerk
