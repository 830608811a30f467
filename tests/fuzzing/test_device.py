"""Against our ATO-TS, with or without a planted bug, behind a plain socket on loopback."""

import json
import socket
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from atolab.live.clock import wall_ms
from protocol import PacketError, codec
from rail_model.actor import Interface, Packet

SS126 = codec("ss126")
PEER = "format: atolab-peer\nversion: 1\ntransport: tcp\nframing: length16\nlimits: {frames_per_second: 100000}\n"


class Server:
    """`bug` is given each packet and its value. It returns the bytes to pass on, or None to fall silent."""

    def __init__(self, trackside, bug):
        self.trackside, self.bug = trackside, bug
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"tcp://127.0.0.1:{self.listener.getsockname()[1]}"
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def serve(self):
        with suppress(OSError, SystemExit), self.listener:
            while True:
                connection, _ = self.listener.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with connection, connection.makefile("rb") as stream, suppress(ConnectionError):
                    self.converse(connection, stream)

    def converse(self, connection, stream):
        while length := stream.read(2):
            data = stream.read(int.from_bytes(length))
            if (data := self.bug(data, SS126.explain(data))) is None:
                stream.read()
                return
            self.trackside.receive(wall_ms(), "train", Packet(Interface.SS126, data))
            for receiver, packet in self.trackside.outbox:
                if receiver == "train":
                    answer = getattr(self.bug, "outward", bytes)(packet.data)
                    connection.sendall(len(answer).to_bytes(2) + answer)
            self.trackside.outbox.clear()

    def stop(self):
        with suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()


@pytest.fixture
def serve(histories):
    servers = []

    def start(bug):
        servers.append(Server(histories["ato-ts/1.1"].before(0), bug))
        return servers[-1].url

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def fuzz(atolab, tmp_path, monkeypatch):
    (tmp_path / "peer.yaml").write_text(PEER)
    monkeypatch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)

    def call(*arguments, timeout=30):
        return atolab("fuzz", *arguments, "--peer", tmp_path / "peer.yaml", "--timeout", timeout, "--json")

    return call


def sound(data, listing):
    return data


def takes_spare_values(data, listing):
    if listing.value and listing.problems and all("spare" in problem.cause for problem in listing.problems):
        with suppress(PacketError):
            return SS126.encode({**listing.value, **{problem.field: 0 for problem in listing.problems}})
    return data


def takes_old_packets(data, listing):
    if listing.problems:
        return data
    return SS126.encode({**listing.value, "T_Timestamp_Date": 30_000})


def drops_on_a_cut_report(data, listing):
    if data[:1] == b"\x08" and listing.value is None:
        raise ConnectionResetError
    return data


def dies_on_a_cut_report(data, listing):
    if data[:1] == b"\x08" and listing.value is None:
        raise SystemExit
    return data


def freezes_on_a_cut_report(data, listing):
    return None if data[:1] == b"\x08" and listing.value is None else data


def pads_its_report_acknowledgements(data, listing):
    return data


pads_its_report_acknowledgements.outward = lambda data: data + bytes(data[0] == 9)


def inputs_of(finding):
    return [given["hex"] for given in json.loads(Path(finding["file"]).read_text())["inputs"]]


def test_our_ato_ts_passes(serve, fuzz, tmp_path):
    outcome = fuzz("device", serve(sound), "--inputs", 240, "--out", tmp_path)
    assert (outcome.status, outcome.json["inputs"], outcome.json["findings"]) == (0, 240, [])


@pytest.mark.parametrize(
    ("bug", "failure", "words"),
    [
        (takes_spare_values, "acted-on-invalid", "is a spare value"),
        (takes_old_packets, "acted-on-invalid", "(older timestamp), yet it answers with packet 7"),
        (drops_on_a_cut_report, "crash", "the connection has ended"),
        (pads_its_report_acknowledgements, "disagreement", "1 more byte after it"),
    ],
)
def test_a_planted_bug_is_found_shrunk_and_replayed(serve, fuzz, tmp_path, bug, failure, words):
    url = serve(bug)
    outcome = fuzz("device", url, "--inputs", 1000, "--out", tmp_path)
    (finding,) = outcome.json["findings"]
    assert (outcome.status, finding["failure"], len(inputs_of(finding))) == (1, failure, 1)
    assert words in finding["detail"]
    assert "127.0.0.1" not in Path(finding["file"]).read_text()
    assert fuzz("replay", finding["file"], "--device", serve(bug)).status == 1
    assert fuzz("replay", finding["file"], "--device", serve(sound)).status == 0


def test_a_device_that_falls_silent_hangs(serve, fuzz, tmp_path, monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.shrinking.MOST_HANGS", 0)
    (finding,) = fuzz("device", serve(freezes_on_a_cut_report), "--out", tmp_path, timeout=3).json["findings"]
    assert finding["failure"] == "hang"


def test_the_case_that_killed_a_device_is_kept(serve, fuzz, tmp_path, monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.device.RETURN_FACTOR", 1)
    outcome = fuzz("device", serve(dies_on_a_cut_report), "--out", tmp_path, timeout=3)
    (finding,) = outcome.json["findings"]
    assert (outcome.status, finding["failure"]) == (1, "crash")
    assert "The campaign ends here" in outcome.err
    assert fuzz("replay", finding["file"], "--device", serve(dies_on_a_cut_report)).status == 1


def test_a_device_that_never_answers_is_unusable_input(serve, fuzz, tmp_path):
    outcome = fuzz("device", serve(lambda data, listing: None), "--out", tmp_path, timeout=0.2)
    assert (outcome.status, "does not answer a handshake request" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "required: URL"),
        (("",), "there is no default address"),
        (("tcp://",), "there is no default address"),
        (("tcp://:7914",), "there is no default address"),
        (("tcp://127.0.0.1:0", "--engine", 2**24), "--engine 16777216: "),
        (("tcp://127.0.0.1:0", "--ato-ts", "west"), "--ato-ts west: expected NID_C.NID_ATOTS"),
    ],
)
def test_nothing_is_called_without_a_clear_order(atolab, monkeypatch, arguments, words):
    monkeypatch.setattr("atolab.commands.fuzz.Device", None)
    outcome = atolab("fuzz", "device", *arguments)
    assert (outcome.status, words in outcome.err) == (2, True)
