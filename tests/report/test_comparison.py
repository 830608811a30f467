from atolab.report import Selection
from atolab.report.page import Report
from atolab.trace import read_trace
from protocol import codec
from tests.report.conftest import write_trace


def changed(line, **fields):
    packets = codec(line["kind"])
    return line | {"hex": packets.encode(packets.decode(bytes.fromhex(line["hex"])) | fields).hex()}


def compare(tmp_path, a, b):
    traces = (read_trace(write_trace(tmp_path / name, lines)) for name, lines in (("a", a), ("b", b)))
    return Report(next(traces), Selection(), next(traces)).comparison


def told(differences):
    return [(found.subject, found.a.says, found.b.says, found.b.time_ms) for found in differences]


def test_a_recording_of_the_same_journey_differs_in_nothing_that_both_hold(run, radio_only, atolab, tmp_path):
    result = atolab("report", run, "--compare", radio_only, "--out", tmp_path / "page.html", "--json")
    comparison = result.json["comparison"]
    assert (result.status, comparison["shift_ms"], comparison["states"], comparison["messages"]) == (0, -7000, [], [])
    assert comparison["compared"] == {"states": 0, "messages": 10}
    assert comparison["remarks"] == [
        "The order of ATO states is not compared: A tells it by SUBSET-139 packets and B by ATO status reports.",
        "Interfaces only in A, and so not compared: etcs-message, etcs-telegram, ss130, ss139.",
    ]


def test_the_first_differences_are_named_and_clocks_are_none(lines, tmp_path):
    def of_the_device(line):
        number = line.get("kind"), line.get("hex", "")[:2]
        if number == ("ss139", "1f") and line["t"] >= 10_000:
            return changed(line, M_ATO_State=7)
        if number == ("ss126", "01"):
            return changed(line, NID_ATOTS=9)
        return changed(line, T_Timestamp_Seconds=5, N_Packet_Counter=99) if number[0] == "ss126" else line

    ours = [line for line in lines if line.get("t", 0) < 15_000]
    comparison = compare(tmp_path, ours, [of_the_device(line) for line in ours])
    assert told(comparison.states) == [("ATO state", "nothing more", "FA", 10_000)]
    assert told(comparison.messages) == [
        ("Handshake Acknowledgement (ato-ts to ato-ob)", "NID_ATOTS 1", "NID_ATOTS 9", 1900),
        ("ATO to train (ato-ob to train)", "nothing more", "M_ATO_State FA", 10_000),
    ]


def test_a_packet_that_one_run_never_sends(lines, tmp_path):
    radio = [lines[0], *(line for line in lines if line.get("kind") == "ss126")]
    comparison = compare(tmp_path, radio, [line for line in radio if not line.get("hex", "").startswith("0b")])
    assert told(comparison.messages) == [("Session Termination (ato-ob to ato-ts)", "sent", "nothing more", None)]


def test_the_widest_gap_in_speed_is_found(lines, tmp_path):
    ours = [line for line in lines if "hex" not in line]
    place, motion = next((n, x) for n, x in enumerate(ours) if x.get("event") == "motion" and x["t"] >= 90_000)
    slower = motion | {"details": motion["details"] | {"speed": motion["details"]["speed"] - 2}}
    gap, position = compare(tmp_path, ours, [*ours[:place], slower, *ours[place + 1 :]]).widest_speed_gap("12")
    assert (round(gap, 3), position) == (-2, motion["details"]["position"])
