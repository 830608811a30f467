"""The benchmark's own method, on a short journey over the whole bench."""

from benchmarks.stops import STEEPEST, drive, random_jobs


def test_the_ato_beats_a_punctual_driver_and_comes_close_to_the_optimum():
    (job,) = random_jobs(range(7, 8), driver_every=1)
    assert 0.8 * STEEPEST < max(abs(step.gradient) for step in job.network.gradients) <= STEEPEST
    result = drive(job._replace(network=job.network.revised(stations=job.network.stations[:2]), supplement=0.2))
    ((ato, optimum_kwh, driver),) = result.legs
    assert (result.interventions, result.fallbacks, result.failures) == (0, 0, ())
    assert abs(ato.error_m) < 0.25
    assert max(abs(ato.lateness_s), abs(driver.lateness_s)) < 2
    assert abs(ato.energy_kwh - optimum_kwh) < 0.3 < driver.energy_kwh - ato.energy_kwh
