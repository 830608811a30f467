"""Remote driving between two agents, over mutual TLS on loopback."""

import asyncio

import pytest

from atolab.conformance.files import HERE
from atolab.live.remote_driving import Centre, DrivenTrain
from atolab.scenario import load_scenario
from atolab.scenario.files import as_stored
from atolab.trace import EventRecord, PacketRecord, read_trace
from protocol import decode
from tests.remote_driving.rig import REMOTE, OnBoard

EXAMPLE = HERE.parents[1] / "examples" / "remote-driving.yaml"
PACE = 5
PATIENT = {"silence": 10, "command_age": 10, "picture_age": 10}
"""A busy machine must not look like a bad link."""


def scenario():
    events = [
        {"when": {"time": "07:59:58"}, "do": {"action": "fail-etcs", "train": "12"}},
        {"when": {"time": "08:00"}, "do": {"action": "permit-remote-driving", "train": "12"}},
    ]
    setup = {"number": "12", "preparation": 3, "remote": {"limits": PATIENT}}
    return as_stored(load_scenario(HERE / "bases" / "remote.yaml").revised(trains=[setup], events=events))


async def pair(lab, train_trace=None):
    centre = await lab.agent(Centre(lab.peer("tls", 0, "remote")), scenario(), PACE)
    role = DrivenTrain(connect=lab.peer("tls", centre.port, "remote"))
    return centre, await lab.agent(role, scenario(), PACE, trace=train_trace)


@pytest.mark.asyncio
async def test_the_centre_sets_the_train_going_and_it_stops_when_the_centre_is_gone(lab):
    centre, train = await pair(lab, trace := lab.folder / "train.jsonl.gz")
    await train.log.until("moving")
    assert train.log.all("connected", party="centre")
    assert centre.log.all("connected", party="engine 1001")
    await centre.aclose()
    await train.log.until("remote_control", control="stopped")
    await train.log.until("standstill")
    await train.aclose()
    records = list(read_trace(trace))
    commands = [decode("remote", r.data) for r in records if isinstance(r, PacketRecord) and r.sender == "centre/12"]
    assert max(command["M_LEVER"] for command in commands) > 0
    assert [r.details["controller"] for r in records if isinstance(r, EventRecord) and r.kind == "control"][
        -1
    ] == "remote"


@pytest.mark.asyncio
@pytest.mark.parametrize(
    ("stem", "reason"),
    [(None, "no certificate"), ("engine-1002", "engine 1002 is no train"), ("tms", "tms is no train")],
)
async def test_only_a_certified_train_reaches_a_desk(lab, stem, reason):
    centre = await lab.agent(Centre(lab.peer("tls", 0, "remote")), scenario())
    _, writer = await asyncio.open_connection("127.0.0.1", centre.port, ssl=lab.tls(stem))
    lab.callback(writer.transport.abort)
    writer.write(REMOTE.encode(OnBoard().said))
    await centre.log.until("refused" if stem else "pairing_failed", reason=reason)
    assert not centre.current.stage.cue.is_set()


@pytest.mark.asyncio
async def test_a_train_obeys_nobody_but_a_centre(lab):
    trackside = await lab.trackside("tls")
    train = await lab.agent(DrivenTrain(connect=lab.peer("tls", trackside.port, "remote")), scenario(), PACE)
    await train.log.until("pairing_failed", reason="the peer must be centre, but its certificate says ato-ts 1.1")


@pytest.mark.parametrize("scheme", ["tcp", "udp"])
@pytest.mark.parametrize(("role", "option"), [("centre", "--listen"), ("gateway", "--connect")])
def test_a_plain_link_is_refused(atolab, role, option, scheme):
    outcome = atolab("serve", role, EXAMPLE, option, f"{scheme}://127.0.0.1:30090", "--insecure")
    assert outcome.status == 2
    assert "remote driving needs tls://" in outcome.err


def test_tls_without_identities_is_refused(atolab, tmp_path):
    peer = tmp_path / "peer.yaml"
    peer.write_text("{format: atolab-peer, version: 1, transport: tls, interfaces: [remote], check_identity: false}")
    assert "with identities checked" in atolab("serve", "centre", EXAMPLE, "--peer", peer).err


def test_certs_makes_the_centres_certificate(atolab, tmp_path):
    made = atolab("certs", tmp_path / "lab", EXAMPLE, "--json").json["certificates"]
    assert "centre.atolab" in [certificate["name"] for certificate in made]
