"""Seeded properties of every packet of every kind, version and profile in the registry."""

import sys
import tracemalloc
from copy import deepcopy
from random import Random

import numpy as np
import pytest

from protocol import KINDS, PacketError, codec
from protocol.sampling import random_value
from tests.protocol.agreement import (
    REJECTED,
    VARIANTS,
    assert_round_trip,
    assert_same_verdict,
    by_construct,
    damaged,
    fast_encode,
    numbers_of,
    wraps_telegrams,
)

DECLARED = [variant for variant in VARIANTS if not wraps_telegrams(variant[0])]
MISFITS = (-1, 2**7, 2**16, 2**32, 2**200, 1.0, 0.5, "1", "€", None, [], [{}], {}, np.uint8(1), np.int64(1))


def seeded(kind, version=None, profile=None):
    return codec(kind, version=version, profile=profile), Random(f"{kind} {version} {profile}")


@pytest.mark.parametrize(("kind", "version", "profile"), DECLARED)
def test_round_trip_and_agreement_with_construct(kind, version, profile):
    under_test, random = seeded(kind, version, profile)
    numbers = numbers_of(under_test)
    for number in numbers * max(1, 20 // len(numbers)):
        for longest in (0, 1, 2, 3):
            data = assert_round_trip(under_test, random_value(under_test, random, number=number, longest=longest))
            for bad in damaged(data, random):
                assert_same_verdict(under_test, bad)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if not wraps_telegrams(kind)])
def test_long_lists_round_trip(kind):
    under_test, random = seeded(kind)
    for number in numbers_of(under_test):
        assert_round_trip(under_test, random_value(under_test, random, number=number, longest=9))


@pytest.mark.parametrize("version", [None, *KINDS["etcs-shaped"].versions])
def test_shaped_telegram_round_trip(version):
    shaped, random = seeded("etcs-shaped", version)
    value = random_value(codec("etcs-telegram", version=version), random)
    data = shaped.encode(value)
    decoded = shaped.decode(data)
    assert decoded == shaped.reference_decode(data) == {**value, "shaping": decoded["shaping"]}
    assert shaped.encode(decoded) == data


def places(value):
    """Each list or dict in a value with one of its indices or keys."""
    for key in value.keys() if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@pytest.mark.parametrize("kind", [kind for kind in KINDS if not wraps_telegrams(kind)])
def test_a_misfit_is_refused_or_sent_whole(kind):
    under_test, random = seeded(kind)
    refused = 0
    for number in numbers_of(under_test):
        sound = random_value(under_test, random, number=number, longest=1)
        for misfit in MISFITS:
            value = deepcopy(sound)
            holder, key = random.choice(list(places(value)))
            holder[key] = misfit
            data = by_construct(under_test.reference_encode, value)
            assert fast_encode(under_test, value) in (data, REJECTED), (key, misfit)
            if data is REJECTED:
                refused += 1
            elif type(misfit) is int and holder is value:
                assert under_test.decode(data)[key] == misfit
    assert refused > len(numbers_of(under_test))


@pytest.mark.parametrize(("kind", "version", "profile"), VARIANTS)
def test_arbitrary_bytes_give_a_value_or_the_one_error(kind, version, profile):
    under_test, random = seeded(kind, version, profile)
    for size in (0, 1, 2, 3, 5, 8, 13, 27, 43, 104, 128, 300):
        for first in (random.randrange(256), random.randrange(12), 0xB0):
            data = (bytes([first]) + random.randbytes(size))[:size]
            verdict, listing = by_construct(under_test.decode, data), under_test.explain(data)
            assert verdict == (REJECTED if listing.problems else listing.value)
            assert all(isinstance(problem, PacketError) for problem in listing.problems)


def effort(function, data):
    """The lines of Python that a call runs, which stand for its time, and its peak of memory."""
    lines = 0

    def count(frame, event, argument):
        nonlocal lines
        lines += 1
        return count

    previous = sys.gettrace()
    tracemalloc.start()
    sys.settrace(count)
    try:
        by_construct(function, data)
        return lines, tracemalloc.get_traced_memory()[1]
    finally:
        sys.settrace(previous)
        tracemalloc.stop()


@pytest.mark.parametrize("kind", KINDS)
def test_effort_is_bounded_by_the_size_of_the_data(kind):
    """Ones make every count as large as it can be, and zeros make every length empty."""
    under_test, random = seeded(kind)
    drawing = codec("etcs-telegram") if wraps_telegrams(kind) else under_test
    numbers = numbers_of(drawing)
    for number in random.sample(numbers, min(len(numbers), 13)):
        sound = drawing.encode(random_value(drawing, random, number=number, longest=1))
        for filling in (b"\x00", b"\xff"):
            data = sound[: random.randint(len(sound) // 2, len(sound))] + filling * 40
            for function in (under_test.decode, under_test.explain):
                by_construct(function, data)  # generating code is no part of the effort
                lines, peak_bytes = effort(function, data)
                assert lines < 2000 * len(data)
                assert peak_bytes < 50_000 + 4000 * len(data)
