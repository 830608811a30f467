"""`atolab decode` and `encode` on one packet, as a user calls them."""

import base64
import json
import subprocess
import sys

import pytest

REQUEST = "031234ffff0010e127f2a8c001ddc000001940"
DATA = bytes.fromhex(REQUEST)
PARAMETERS = {"NID_PACKET": 57, "Q_DIR": 1, "T_MAR": 20, "T_TIMEOUTRQST": 1023, "T_CYCRQST": 10}
BITS = f"{int(REQUEST, 16):0152b}"
PASTED = {
    "upper case": REQUEST.upper(),
    "spaces": DATA.hex(" "),
    "colons": DATA.hex(":"),
    "colons without zeros": ":".join(f"{byte:x}" for byte in DATA),
    "dashes": DATA.hex("-"),
    "one prefix": f"0X{REQUEST}",
    "C array": "{" + ", ".join(map(hex, DATA)) + "};",
    "escapes": '"' + "".join(f"\\x{byte:02x}" for byte in DATA) + '"',
    "lines": f"{REQUEST[:15]}\r\n\t{REQUEST[15:]}\n",
    "word processor": "\u201c" + DATA.hex(" ").replace(" ", "\xa0") + "\u200b\u201d",
    "Wireshark": f"0000   {DATA[:16].hex(' ')}   ..4.....'.......\n0010   {DATA[16:].hex(' ')}{' ' * 42}..@",
    "xxd": f"00000000: {DATA[:16].hex(' ', 2)}  ..4.....'.......\n00000010: 0019 40{' ' * 34}..@",
    "binary": BITS,
    "binary without padding": f"0b{BITS[:8]} {BITS[8:146]}",
    "base64": base64.b64encode(DATA).decode(),
    "base64 for URLs": base64.urlsafe_b64encode(DATA).decode().rstrip("="),
}


@pytest.mark.parametrize("name", PASTED)
def test_pasted_text(atolab, stdin, name):
    expected = atolab("decode", "ss126", REQUEST).out
    assert atolab("decode", "ss126", PASTED[name]).out == expected
    stdin(PASTED[name])
    assert atolab("decode", "ss126").out == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", None])
def test_file_of_text_or_of_raw_bytes(atolab, tmp_path, encoding):
    separator = " " if encoding == "utf-16-le" else "\xa0"
    (path := tmp_path / "packet").write_bytes(
        DATA.hex(" ").replace(" ", separator).encode(encoding) if encoding else DATA
    )
    outcome = atolab("decode", "SS126", path, "--json")
    assert outcome.json["value"]["NID_SP"] == 101
    assert ("raw bytes" in outcome.err) == (encoding is None)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("ss126", "03zz"), "hex digit 3: 'z'"),
        (("ss126", REQUEST.replace("0010", "OO10")), "hex digit 11: 'O'"),
        (("ss126", REQUEST[:-1]), "37 hex digits"),
        (("ss126", " "), "no data"),
        (("ss126", "absent.hex"), "absent.hex: No such file"),
        (("ss126", "\x1b[2J"), r"'\x1b'"),
        (("ss126", "0000   03 12\n0010   34"), "line 2 of the hex dump"),
        (("ss127", REQUEST), "unknown kind"),
        (("ss126", REQUEST, "--profile", "b2"), "neither built in"),
        (("ss126", REQUEST, "--port", "1"), "does not go with one packet"),
        (("etcs-message", REQUEST, "--etcs-version", "4.0"), "no version '4.0'"),
        ((__file__,), "neither pcap nor pcapng"),
    ],
)
def test_unusable_input_gets_one_message(atolab, arguments, complaint):
    outcome = atolab("decode", *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert complaint in outcome.err


def test_strict_refuses_a_spare_value_and_lenient_marks_it(atolab):
    spare = "39c06229ff8500"
    strict, lenient = (atolab("decode", "etcs-packet-track", spare, *more) for more in ((), ("--lenient",)))
    assert (strict.status, strict.out) == (1, "")
    assert "Q_DIR at bit 8: 3 is a spare value" in strict.err
    assert lenient.status == 0
    assert "!! 3 is a spare value" in lenient.out.splitlines()[2]
    assert lenient.out.splitlines()[-1].split() == ["41", "8", "T_CYCRQST", "10", "10", "s"]


def test_wrong_length_and_data_cut_short(atolab):
    wrong = atolab("decode", "etcs-packet-track", "39406429ff8500", "--json")
    assert (wrong.status, wrong.json["field"], wrong.json["offset"]) == (1, "L_PACKET", 10)
    short = atolab("decode", "ss126", REQUEST[:20], "--lenient", "--json")
    assert (short.status, short.json["value"], short.json["offset"], len(short.json["fields"])) == (1, None, 79, 4)


def test_failure_names_the_profile_that_fits(atolab, stdin):
    stdin(atolab("decode", "ss126", REQUEST, "--json").out)
    ktcs = atolab("encode", "ss126", "-", "--profile", "ktcs").out
    assert "these bytes decode under profile ktcs" in atolab("decode", "ss126", ktcs).err


def test_text_in_a_packet_cannot_steer_the_terminal(atolab, stdin):
    stdin(json.dumps({"NID_PACKET": 8, "T_TIMESTAMP": 0, "data": [{"NID_DATA_ATO": 1, "X_VALUE": "\x1b[2J\x9b"}]}))
    shown = atolab("decode", "ss130", atolab("encode", "ss130", "-").out).out
    assert r"'\x1b[2J\x9b'" in shown
    assert shown.isascii()


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ("256", "256 does not fit 8 bits"),
        ("-1", "-1 does not fit"),
        ("0x100", "256 does not fit"),
        ("2.5", "must be an integer"),
        ("soon", "must be an integer"),
    ],
)
def test_encode_refuses_a_misfit_at_its_line(atolab, tmp_path, given, complaint):
    path = tmp_path / "packet.yaml"
    path.write_text("".join(f"{key}: {raw}\n" for key, raw in {**PARAMETERS, "T_MAR": given}.items()))
    for options in ((), ("--lenient",)):
        outcome = atolab("encode", "etcs-packet-track", path, *options)
        assert (outcome.status, outcome.out) == (2, "")
        assert f"line 3, T_MAR: {complaint}" in outcome.err


