"""How much faster the generated codecs are than construct, and whether their time is linear in the size.

    python -m benchmarks.codecs [VECTORS.jsonl ...]

The packets are those of the vector files (`kind`, `hex`, and optionally `version` and `profile` on each line), or
else a seeded random one of every packet. Two baselines take the same packets in the same run:

- declarations: plain construct on our declarations, which gives the same values and refuses the same faults;
- flat BitStruct: just the fields that the one packet has, with no condition, list or check, which is the least that
  construct can be asked to do.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import construct

from atolab.terminal import format_table
from protocol import KINDS, Codec, Value, codec
from protocol.declare import OneOf
from protocol.sampling import random_value

ROUNDS = 40
SHORTEST_ROUND_S = 0.004
CYCLIC = {"ss130": (0, 1, 5, 6, 7, 11), "ss139": (31, 32, 33)}

Calls = Sequence[tuple[Callable[[Any], object], object]]


class Sample(NamedTuple):
    codec: Codec
    data: bytes
    value: Value


def best_times(*contenders: Calls) -> list[float]:
    """The least processor seconds for each list of calls. They take turns, so that a busy machine slows all alike."""

    def run(calls: Calls, repeats: int) -> float:
        work = list(calls) * repeats
        start = time.process_time()
        for function, argument in work:
            function(argument)
        return (time.process_time() - start) / repeats

    for calls in contenders:
        run(calls, 1)  # generates the code
    repeats = [1 + int(SHORTEST_ROUND_S / max(run(calls, 1), 1e-6)) for calls in contenders]
    rounds = [[run(*turn) for turn in zip(contenders, repeats, strict=True)] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def flat_construct(sample: Sample) -> tuple[Any, dict[str, int]]:
    """A BitStruct of the sample's fields, and the values that build its bytes."""
    fields = sample.codec.explain(sample.data).fields
    members = [f"f{index}" / construct.BitsInteger(field.bits) for index, field in enumerate(fields)]
    layout = construct.BitStruct(*members, construct.Padding(-sum(field.bits for field in fields) % 8))
    return layout, {f"f{index}": field.raw for index, field in enumerate(fields)}


def measure(samples: Sequence[Sample]) -> list[float]:
    """Our seconds and those of the two baselines, to decode and then to encode."""
    flat = [flat_construct(sample) for sample in samples]
    return best_times(
        [(sample.codec.decode, sample.data) for sample in samples],
        [(layout.parse, layout.build(values)) for layout, values in flat],
        [(sample.codec.reference_decode, sample.data) for sample in samples],
        [(sample.codec.encode, sample.value) for sample in samples],
        [(layout.build, values) for layout, values in flat],
        [(sample.codec.reference_encode, sample.value) for sample in samples],
    )


def ratios(name: str, count: int, seconds: Sequence[float]) -> Iterator[list[object]]:
    for direction, (ours, flat, declared) in (("decode", seconds[:3]), ("encode", seconds[3:])):
        yield [name, count, direction, f"{ours / count * 1e6:.1f}", f"{declared / ours:.1f}", f"{flat / ours:.1f}"]


def from_vectors(path: Path) -> list[Sample]:
    samples = []
    for vector in map(json.loads, filter(str.strip, path.read_text(encoding="utf-8-sig").splitlines())):
        chosen = codec(vector["kind"], version=vector.get("version"), profile=vector.get("profile"))
        data = bytes.fromhex(vector["hex"])
        samples.append(Sample(chosen, data, chosen.decode(data)))
    return samples


def drawn(kind: str, numbers: Sequence[int] = ()) -> list[Sample]:
    chosen, random = codec(kind), Random(1)
    every: Sequence[int | None] = list(chosen.layout.packets) if isinstance(chosen.layout, OneOf) else [None]
    values = [random_value(chosen, random, number=number) for number in numbers or every]
    return [Sample(chosen, chosen.encode(value), value) for value in values]


def journey_profile(segments: int) -> Value:
    """A journey profile whose segments are as long as the layout allows."""
    chosen, random = codec("ss126"), Random(1)
    packets = (random_value(chosen, random, number=4, longest=5) for _ in range(200))
    drawn_segments = [segment for packet in packets for segment in packet.get("segments", ())]

    def longest(key: str) -> Value:
        entries: Iterator[Value] = (entry for segment in drawn_segments for entry in segment[key])
        return max(entries, key=lambda entry: (len(entry), "M_CURRENT" in entry))

    point, constraint = longest("timing_points"), longest("constraints")
    if "V_Speed_Level" in constraint:  # two fields, but two bits shorter than a current limit
        constraint = {**constraint, "Q_TC_Type": 4, "M_CURRENT": 100}
    segment = {**drawn_segments[0], "timing_points": [point] * 31, "constraints": [constraint] * 31}
    return {**random_value(chosen, random, number=4), "Q_JP_Status": 1, "segments": [segment] * segments}


def scaling() -> Iterator[list[object]]:
    chosen = codec("ss126")
    for segments in (1, 4, 16, 64, 255):
        data = chosen.encode(value := journey_profile(segments))
        times = best_times([(chosen.decode, data)], [(chosen.encode, value)])
        yield [segments, len(data), *(f"{seconds / len(data) * 1e9:.0f}" for seconds in times)]


def start_time(sample: Sample) -> float:
    """The least processor seconds of `atolab decode` on one packet."""
    command = [sys.executable, "-m", "atolab", "decode", sample.codec.kind, sample.data.hex()]

    def spent() -> float:
        before = os.times()
        subprocess.run(command, check=True, capture_output=True)
        after = os.times()
        return after.children_user + after.children_system - before.children_user - before.children_system

    return min(spent() for _ in range(5))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("vectors", nargs="*", type=Path)
    groups = {path.name: from_vectors(path) for path in parser.parse_args().vectors}
    groups = groups or {kind: drawn(kind) for kind in KINDS if type(codec(kind)) is Codec}
    seconds = {name: measure(samples) for name, samples in groups.items()}
    cyclic = [sample for kind in CYCLIC for sample in drawn(kind, CYCLIC[kind])]

    headers = ["packets", "count", "", "µs each", "× declarations", "× flat BitStruct"]
    rows = [row for name, samples in groups.items() for row in ratios(name, len(samples), seconds[name])]
    totals = [sum(column) for column in zip(*seconds.values(), strict=True)]
    rows += ratios("all of these", sum(map(len, groups.values())), totals)
    rows += ratios("cyclic on-board packets", len(cyclic), measure(cyclic))
    print(format_table(headers, rows, text_columns=(0, 2)), end="\n\n")
    print(
        format_table(["journey profile: segments", "bytes", "decode ns/byte", "encode ns/byte"], scaling()), end="\n\n"
    )
    for kind in ("ss126", "etcs-message", "etcs-telegram"):
        print(f"atolab decode {kind}: {start_time(drawn(kind)[0]):.2f} s")


if __name__ == "__main__":
    main()
