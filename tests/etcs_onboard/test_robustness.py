"""Whatever legal traffic comes in whatever order, the on-board goes on and sends only packets that decode."""

from random import Random

import pytest

from protocol.sampling import random_value
from rail_model.brake_data import LambdaBrakes
from rail_model.messages.driver import Button, EnterData
from rail_model.messages.vehicle import CabStatus
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import BRAKES, RADIO, SS130, TELEGRAM, Rig

MESSAGES = (2, 3, 3, 3, 6, 9, 15, 16, 18, 18, 24, 24, 24, 24, 33, 34, 41, 45)


def near(value, random):
    """Make the random distances short enough to be met, and the packets valid for this train."""
    if isinstance(value, list):
        return [near(item, random) for item in value]
    if not isinstance(value, dict):
        return value
    changed = {key: near(item, random) for key, item in value.items()}
    for key in changed:
        if key == "Q_DIR":
            changed[key] = 1
        elif key.startswith(("D_", "L_")) and key != "L_NVKRINT" and random.random() < 0.9:
            changed[key] = random.choice([0, 1, random.randrange(100), random.randrange(2000)])
    return changed


def once_each(packets):
    return list({packet["NID_PACKET"]: packet for packet in packets}.values())


def disturb(rig, random):
    match random.randrange(10):
        case 0 | 1 | 2:
            message = near(random_value(RADIO, random, number=random.choice(MESSAGES)), random)
            own = {key: message[key] for key in message.keys() - {"NID_MESSAGE", "T_TRAIN", "NID_LRBG", "packets"}}
            rig.radio(message["NID_MESSAGE"], *once_each(message["packets"]), **own)
        case 3:
            packets = near(random_value(TELEGRAM, random, number=48, longest=2)["packets"], random)
            packets = [packet for packet in once_each(packets) if packet["NID_PACKET"]]
            rig.lay_group(random.randrange(2, 6), rig.front, *packets, Q_LINK=random.randrange(2))
        case 4:
            rig.press(random.choice([*Button, *[Button.ACKNOWLEDGE] * 8]))
        case 5:
            packet = random_value(SS130, random, number=random.randrange(5))
            rig.from_ato(packet.pop("NID_PACKET"), **{**packet, "T_TIMESTAMP": rig.now_ms % 1000_000})
        case 6:
            for active in False, True:
                rig.give(CabStatus(active, direction_controller=1))
            rig.radio(39)
            rig.give(EnterData("Driver", "1"))
            rig.answer_call()
            rig.authorise(9000)
        case 7:
            rig.authorise(random.randrange(300, 9000), svl=random.randrange(100), release=p.ON_BOARD)
        case _:
            rig.wait(random.choice([0.1, 1, 3]), kmh=random.choice([0, 0, 0, -3, 15, 60, 130]))


def disturbed_run(seed):
    random = Random(seed)
    rig = Rig(brakes=random.choice([BRAKES, LambdaBrakes(brake_percentage=60)]), tolerance=0.02).start().engage()
    for _ in range(80):
        disturb(rig, random)
        rig.step()
        assert rig.commands.emergency_brake or rig.mode != "TR"
        assert rig.commands.automatic_driving is (rig.mode == "AD")
        assert rig.display.authority_distance is not None or rig.mode not in ("FS", "AD", "OS")
    return rig


@pytest.mark.parametrize("seed", range(12))
def test_random_traffic(seed):
    assert len(disturbed_run(seed).reported("etcs_mode")) > 3
