"""Time and memory of reading each format, at a usual size and at ten times that.

Run `python -m benchmarks.importers`. Time is CPU time, the least of three rounds; memory is the peak that Python
allocates, in a round of its own. Function calls are counted too, since they do not depend on the machine's load.
"""

import cProfile
import gc
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

from atolab.errors import InputError
from atolab.importers import load_any, load_line, xml_files
from atolab.importers.sfera.writing import write_journey
from atolab.scenario.files import as_yaml
from atolab.terminal import format_table
from benchmarks import importer_tables
from rail_model.engineering import with_default_equipment
from rail_model.network import Network
from rail_model.timetable import Timetable

KILOMETRES = 100
ROUNDS = 3

Writer = Callable[[Path, int], list[Path]]


def _rows(scale: int) -> list[tuple[int, int, int]]:
    """A position in m, a speed in km/h and a gradient in ‰, every 250 m."""
    return [(250 * n, 80 + 20 * (n // 8 % 5), n * 7 % 21 - 10) for n in range(4 * KILOMETRES * scale + 1)]


def railtoolkit(folder: Path, scale: int) -> list[Path]:
    rows = "".join(f"      - {list(row)}\n" for row in _rows(scale))
    (path := folder / "path.yaml").write_text(f"paths:\n  - id: long\n    characteristic_sections:\n{rows}")
    return [path]


def sfera(folder: Path, scale: int) -> list[Path]:
    rows, stops = _rows(scale), range(1000, 1000 * KILOMETRES * scale, 4000)
    network = Network.model_validate(
        {
            "tracks": [{"id": "main", "start": 0, "end": rows[-1][0]}],
            "speed_limits": [{"start": x, "speed": f"{speed} km/h"} for x, speed, _ in rows],
            "gradients": [{"start": x, "gradient": f"{slope} permille"} for x, _, slope in rows],
            "stations": [{"name": f"S{x}", "platforms": [{"start": x - 250, "end": x}]} for x in stops],
        }
    )
    calls = [{"station": f"S{x}", "arrival": 240 * n, "departure": 240 * n + 30} for n, x in enumerate(stops)]
    timetable = Timetable.model_validate({"services": [{"number": "1", "calls": calls}]})
    content = write_journey(with_default_equipment(network)[0], timetable, timetable.services[0], None)
    (path := folder / "journey.xml").write_bytes(content)
    return [path]


def our_line(folder: Path, scale: int) -> list[Path]:
    line = load_line(sfera(folder, scale))[0].model_dump(mode="json", exclude_defaults=True)
    (path := folder / "line.yaml").write_text(as_yaml({"format": "atolab-line", "version": 1, **line}))
    return [path]


CASES: dict[str, Writer] = {"Our YAML": our_line, "SFERA": sfera, "railtoolkit": railtoolkit, **importer_tables.CASES}
REFUSED = {
    "entities": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "depth": "<a>" * 1_000_000,
    "elements": "<a>" + "<b/>" * 4_000_000,
    "size": "<a>" + " " * xml_files.MAX_BYTES,
}


def measure(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds and MiB."""
    times = []
    for _ in range(ROUNDS):
        gc.collect()
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 2**20


def calls(work: Callable[[], object]) -> int:
    profile = cProfile.Profile()
    profile.runcall(work)
    return sum(entry.callcount for entry in profile.getstats())


def _reading(write: Writer, scale: int) -> tuple[float, float, int]:
    with tempfile.TemporaryDirectory() as folder:
        read = partial(load_any, write(Path(folder), scale))
        return *measure(read), calls(read)


def _refusing(text: str) -> tuple[float, float]:
    def refuse() -> None:
        try:
            load_any(path)
        except InputError:
            return
        raise AssertionError("the file was accepted")

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "large.xml").write_text(text)
        return measure(refuse)


def main() -> None:
    rows = []
    for name, write in CASES.items():
        usual, tenfold = _reading(write, 1), _reading(write, 10)
        growth = (f"{large / small:.1f}" for small, large in zip(usual, tenfold, strict=True))
        rows.append([name, f"{usual[0]:.3f}", f"{usual[1]:.1f}", *growth])
    headers = ["Format", "s", "MiB", "time × at ten times the size", "memory ×", "calls ×"]
    print(format_table(headers, rows, text_columns=[0]), end="\n\n")
    refusals = [[name, *(f"{figure:.2f}" for figure in _refusing(text))] for name, text in REFUSED.items()]
    print(format_table(["XML refused for its", "s", "MiB"], refusals, text_columns=[0]))


if __name__ == "__main__":
    main()
