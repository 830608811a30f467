"""Framing, peer profiles, link faults, reconnection, and the diagnosis of a pairing that fails."""

import asyncio
import socket
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atolab.errors import InputError
from atolab.live.clock import Clock
from atolab.live.identity import Party
from atolab.live.links.connection import Receiver
from atolab.live.links.dialects import Ale, Counted, Ends, Flagged, LinkError
from atolab.live.links.peers import Peer
from atolab.live.links.profiles import PeerProfile, load_peer
from atolab.live.links.sockets import Sockets
from atolab.live.roles import Trackside, Trains
from atolab.simulation.link_faults import FaultyLink, LinkFaults
from protocol import PacketError
from protocol.delimited import Delimited
from protocol.framing import PREFIXES
from tests.live.counterpart import packets
from tests.live.counterpart.ends import End
from tests.live.counterpart.links import ale_call, ale_frame, ktcs_frame
from tests.live.rig import SHORT, Events

EXAMPLES = Path(__file__).parents[2] / "examples"
TRAIN, TRACKSIDE = Party.engine(1001), Party.trackside(1, 1)
DELIMITERS = {"shared": {}, "distinct": {"start": 2, "end": 3, "escape": 16}}


def dialect(name, is_calling, write):
    ends = Ends(TRAIN, TRACKSIDE, True) if is_calling else Ends(TRACKSIDE, None, False)
    if name in DELIMITERS:
        return Flagged(PeerProfile(transport="tcp", framing="delimited", delimiters=DELIMITERS[name]), ends, write)
    return (Ale if name == "ale" else Counted)(PeerProfile(transport="tcp"), ends, write, PREFIXES[name])


@pytest.mark.parametrize("name", [*PREFIXES, *DELIMITERS])
@settings(max_examples=30)
@given(
    sent=st.lists(st.lists(st.sampled_from(b"\x00\x02\x03\x10\x5d\x5e\x7d\x7e\xff"), min_size=1).map(bytes)),
    size=st.integers(1, 200),
)
def test_frames_may_arrive_split_or_joined(name, sent, size):
    stream = bytearray()
    sender, receiver = dialect(name, True, stream.extend), dialect(name, False, lambda _: None)
    sender.start()
    for packet in sent:
        sender.send(packet)
    pieces = (bytes(stream[start : start + size]) for start in range(0, len(stream), size))
    assert [packet for piece in pieces for packet in receiver.feed(piece) if packet is not None] == sent
    assert not receiver.unfinished


def test_a_delimited_frame_is_escaped_and_checked():
    assert Delimited().frame(b"123456789") == b"\x7e123456789\xcb\xf4\x39\x26\x7e"  # the check value of CRC-32
    assert Delimited().frame(b"\x7e\x7d").startswith(b"\x7e\x7d\x5e\x7d\x5d")
    with pytest.raises(PacketError, match="CRC"):
        Delimited().unframe(b"123456780\xcb\xf4\x39\x26")
    with pytest.raises(LinkError, match="over the limit"):
        list(dialect("shared", False, None).feed(b"\x7e" + bytes(70_000)))


@pytest.mark.parametrize("example", ["peer-delimited.yaml", None])
@pytest.mark.asyncio
async def test_our_agents_pair_under_a_peer_profile(lab, example):
    profile = load_peer(EXAMPLES / example) if example else PeerProfile(transport="tcp", framing="own", layout="ktcs")
    trackside = await lab.agent(Trackside({None: Peer.at("tcp://:0", "ss126", [profile])}))
    train = await lab.agent(Trains({None: Peer.at(f"tcp://:{trackside.port}", "ss126", [profile])}), pace=20)
    await train.log.until("timing_point", name="West")


def handshake(b1):
    return packets.encode(End(None).packet(packets.HANDSHAKE, versions=[{"version": 0x0101}]), b1)


CALL = ale_frame(1, 0, ale_call(1001))


