"""Packets from independent implementations, through the command line as scripts use it."""

import json

import pytest

from protocol import codec
from tests.protocol.agreement import assert_round_trip


@pytest.fixture(params=["etcs", "ss126", "ss126-ktcs-udp"])
def vectors(request, shared):
    found = [json.loads(line) for line in (shared / "vectors" / f"{request.param}.jsonl").read_text().splitlines()]
    assert found
    return found


def answers(atolab, stdin, command, lines, keys):
    stdin(
        "".join(
            json.dumps({key: line.get(key) for key in ("kind", "version", "profile", *keys)}) + "\n" for line in lines
        )
    )
    outcome = atolab(command, "--jsonl")
    assert outcome.status == 0, outcome.out
    return [json.loads(line) for line in outcome.out.splitlines()]


def test_fields_and_bytes_are_the_same_both_ways(atolab, stdin, vectors):
    decoded = answers(atolab, stdin, "decode", vectors, ["hex"])
    encoded = answers(atolab, stdin, "encode", decoded, ["value"])
    for vector, fields, built in zip(vectors, decoded, encoded, strict=True):
        assert fields["fields"] == vector["fields"], vector["name"]
        assert built["hex"] == vector["hex"].lower(), vector["name"]


def test_generated_code_takes_every_vector(vectors):
    for vector in vectors:
        chosen = codec(vector["kind"], version=vector.get("version"), profile=vector.get("profile"))
        data = bytes.fromhex(vector["hex"])
        assert assert_round_trip(chosen, chosen.decode(data)) == data, vector["name"]
