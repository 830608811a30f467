import pytest

from atolab.simulation import runtime
from rail_model.actor import Actor, Interface, Packet


class Echo(Actor):
    """Sends to its peer at each of its times, and notes what it hears."""

    def __init__(self, address, peer, times):
        super().__init__(address)
        self.peer, self.times, self.heard = peer, list(times), []
        self.deadline_ms = self.times.pop(0) if self.times else None

    def receive(self, now_ms, sender, payload):
        self.heard.append((now_ms, sender, payload.data))

    def wake(self, now_ms):
        self.send(self.peer, Packet(Interface.RADIO, str(now_ms).encode()))
        self.deadline_ms = self.times.pop(0) if self.times else None


class Link:
    def __init__(self, *delays):
        self.delays = list(delays)

    def carry(self, now_ms, sender, receiver, packet):
        return [(delay, packet) for delay in (self.delays.pop(0) if self.delays else [0])]

    def observe(self, now_ms, sender, event):
        raise AssertionError(event)


def run(world, *actors, until_ms=10_000):
    scheduler = runtime.Runtime(world, 0)
    for actor in actors:
        scheduler.add(actor)
    scheduler.run(until_ms)


def test_packets_are_delayed_copied_or_lost_as_the_world_says():
    listener = Echo("b", "a", [])
    run(Link([250, 300], [], [0]), Echo("a", "b", [0, 100, 200, 20_000]), listener)
    assert listener.heard == [(200, "a", b"200"), (250, "a", b"0"), (300, "a", b"0")]


def test_actors_due_together_run_in_the_order_they_were_scheduled():
    listener = Echo("c", "a", [])
    run(Link(), Echo("z", "c", [50]), Echo("a", "c", [50]), listener)
    assert [sender for _, sender, _ in listener.heard] == ["z", "a"]


def test_an_actor_that_never_lets_time_pass_is_named(monkeypatch):
    monkeypatch.setattr(runtime, "MOST_WAKES_AT_ONE_TIME", 10)
    with pytest.raises(RuntimeError, match="a does not move its deadline on"):
        run(Link(), Echo("a", "b", [5] * 100))
