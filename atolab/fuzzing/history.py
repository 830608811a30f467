"""What each agent met in a real run, and the means to take it through any part of that again."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from atolab.fuzzing.cases import OutOfTime
from atolab.fuzzing.snapshots import Snapshot
from atolab.scenario.model import Scenario
from atolab.simulation import Bench
from rail_model.actor import RBC, Actor, Address, RemoteAddresses, TrainAddresses, ato_ts_address

ROLES = ("ato-ob", "ato-ts", "etcs-ob", "rbc", "gateway", "centre")
MOST_WAKES_AT_ONE_TIME = 1000


def role_of(address: Address) -> str:
    return address.partition("/")[0]


class Step(NamedTuple):
    """A delivery or, without a sender, a call of `wake`."""

    now_ms: int
    sender: Address | None = None
    payload: object = None


class Output(NamedTuple):
    """What an agent sent or, without a receiver, the event that it reported."""

    now_ms: int
    receiver: Address | None
    payload: object


class History:
    def __init__(self, actor: Actor, steps: Sequence[Step]) -> None:
        """`actor` is as it was before the first step."""
        self.address = actor.address
        self.steps = steps
        self._snapshots = {0: Snapshot(actor)}

    def before(self, index: int) -> Actor:
        """A new copy of the agent as it was before that step."""
        if index not in self._snapshots:
            start = max(known for known in self._snapshots if known < index)
            actor = self._snapshots[start].restore()
            play(actor, self.steps[start:index])
            self._snapshots[index] = Snapshot(actor)
        return self._snapshots[index].restore()


def record(scenario: Scenario) -> list[History]:
    """Run the scenario, and keep the history of every agent that takes packets."""
    bench = Bench(scenario)
    network, trains = bench.scenario.network, [TrainAddresses.of(number) for number in bench.scenario.setups]
    addresses = [address for train in trains for address in (train.ato, train.etcs)]
    for remote in (RemoteAddresses.of(setup.number) for setup in bench.scenario.trains if setup.remote):
        addresses += (remote.gateway, remote.centre)
    histories = []
    for address in [*addresses, *(ato_ts_address(network.nid_c, area.id) for area in network.ato_areas), RBC]:
        steps: list[Step] = []
        histories.append(History(bench.actor(address), steps))
        bench.place(_Recorder(bench.actor(address), steps))
    bench.run()
    return histories


def play(
    actor: Actor, steps: Sequence[Step], intruders: Mapping[int, Iterable[Step]] | None = None, idle_ms: int = 0
) -> list[Output]:
    """Take the actor through the steps and an idle time. `intruders` come after so many of the steps.

    The peers do not answer it: they do what they did in the run.
    """
    player, intruders = _Player(actor, steps[0].now_ms), intruders or {}
    for index, step in enumerate(steps):
        for intruder in intruders.get(index, ()):
            player.take(intruder)
        player.take(step)
    for intruder in intruders.get(len(steps), ()):
        player.take(intruder)
    if idle_ms:
        player.wake_before(steps[-1].now_ms + idle_ms)
    return player.outputs


class _Player:
    def __init__(self, actor: Actor, now_ms: int) -> None:
        self.outputs: list[Output] = []
        self._actor = actor
        self._now_ms = now_ms

    def take(self, step: Step) -> None:
        actor, (now_ms, sender, payload) = self._actor, step
        if now_ms > self._now_ms:
            self.wake_before(now_ms)
            self._now_ms = now_ms
        if sender is not None:
            actor.receive(now_ms, sender, payload)
        elif actor.deadline_ms is not None and actor.deadline_ms <= now_ms:
            actor.wake(now_ms)
        self._collect()

    def wake_before(self, end_ms: int) -> None:
        """A disturbed actor has deadlines that it did not have in the run."""
        actor, wakes = self._actor, 0
        while actor.deadline_ms is not None and actor.deadline_ms < end_ms:
            if actor.deadline_ms > self._now_ms:
                self._now_ms, wakes = actor.deadline_ms, 0
            if (wakes := wakes + 1) > MOST_WAKES_AT_ONE_TIME:
                raise OutOfTime("it does not move its deadline on")
            actor.wake(self._now_ms)
            self._collect()

    def _collect(self) -> None:
        actor, now_ms = self._actor, self._now_ms
        if actor.events:
            self.outputs += [Output(now_ms, None, event) for event in actor.events]
            actor.events.clear()
        if actor.outbox:
            self.outputs += [Output(now_ms, *delivery) for delivery in actor.outbox]
            actor.outbox.clear()


class _Recorder(Actor):
    """Stands in an agent's place and passes everything on."""

    def __init__(self, inner: Actor, steps: list[Step]) -> None:
        super().__init__(inner.address)
        self.outbox, self.events, self.deadline_ms = inner.outbox, inner.events, inner.deadline_ms
        self._inner = inner
        self._steps = steps

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        self._steps.append(Step(now_ms, sender, payload))
        self._inner.receive(now_ms, sender, payload)
        self.deadline_ms = self._inner.deadline_ms

    def wake(self, now_ms: int) -> None:
        self._steps.append(Step(now_ms))
        self._inner.wake(now_ms)
        self.deadline_ms = self._inner.deadline_ms
