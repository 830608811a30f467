import json
import os
from importlib.util import find_spec

import pytest

from protocol import KINDS, Codec, PacketError


def test_a_seeded_round_over_all_decoders_finds_nothing(atolab, tmp_path):
    outcome = atolab("fuzz", "decoders", "--inputs", 20_000, "--seed", 3, "--out", tmp_path / "out", "--json")
    assert (outcome.status, outcome.json["findings"], outcome.json["inputs"]) == (0, [], 20_000)
    assert set(outcome.json["by_part"]) >= set(KINDS) - {"etcs-shaped", "etcs-group"}
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("kind", ["etcs-shaped", "etcs-group"])
def test_a_seeded_round_over_wrapped_telegrams_finds_nothing(atolab, tmp_path, kind):
    outcome = atolab("fuzz", "decoders", kind, "--etcs-version", "3.0", "--inputs", 64, "--out", tmp_path)
    assert outcome.status == 0
    assert "Seed 1: 64 inputs" in outcome.out


def plant(monkeypatch, bug):
    """`bug` is given what the sound decoder makes of the data: a value or an error."""
    sound = Codec.decode

    def decode(self, data):
        try:
            result = sound(self, data)
        except PacketError as error:
            result = error
        if isinstance(result := bug(result) or result, PacketError):
            raise result
        return result

    monkeypatch.setattr(Codec, "decode", decode)


def crash_on_three_segments(result):
    if isinstance(result, dict) and result["NID_PACKET_ATO"] == 6 and len(result["segments"]) >= 3:
        raise IndexError("segments[2]")


def hang_on_a_spare_reason(result):
    while isinstance(result, PacketError) and result.field == "Q_Reject_Reason" and "spare" in result.cause:
        pass


def lose_the_top_bit(result):
    return isinstance(result, dict) and {**result, "NID_ENGINE": result["NID_ENGINE"] % 2**23}


def fuzz(atolab, folder, *options):
    return atolab("fuzz", "decoders", "ss126", "--profile", "b1", "--out", folder, "--json", *options)


def test_a_crash_is_found_shrunk_and_replayed(atolab, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        plant(patch, crash_on_three_segments)
        patch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)
        outcome = fuzz(atolab, tmp_path)
        (finding,) = outcome.json["findings"]
        assert (outcome.status, finding["failure"]) == (1, "crash")
        assert finding["place"].startswith("IndexError in ")
        assert atolab("fuzz", "replay", finding["file"]).status == 1
    (given,) = json.loads((tmp_path / finding["file"]).read_text())["inputs"]
    value = atolab("decode", "ss126", given["hex"], "--json").json["value"]
    assert value["segments"] == [{"NID_C": 0, "NID_SP": 0}] * 3
    assert value["NID_ENGINE"] == 0
    assert atolab("fuzz", "replay", tmp_path).out.endswith(": passes\n")


def test_a_hang_is_found(atolab, tmp_path, monkeypatch):
    plant(monkeypatch, hang_on_a_spare_reason)
    monkeypatch.setattr("atolab.fuzzing.shrinking.MOST_HANGS", 0)
    monkeypatch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)
    (finding,) = fuzz(atolab, tmp_path, "--timeout", 1).json["findings"]
    assert finding["failure"] == "hang"
    assert "hang_on_a_spare_reason" in finding["detail"]


def test_disagreement_with_the_reference_is_found(atolab, tmp_path, monkeypatch):
    plant(monkeypatch, lose_the_top_bit)
    (finding,) = fuzz(atolab, tmp_path, "--inputs", 600).json["findings"]
    assert (finding["failure"], finding["place"]) == ("disagreement", "ss126: the listing differs")


PLANTED_IN_EVERY_PROCESS = """
import protocol

sound = protocol.Codec.reference_decode


def reference_decode(self, data):
    if len(data) > 40:
        raise OverflowError("the buffer holds 40 bytes")
    return sound(self, data)


protocol.Codec.reference_decode = reference_decode
"""


@pytest.mark.skipif(find_spec("atheris") is None, reason="atheris is not installed: pip install 'atolab[fuzz]'")
def test_atheris_finds_a_planted_crash(atolab, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(PLANTED_IN_EVERY_PROCESS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(Codec, "reference_decode", Codec.reference_decode)  # to have it put back
    exec(PLANTED_IN_EVERY_PROCESS, {})
    outcome = atolab("fuzz", "decoders", "ktcs-udp", "--coverage", "--inputs", 1500, "--out", tmp_path, "--json")
    (finding,) = outcome.json["findings"]
    assert finding["place"].startswith("OverflowError")
    assert len(json.loads((tmp_path / finding["file"]).read_text())["inputs"][0]["hex"]) == 2 * 41
    assert outcome.json["inputs"] == 1500
    assert int(outcome.err.split("Covered ")[1].split()[0]) > 50


def test_coverage_without_atheris_says_what_to_install(atolab, monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.guided.find_spec", lambda name: None)
    outcome = atolab("fuzz", "decoders", "--coverage")
    assert (outcome.status, "atolab[fuzz]" in outcome.err) == (2, True)
