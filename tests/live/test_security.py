"""Each bad client is refused, says why in the log, and leaves a good train's session alone."""

import asyncio
import socket
import ssl
import stat

import pytest

from atolab.live.roles import Etcs, Trains
from tests.live.counterpart import packets
from tests.live.counterpart.links import Ktcs, ale_call, ale_frame, ktcs_frame
from tests.live.rig import SHORT, with_second_train


async def good_train(lab, trackside, **tls):
    train = await lab.train(trackside.port, **tls)
    await asyncio.to_thread(train.shake_hands)
    return train


async def assert_unharmed(trackside, train):
    await asyncio.to_thread(train.report)
    assert not trackside.log.all("session_closed", train="12")


@pytest.mark.parametrize(
    ("stem", "reason"),
    [
        ("expired", "certificate has expired"),
        ("foreign/engine", "certificate is refused: unable to get local issuer"),
        (None, "has shown no certificate"),
        ("api", "names no engine"),
        ("engine-1001", "must be engine 1001, but its connect request says engine 1002"),
        ("ato-ts-1.1", "must be ato-ts 1.1, but its connect request says engine 1002"),
    ],
)
@pytest.mark.asyncio
async def test_a_wrong_certificate_is_refused(lab, stem, reason):
    trackside = await lab.trackside("tls", with_second_train())
    train = await good_train(lab, trackside, tls=lab.tls("engine-1001"))
    with pytest.raises((OSError, EOFError)):
        await lab.train(trackside.port, engine=1002, tls=lab.tls(stem))
    await trackside.log.until("pairing_failed", reason=reason)
    await assert_unharmed(trackside, train)


@pytest.mark.parametrize(
    ("number", "body"),
    [
        (packets.HANDSHAKE, {"versions": [{"version": 0x0101}]}),
        (packets.REPORT, {"indicators": 1 << 8, "driver": ord("A") << 120}),
    ],
    ids=["standard", "with our extension"],
)
@pytest.mark.asyncio
async def test_a_certified_train_cannot_send_the_packets_of_another(lab, number, body):
    trackside = await lab.trackside("tls", with_second_train())
    train = await good_train(lab, trackside, tls=lab.tls("engine-1001"))
    other = await lab.train(trackside.port, engine=1002, tls=lab.tls("engine-1002"))
    other.header |= {"engine": 1001, "seconds": 40_000}
    other.send(number, **body)
    await trackside.log.until("pairing_failed", reason="must be engine 1002, but its packet says engine 1001")
    await assert_unharmed(trackside, train)


@pytest.mark.parametrize(
    ("stem", "reason"),
    [("engine-1002", "must be ato-ts 1.1, but its certificate says engine 1002"), ("expired", "expired")],
)
@pytest.mark.asyncio
async def test_a_train_refuses_a_false_trackside(lab, certificates, stem, reason):
    files = {"certificate": certificates / f"{stem}.pem", "key": certificates / f"{stem}.key"}
    trackside = await lab.trackside("tls", tls=files)
    train = await lab.agent(Trains({None: lab.peer("tls", trackside.port)}), pace=10)
    await train.log.until("pairing_failed", reason=reason)
    assert not trackside.log.all("connected")


@pytest.mark.asyncio
async def test_an_etcs_takes_only_the_onboard_of_its_own_engine(lab):
    etcs = await lab.agent(Etcs(etcs=lab.peer("tls", 0, "ss130"), vehicle=lab.peer("tls", 0, "ss139")))
    _, writer = await asyncio.open_connection("127.0.0.1", etcs.port, ssl=lab.tls("engine-1002"))
    lab.callback(writer.transport.abort)
    await etcs.log.until("pairing_failed", reason="must be engine 1001, but its certificate says engine 1002")


@pytest.mark.asyncio
async def test_old_tls_needs_a_setting(lab):
    context = lab.tls("engine-1001")
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    strict, lenient = await lab.trackside("tls"), await lab.trackside("tls", tls={"minimum_version": 1.2})
    with pytest.raises(ssl.SSLError):
        await lab.train(strict.port, tls=context)
    await strict.log.until("pairing_failed", reason="minimum_version")
    await assert_unharmed(lenient, await good_train(lab, lenient, tls=context))


