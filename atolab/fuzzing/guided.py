"""Our decoders under atheris, which keeps the inputs that reach new code.

libFuzzer ends the process when it is done, so it runs in a child: this module as a program. The child appends each
failing case to a file, and the parent checks, shrinks and reports those like any other.
"""

import gc
import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from random import Random
from types import FunctionType

import protocol
from atolab.errors import InputError
from atolab.fuzzing.campaign import Bounds, Campaign
from atolab.fuzzing.cases import Case, Input, Symptom
from atolab.fuzzing.decoders import Decoders
from atolab.fuzzing.sources import Layout, family

LABEL = "coverage-guided"
LONGEST_INPUT_BYTES = 1100


def run_guided(campaign: Campaign[Layout], layouts: Sequence[Layout], seed: int, bounds: Bounds, limit_s: float) -> int:
    """Add to the campaign's inputs and findings. Returns the number of edges covered."""
    if find_spec("atheris") is None:
        raise InputError("--coverage needs atheris: pip install 'atolab[fuzz]'")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_corpus(folder / "corpus", layouts, Random(seed))
        task = {"layouts": [layout.model_dump() for layout in layouts], "limit_s": limit_s}
        (folder / "task.json").write_text(json.dumps(task))
        (folder / "failures").touch()
        options = {
            "seed": seed % (2**31 - 1) + 1,  # libFuzzer takes 0 for "any"
            "runs": min(bounds.inputs, 2**31 - 1),
            "max_total_time": min(math.ceil(bounds.seconds), 2**31 - 1),
            "max_len": LONGEST_INPUT_BYTES,
            "len_control": 0,
            "artifact_prefix": f"{folder}/",
        }
        flags = [f"-{option}={value}" for option, value in options.items()]
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-m", __name__, str(folder / "corpus"), *flags],
                capture_output=True,
                text=True,
                errors="replace",
                check=False,
            )
        finally:
            for line in (folder / "failures").read_text().split():
                case = _case(layouts, bytes.fromhex(line))
                if symptom := campaign.target.check(case):
                    campaign.note(case, symptom)
    if not (done := re.search(r"^#(\d+)\s+DONE\s+cov: (\d+)", child.stderr, re.MULTILINE)):
        raise InputError(f"atheris has stopped with status {child.returncode}: {child.stderr[-600:]}")
    campaign.inputs[LABEL] += int(done[1])
    return int(done[2])


def _write_corpus(folder: Path, layouts: Sequence[Layout], random: Random) -> None:
    """One legal input of each packet of each layout. The first byte of an entry chooses the layout."""
    folder.mkdir()
    for index, layout in enumerate(layouts):
        grammar = layout.grammar
        if layout.wraps_telegrams or not grammar.packets:
            legal = [next(family(layout, random)).data]
        else:
            legal = [grammar.draw(random, number).data for number in grammar.packets]
        for order, data in enumerate(legal):
            (folder / f"{index}-{order}").write_bytes(bytes([index]) + data)


def _case(layouts: Sequence[Layout], entry: bytes) -> Case[Layout]:
    """No search finds a CRC, so it is put right."""
    layout = layouts[entry[0] % len(layouts)]
    return Case(layout, [Input(layout.grammar.with_crc(entry[1:]), LABEL)])


def _serve_libfuzzer() -> None:
    atheris, corpus = import_module("atheris"), Path(sys.argv[1])
    task = json.loads((corpus.parent / "task.json").read_text())
    layouts = [Layout(**layout) for layout in task["layouts"]]
    target, seen = Decoders(layouts, task["limit_s"]), list[Symptom]()

    def check(entry: bytes) -> None:
        if entry and (symptom := target.check(_case(layouts, entry))) and not any(map(symptom.is_like, seen)):
            seen.append(symptom)
            with (corpus.parent / "failures").open("a") as failures:
                print(entry.hex(), file=failures)

    # Most of a decoder is generated at its first use, so there is nothing to instrument until it has been used.
    for path in sorted(corpus.iterdir()):
        check(path.read_bytes())
    ours = (str(Path(protocol.__file__).parent), "<codec of")
    for function in gc.get_objects():
        if type(function) is FunctionType and function.__code__.co_filename.startswith(ours):
            atheris.instrument_func(function)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()


if __name__ == "__main__":
    _serve_libfuzzer()
