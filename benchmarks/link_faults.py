"""How many seeded journeys pass over a faulty radio.

python -m benchmarks.link_faults [SEEDS]
"""

import sys
from pathlib import Path

from atolab.scenario import load_scenario
from atolab.simulation import simulate
from atolab.terminal import format_table

SHUTTLE = Path(__file__).parent.parent / "examples" / "shuttle.yaml"
MODERATE = {
    "loss": "5 %",
    "jitter": "0.5 s",
    "duplication": "5 %",
    "reordering": "5 %",
    "corruption": "2 %",
    "outage": "3 %",
    "outage_duration": "5 s",
}
RADIOS: dict[str, dict[str, object]] = {
    "direct": {"faults": MODERATE},
    "packet 44": {"bearer": "packet-44", "faults": MODERATE},
}


def main(seeds: int) -> None:
    scenario, rows = load_scenario(SHUTTLE), []
    for name, radio in RADIOS.items():
        outcomes = [simulate(scenario.revised(seed=seed, radio=radio)) for seed in range(1, seeds + 1)]
        stops = [stop for outcome in outcomes for stop in outcome.trains[0].stops]
        passed = sum(outcome.verdict == "pass" for outcome in outcomes)
        error, lateness = max(abs(stop.error_m) for stop in stops), max(stop.lateness_s for stop in stops)
        rows.append((name, f"{passed} of {seeds}", f"{len(stops)}", f"{error:.2f}", f"{lateness:.1f}"))
        for seed, outcome in enumerate(outcomes, 1):
            for failure in outcome.failures:
                print(f"{name}, seed {seed}: {failure}")
    print(format_table(("Bearer", "Passed", "Stops", "Worst error (m)", "Worst lateness (s)"), rows))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