@pytest.mark.asyncio
async def test_replayed_packets_are_ignored(lab):
    trackside = await lab.trackside()
    train = await lab.train(trackside.port)
    sent, send = [], train.link.send
    train.link.send = lambda packet: (sent.append(packet), send(packet))
    await asyncio.to_thread(lambda: (train.shake_hands(), train.report(), train.report()))
    handshake, old_report, last_report = (packet for packet in sent if packet[0] != packets.JP_ACK)

    send(old_report)
    await trackside.log.until("bad_packet", reason="timestamp is older")
    send(last_report)
    await trackside.log.until("bad_packet", reason="packet 8: its counter is 2")
    eavesdropper = await lab.train(trackside.port)
    eavesdropper.link.send(handshake)
    await trackside.log.until("bad_packet", reason="packet 0: its counter is 1")
    eavesdropper.link.send(last_report)
    await trackside.log.until("bad_packet", reason="from another address")
    eavesdropper.link.sock.sendall(ale_frame(3, 1, handshake))
    await trackside.log.until("refused", reason="ALE frame 1 came where 3 was due")
    await assert_unharmed(trackside, train)
    assert len(trackside.current.stage.traffic.trains["12"].reports) == 3


CALL = ale_frame(1, 0, ale_call(1002))


@pytest.mark.parametrize(
    ("limits", "data", "reason"),
    [
        (
            {"frame_bytes": 500},
            CALL + ale_frame(3, 1, bytes(600))[:10],
            "a frame of 610 bytes is over the limit of 500",
        ),
        ({"patience": 1}, b"", "has not opened the connection within 1 s"),
        ({"patience": 1}, CALL + ale_frame(3, 1, bytes(20))[:15], "has not finished a frame within 1 s"),
        ({"frames_per_second": 4}, CALL + b"".join(ale_frame(3, n, b"?") for n in range(1, 99)), "more than 4 frames"),
    ],
    ids=["oversized", "silent", "slow", "flooding"],
)
@pytest.mark.asyncio
async def test_a_client_beyond_the_limits_is_disconnected(lab, limits, data, reason):
    trackside = await lab.trackside(limits=limits)
    train = await good_train(lab, trackside)
    reader, writer = await lab.stream(trackside.port)
    writer.write(data)
    await asyncio.wait_for(reader.read(), 120)
    assert trackside.log.all("pairing_failed", reason=reason) or trackside.log.all("refused", reason=reason)
    await assert_unharmed(trackside, train)


@pytest.mark.asyncio
async def test_a_client_that_does_not_read_is_disconnected(lab):
    trackside = await lab.trackside(
        scenario=with_second_train(), limits={"unsent_bytes": 1024, "frames_per_second": 1e5}
    )
    train, deaf = await good_train(lab, trackside), await lab.train(trackside.port, number="13", engine=1002)
    await asyncio.to_thread(deaf.shake_hands)
    request = packets.encode(deaf.packet(packets.SP_REQUEST, segments=[{"country": 1, "id": 1}] * 31), b1=True)
    for count in range(2000):
        if trackside.log.all("refused"):
            break
        deaf.link.send(request[:12] + bytes([count % 256]) + request[13:])
        await asyncio.sleep(0)
    await trackside.log.until("refused", reason="does not read")
    await assert_unharmed(trackside, train)


@pytest.mark.asyncio
async def test_idle_connections_give_way_to_trains_but_trains_do_not(lab):
    trackside = await lab.trackside(scenario=with_second_train(), limits={"connections": 2, "patience": 600})
    train = await good_train(lab, trackside)
    await lab.stream(trackside.port)
    second = await lab.train(trackside.port, number="13", engine=1002)
    await asyncio.to_thread(second.shake_hands)
    await trackside.log.until("pairing_failed", reason="its place is needed")
    await lab.stream(trackside.port)
    await trackside.log.until("refused", reason="2 connections are open")
    await assert_unharmed(trackside, train)
    await assert_unharmed(trackside, second)


