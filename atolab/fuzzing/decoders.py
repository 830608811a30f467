"""Our own decoders as a target: any bytes give a value or a `PacketError`, and all ways of reading them agree."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from random import Random

from atolab.fuzzing.cases import Case, Failure, OutOfTime, Symptom, processor_time_limit, symptom_of
from atolab.fuzzing.shrinking import simpler_bytes, simpler_packets
from atolab.fuzzing.sources import Layout, family
from protocol import KINDS, Codec, PacketError, Value

FAMILY_SIZE = 256
WRAPPED_FAMILY_SIZE, WRAPPED_SHARE = 32, 0.1
"""Shaped telegrams and groups take far longer to make and to read, so they get smaller and fewer cases."""
CROSS_CHECKED = 4
"""The first inputs of a case are also read in the slow ways."""


def layouts(kinds: Sequence[str], version: str | None = None, profile: str | None = None) -> list[Layout]:
    """Each kind in the version and profile given, or else in all that it has."""
    return [
        Layout(kind=kind, version=each_version, profile=each_profile)
        for kind in kinds
        for each_version in (
            [version] if version else dict.fromkeys([KINDS[kind].default_version, *KINDS[kind].versions])
        )
        for each_profile in ([profile] if profile else KINDS[kind].profiles or [None])
    ]


def simpler_input(layout: Layout, data: bytes) -> Iterator[bytes]:
    return simpler_bytes(data) if layout.wraps_telegrams else simpler_packets(layout.grammar, data)


class Decoders:
    """A kind's share of the cases does not depend on how many layouts it has."""

    def __init__(self, chosen: Sequence[Layout], limit_s: float) -> None:
        kinds = dict.fromkeys(layout.kind for layout in chosen)
        self._by_kind = [[layout for layout in chosen if layout.kind == kind] for kind in kinds]
        self._shares = [WRAPPED_SHARE if first.wraps_telegrams else 1 for first, *_ in self._by_kind]
        self._limit_s = limit_s

    def draw(self, random: Random) -> Case[Layout]:
        layout = random.choice(random.choices(self._by_kind, self._shares)[0])
        size = WRAPPED_FAMILY_SIZE if layout.wraps_telegrams else FAMILY_SIZE
        return Case(layout, list(islice(family(layout, random), size)))

    def check(self, case: Case[Layout]) -> Symptom | None:
        codec = case.setting.codec
        try:
            with processor_time_limit(self._limit_s):
                for index, given in enumerate(case.inputs):
                    value = _read(codec.decode, given.data)
                    if index < CROSS_CHECKED and (dissent := _dissent(codec, given.data, value)):
                        detail = f"decode {'refuses' if value is None else 'accepts'} it, but {dissent}"
                        return Symptom(Failure.DISAGREEMENT, f"{codec.kind}: {dissent}", detail)
        except (Exception, OutOfTime) as error:
            return symptom_of(error, codec.kind)
        return None

    def simpler(self, setting: Layout, data: bytes) -> Iterator[bytes]:
        try:
            with processor_time_limit(self._limit_s):
                return iter(list(simpler_input(setting, data)))
        except (Exception, OutOfTime):  # finding the fields takes the very decoder that fails
            return simpler_bytes(data)

    def label(self, setting: Layout) -> str:
        return setting.kind


def _read(decode: Callable[[bytes], Value], data: bytes) -> Value | None:
    try:
        return decode(data)
    except PacketError:
        return None


def _dissent(codec: Codec, data: bytes, value: Value | None) -> str | None:
    listing = codec.explain(data)
    if value != (None if listing.problems else listing.value):
        return "the listing differs"
    if value is None:
        return None
    if value != _read(codec.reference_decode, data):
        return "the reference decoder differs"
    try:
        again = codec.decode(codec.encode(value))
    except PacketError:
        return "its value does not encode"
    # How a telegram arrived is no part of what is sent again.
    return None if {**again, "shaping": None} == {**value, "shaping": None} else "its value changes in a round trip"