@pytest.mark.parametrize(
    ("scheme", "data", "words"),
    [
        ("tcp", CALL + ale_frame(3, 1, handshake(b1=False)), "these bytes decode under profile ktcs"),
        ("tcp", b"\x00\x10" + handshake(b1=True), "decode under profile b1 with framing length16"),
        ("tcp", Delimited().frame(handshake(b1=False)), "decode under profile ktcs with framing delimited"),
        ("tcp", handshake(b1=True), "without any framing"),
        ("tcp", b"\x16\x03\x01\x02\x00\x01\x00\x01\xfc\x03\x03", "these bytes are TLS"),
        ("tcp", b"GET /v1/trains HTTP/1.1\r\n\r\n", "these bytes are HTTP"),
        ("tcp", ale_frame(1, 0, ale_call(1001, 887 * 16384 + 123)), "calls ato-ts 887.123, but this is ato-ts 1.1"),
        ("tls", CALL, "does not speak TLS these bytes are ALE"),
        ("udp", ktcs_frame(0xFE, 1, b""), "use ktcs-udp://"),
        ("ktcs-udp", handshake(b1=True), "these bytes decode under profile b1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.asyncio
async def test_a_pairing_that_fails_at_once_is_explained(lab, scheme, data, words):
    trackside = await lab.trackside(scheme)
    with socket.socket(type=socket.SOCK_DGRAM if "udp" in scheme else socket.SOCK_STREAM) as sock:
        sock.connect(("127.0.0.1", trackside.port))
        sock.send(data)
        failure = await trackside.log.until("pairing_failed")
    assert words in f"{failure['reason']} {failure.get('finding')}"


class Collector(Receiver):
    def __init__(self):
        self.packets = asyncio.Queue()

    def received(self, connection, packet):
        self.packets.put_nowait(packet)

    async def take(self, count):
        async with asyncio.timeout(120):
            return [await self.packets.get() for _ in range(count)]


@pytest.mark.asyncio
async def test_a_caller_says_that_it_gets_no_answer(lab):
    sockets = await lab.enter_async_context(Sockets(Clock(0), log := Events(), "b1"))
    url = await sockets.listen(lab.peer("udp"), TRACKSIDE, Receiver())
    sockets.caller(lab.peer("udp", url.port, limits={"patience": 0.1}), TRAIN, TRACKSIDE, Receiver()).send(
        handshake(True)
    )
    await log.until("pairing_failed", reason="no answer within 0.1 s")


@pytest.mark.asyncio
async def test_a_caller_backs_off_and_keeps_only_its_newest_packet(lab, monkeypatch):
    sockets = await lab.enter_async_context(Sockets(Clock(0, 100), log := Events(), "b1"))
    pauses_ms, real_s = [], sockets.clock.real_s
    monkeypatch.setattr(sockets.clock, "real_s", lambda span_ms: pauses_ms.append(span_ms) or real_s(span_ms))
    with socket.socket() as placeholder:
        placeholder.bind(("127.0.0.1", 0))
        peer = lab.peer("tcp", placeholder.getsockname()[1])
        caller = sockets.caller(peer, TRAIN, TRACKSIDE, Receiver())
        caller.send(b"stale")
        caller.send(handshake(b1=True))
        await log.until("call_failed", after=5, reason="nothing listens there")
    assert pauses_ms[:6] == [500, 1000, 2000, 4000, 8000, 8000]
    await sockets.listen(peer, TRACKSIDE, collector := Collector())
    assert await collector.take(1) == [handshake(b1=True)]


@pytest.mark.parametrize(("side", "name"), [("caller", "out"), ("listener", "in")])
@pytest.mark.asyncio
async def test_a_live_link_suffers_the_faults_of_its_seed(lab, side, name):
    faults = LinkFaults(loss=0.2, duplication=0.2, corruption=0.2, reordering=0.2, delay=1, jitter=1, held_back=30)
    sent, model = [bytes([255, number]) for number in range(50)], FaultyLink(faults, 5, name)
    expected = [delivery.data for packet in sent for delivery in model.carry(0, packet)]
    assert set(sent) - set(expected)
    assert set(expected) - set(sent)

    def peer(own_side, port):
        return lab.peer("tcp", port, **({"faults": faults, "seed": 5} if own_side == side else {}))

    sockets = await lab.enter_async_context(Sockets(Clock(0, 100), log := Events(), "b1"))
    url = await sockets.listen(peer("listener", 0), TRACKSIDE, collector := Collector())
    caller = sockets.caller(peer("caller", url.port), TRAIN, TRACKSIDE, Receiver())
    caller.call()
    await log.until("connected", party="ato-ts")
    began_ms = sockets.clock.now_ms
    for packet in sent:
        caller.send(packet)
    received = await collector.take(len(expected))
    assert sorted(received) == sorted(expected)
    assert received != expected
    assert sockets.clock.now_ms - began_ms >= 30_000


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("peer-*.yaml")), ids=lambda path: path.name)
def test_each_example_names_a_peer(path):
    assert Peer.at(None, "ss126", [load_peer(path)]).url.is_loopback


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("transport: udp\nframing: ale", "line 4, framing: has no effect here"),
        ("transport: tcp\nframming: ale", "line 4, framming: unknown key; did you mean 'framing'?"),
        ("transport: tcp\nlayout: none.toml", "line 4, layout: there is no file"),
        ("transport: tls\ntls: {ca: none.pem}", "line 4, tls.ca: there is no file"),
        ("transport: tcp\nframing: delimited\ndelimiters: {escape: 0x7E}", "line 5, delimiters: the escape must"),
        ("transport: tcp\nframing: delimited\ndelimiters: {crc: {bits: 16}}", "has more than 16 bits"),
        ("transport: ktcs-udp\ninterfaces: [ss130]", "line 4, interfaces: ALE and the KTCS envelope carry ss126"),
    ],
)
def test_a_fault_in_a_peer_profile_is_named_with_its_place(tmp_path, lines, message):
    (path := tmp_path / "peer.yaml").write_text(f"format: atolab-peer\nversion: 1\n{lines}\n")
    with pytest.raises(InputError) as error:
        load_peer(path)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("ato-ts", "--listen", "127.0.0.1:5000"), "expected SCHEME://HOST:PORT"),
        (("ato-ts", "--listen", "tcp://:99999"), "out of range"),
        (("ato-ts", "--listen", "tls://:0"), "needs certificates"),
        (("ato-ts", "--listen", "7=tcp://:0"), "the line has no ATO area 7"),
        (("ato-ts", "--listen", "udp://:0", "--peer", EXAMPLES / "peer-ktcs.yaml"), "has 'transport: ktcs-udp'"),
        (("etcs-ob", "--peer", EXAMPLES / "peer-ktcs.yaml"), "no link here is left for a profile of ss126"),
        (("ato-ts", "--pace", "nan"), "pace: expected 0.1 to 100"),
        (("ato-ob", "--start", "08:00"), "the train appears 15 s before the clock starts"),
        (("ato-ob", "--train", "99"), "no train 99; the timetable has 12"),
        (("ato-ob", "--depart", "soon", "--pace", "2"), "no other start or pace"),
    ],
)
def test_serve_refuses_a_wrong_call(atolab, options, message):
    outcome = atolab("serve", options[0], SHORT, *options[1:])
    assert outcome.status == 2
    assert message in outcome.err