def test_encode_takes_hex_numbers_but_leaves_text_alone(atolab, stdin):
    stdin(
        json.dumps({"NID_PACKET": "0b1000", "T_TIMESTAMP": "0xFF", "data": [{"NID_DATA_ATO": 1.0, "X_VALUE": "0x1"}]})
    )
    value = atolab("decode", "ss130", atolab("encode", "ss130", "-").out, "--json").json["value"]
    assert (value["T_TIMESTAMP"], value["data"][0]["X_VALUE"]) == (255, "0x1")


def test_encode_composes_accents_and_refuses_other_scripts(atolab, stdin):
    def encoded(text):
        stdin(json.dumps({"NID_PACKET": 8, "T_TIMESTAMP": 0, "data": [{"NID_DATA_ATO": 1, "X_VALUE": text}]}))
        return atolab("encode", "ss130", "-")

    assert "025afc" in encoded("Zu\u0308").out
    assert "'Ł' is not in ISO 8859-1" in encoded("Łódź").err


def test_encode_sends_a_spare_value_only_when_lenient_and_names_unsent_keys(atolab, stdin):
    text = json.dumps({**PARAMETERS, "Q_DIR": 3, "T_MARS": 1})
    stdin(text)
    assert atolab("encode", "etcs-packet-track", "-").status == 2
    stdin(text)
    outcome = atolab("encode", "etcs-packet-track", "-", "--lenient")
    assert outcome.out == "39c06229ff8500\n"
    assert outcome.err.endswith("T_MARS\n")


@pytest.mark.parametrize(
    ("command", "good"), [("decode", {"hex": "39406229ff8500"}), ("encode", {"value": PARAMETERS})]
)
def test_each_json_line_gets_one_answer(atolab, stdin, command, good):
    line = {"kind": "etcs-packet-track", "version": 2.1, "other": 1, **good}
    bad = [{}, [], {**line, "kind": 1}, {**line, "version": "9"}, {**line, "hex": "zz", "value": 1}]
    bad += [{**line, "hex": "", "value": {}}, {**line, "profile": "\0"}]
    stdin("\n".join(["{", "[" * 100_000, *map(json.dumps, [*bad, line])]))
    outcome = atolab(command, "--jsonl")
    *refusals, last = map(json.loads, outcome.out.splitlines())
    assert outcome.status == 1
    assert ["error" in refusal for refusal in refusals] == [True] * (2 + len(bad))
    assert (last["version"], "error" in last) == ("2.1", False)


def test_one_packet_loads_no_heavy_library():
    script = f"import sys, atolab.cli; atolab.cli.main(['decode', 'ss126', '{REQUEST}']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "construct" in loaded
    assert not {"dpkt", "numba", "numpy", "plotly", "pydantic", "yaml"} & set(loaded)