@pytest.mark.asyncio
async def test_a_flood_of_calls_is_turned_away(lab):
    trackside = await lab.trackside(limits={"calls_per_second": 0.4})
    train = await good_train(lab, trackside)
    for _ in range(20):
        await lab.stream(trackside.port)
    await trackside.log.until("refused", reason="more than 0.4 calls a second")
    await assert_unharmed(trackside, train)


@pytest.mark.asyncio
async def test_bad_and_flooding_datagrams_leave_a_ktcs_session_alone(lab):
    trackside = await lab.trackside("ktcs-udp", limits={"frames_per_second": 4})
    train, other = await good_train(lab, trackside, kind=Ktcs), await lab.train(trackside.port, Ktcs, engine=1002)
    train.link.sock.send(ktcs_frame(0xFE, 9, b"")[:-2] + b"\0\3")
    await trackside.log.until("frame_ignored", reason="CRC32")
    train.link.put(0x02, bytes(5))
    await trackside.log.until("frame_ignored", reason="0 is not that of this connection")
    for _ in range(60):
        other.link.put(0xFE, b"")
    await trackside.log.until("frame_ignored", reason="more than 4 frames", party="engine 1002")
    await assert_unharmed(trackside, train)


@pytest.mark.parametrize(
    "arguments",
    [
        ("serve", "ato-ts", SHORT, "--listen", "tcp://0.0.0.0:7914"),
        ("serve", "ato-ts", SHORT, "--listen", "ktcs-udp://[::]"),
        ("serve", "ato-ob", SHORT, "--connect", "tcp://192.0.2.1"),
        ("serve", "ato-ob", SHORT, "--connect", "tcp://localhost.invalid"),
        ("serve", "etcs-ob", SHORT, "--vehicle", "udp://0.0.0.0"),
        ("serve", "tms", SHORT, "--api", "http://0.0.0.0"),
        ("serve", "tms", SHORT, "--listen", "tcp://0.0.0.0"),
        ("proxy", "never.pcapng", "--listen", "tcp://:0", "--connect", "tcp://192.0.2.1"),
    ],
)
def test_plain_traffic_beyond_loopback_is_refused_before_any_socket_opens(atolab, monkeypatch, tmp_path, arguments):
    def forbidden(*_, **__):
        raise AssertionError("the network was touched")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(socket.socket, "__init__", forbidden)
    monkeypatch.setattr(socket, "getaddrinfo", forbidden)
    outcome = atolab(*arguments)
    assert outcome.status == 2
    assert "an address other than loopback needs" in outcome.err
    assert not list(tmp_path.iterdir())


def test_certs_keeps_keys_private_and_never_overwrites(atolab, tmp_path):
    folder = tmp_path / "lab"
    first = atolab("certs", folder, SHORT, "--json").json["certificates"]
    assert [entry["name"] for entry in first[:2]] == ["id0003e9.ty09.ertms", "id004001.ty08.cc001.ertms"]
    assert {stat.S_IMODE(key.stat().st_mode) for key in folder.glob("*.key")} == {0o600}
    before = {path: path.read_bytes() for path in folder.iterdir()}

    second = atolab("certs", folder, "--ato-ts", "12.4387", "--engine", 1001, "--json").json["certificates"]
    assert [(entry["name"], entry["state"]) for entry in second[:2]] == [
        ("id0003e9.ty09.ertms", "kept"),
        ("id031123.ty08.cc00c.ertms", "new"),  # the example of SUBSET-037-3 6.4.3.2.3
    ]
    assert before == {path: path.read_bytes() for path in before}


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (("--engine", 2**24), "--engine: expected 0 to 16777215"),
        (("--ato-ts", "1024.1"), "--ato-ts: expected NID_C.NID_ATOTS"),
        (("--host", "id0003e9.ty09.ertms"), "--host: expected the DNS name"),
        (("--days", 0), "--days: expected 1 to"),
    ],
)
def test_certs_refuses_what_it_cannot_certify(atolab, tmp_path, option, message):
    outcome = atolab("certs", tmp_path / "lab", SHORT, *option)
    assert (outcome.status, (tmp_path / "lab").exists()) == (2, False)
    assert message in outcome.err
