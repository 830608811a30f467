import json
import sys
from pathlib import Path

import pytest

import protocol

DECODER = [sys.executable, "-S", "-E", Path(__file__).with_name("planted_decoder.py")]


def fuzz(atolab, folder, bug, inputs=400, timeout=60):
    options = ("--inputs", inputs, "--timeout", timeout, "--out", folder, "--json")
    return atolab("fuzz", "command", "ktcs-udp", *options, "--", *DECODER, bug)


def shrunk(finding):
    (given,) = json.loads(Path(finding["file"]).read_text())["inputs"]
    return bytes.fromhex(given["hex"])


def test_a_sound_decoder_passes(atolab, tmp_path):
    outcome = fuzz(atolab, tmp_path, "none", inputs=1000)
    assert (outcome.status, outcome.json["inputs"], outcome.json["findings"]) == (0, 1000, [])


def test_our_own_command_passes_with_its_fields(atolab, tmp_path):
    decode = (sys.executable, "-m", "atolab", "decode", "--jsonl")
    options = ("--etcs-version", "2.1", "--inputs", 100, "--timeout", 60, "--out", tmp_path)
    assert atolab("fuzz", "command", "etcs-message", *options, "--", *decode).status == 0


@pytest.mark.parametrize(
    ("bug", "failure", "place"),
    [
        ("trusts-the-length", "disagreement", "in LENGTH"),
        ("ignores-the-crc", "disagreement", "accepts a fault in CRC32"),
        ("signed-sequence", "disagreement", "misreads SEQUENCE"),
        ("refuses-sequence-255", "disagreement", "refuses a legal packet"),
        ("aborts-at-sequence-255", "crash", "SIGKILL"),
    ],
)
def test_a_planted_bug_is_found_and_replayed(atolab, tmp_path, monkeypatch, bug, failure, place):
    monkeypatch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)
    outcome = fuzz(atolab, tmp_path, bug, inputs=5000)
    (finding,) = outcome.json["findings"]
    assert (outcome.status, finding["failure"]) == (1, failure)
    assert place in finding["place"]
    assert atolab("fuzz", "replay", finding["file"], "--timeout", 60, "--", *DECODER, bug).status == 1
    assert atolab("fuzz", "replay", finding["file"], "--timeout", 60, "--", *DECODER, "none").status == 0


def test_a_crash_is_shrunk_and_shown_with_the_last_words(atolab, tmp_path):
    (finding,) = fuzz(atolab, tmp_path, "crashes-on-short-frames", inputs=100).json["findings"]
    assert finding["detail"] == "the program ends with exit status 1: index 0 out of range"
    assert shrunk(finding) == b""


def test_a_hang_is_found(atolab, tmp_path, monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)
    monkeypatch.setattr("atolab.fuzzing.shrinking.MOST_HANGS", 0)
    (finding,) = fuzz(atolab, tmp_path, "hangs-on-length-0", inputs=5000, timeout=3).json["findings"]
    assert finding["failure"] == "hang"
    assert protocol.codec("ktcs-udp").explain(shrunk(finding)).fields[1].raw == 0


def answering(answer):
    return sys.executable, "-S", "-c", f"import sys\nfor line in sys.stdin: print({answer!r}, flush=True)"


def test_other_fields_are_a_disagreement(atolab, tmp_path):
    program = answering('{"fields": [["start", 8, 2], ["length", 15, 1]]}')
    outcome = atolab("fuzz", "command", "ktcs-udp", "--inputs", 1, "--timeout", 60, "--out", tmp_path, "--", *program)
    assert "misreads LENGTH: it reads ['length', 15, 1] where atolab reads ['LENGTH', 16," in outcome.err


def test_a_program_that_does_not_speak_json_is_unusable(atolab, tmp_path):
    outcome = atolab("fuzz", "command", "ss126", "--out", tmp_path, "--", *answering("\x1b[31mready"))
    assert outcome.status == 2
    assert "must answer each line of its input with one line of JSON" in outcome.err
    assert "\x1b" not in outcome.err


def test_no_shell_reads_the_program(atolab, tmp_path):
    outcome = atolab("fuzz", "command", "ss126", "--", f"true; touch {tmp_path}/made")
    assert (outcome.status, "cannot be run" in outcome.err) == (2, True)
    assert not (tmp_path / "made").exists()
