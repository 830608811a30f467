"""The whole trackside under three trains that lose their radio and their integrity at random."""

from itertools import pairwise
from random import Random

import pytest

from rail_model.messages.trackside import RestartDetection
from tests.htd.test_rbc import Rig

SPEED, STEP_S, LAST_MARKER = 20, 4, 5000


def play(seed):
    timers = {"mute": 12, "disconnect_propagation": 20, "integrity_loss_propagation": 40}
    random, rig = Random(seed), Rig(timers=timers, ttd_borders=[{"position": at} for at in (2000, 4000, 4800)])
    cabs, silent_until, entered = [], {}, 0
    for step in range(900):
        if entered < 3 and all(cab.front > 1200 for cab in cabs):
            entered += 1
            cabs.append(cab := rig.train(900, str(entered)))
            cab.mute = cab.deaf = lambda cab=cab: rig.now_ms < silent_until.get(cab, 0)
        if step < 100 and random.random() < 0.003:
            rig.tell(RestartDetection(), "scenario")
        for cab in cabs:
            if step < 100 and (chance := random.random()) < 0.04:
                if chance < 0.02:
                    silent_until[cab] = rig.now_ms + random.randint(5, 50) * 1000
                else:
                    cab.integrity = random.choice((0, 1, 1, 3))
            rig.set_way(cab, min(cab.front + 1000, LAST_MARKER))
            goal = min(cab.front + SPEED * STEP_S, (cab.end or 0) - 10)
            cab.step(max(goal, cab.front), SPEED if goal > cab.front else 0)
            cab.report()
        for ahead, behind in pairwise(cabs):
            assert max(behind.front, behind.danger_point or 0) <= ahead.front - ahead.length
        if cabs and cabs[0].front >= LAST_MARKER - 10 and not cabs[0].mute():
            cabs[0].speed = 0
            cabs[0].end_mission()
            rig.cover(cabs.pop(0).address, [])
        if entered == 3 and not cabs:
            return
        rig.wait(STEP_S)
    pytest.fail(f"stuck at {[(cab.front, cab.end) for cab in cabs]}: {rig.reported('authority_limited')[-2:]}")


@pytest.mark.parametrize("seed", range(4))
def test_no_authority_reaches_the_train_ahead_and_all_get_through(seed):
    play(seed)
