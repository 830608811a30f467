"""Puts the actors of remote driving on the bench, with a mobile network between the train and the centre."""

from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from atolab.scenario.model import Scenario, TrainSetup
from atolab.scenario.remote import DisturbLink, RemoteDriving, network_address
from atolab.simulation.link_faults import FaultyLink, LinkFaults
from rail_model.actor import TMS, Actor, Address, Interface, Packet, RemoteAddresses
from remote_driving import ControlDesk, Gateway, ScriptedOperator
from remote_driving.sketch import SketchCamera, SketchScreen

if TYPE_CHECKING:
    from atolab.simulation.bench import Bench


class MobileNetwork(Actor):
    """One train's control link and picture link. Like TLS and SRTP, it lets no corrupted packet through."""

    def __init__(self, train: str, fitted: RemoteDriving, seed: int) -> None:
        super().__init__(network_address(train))
        self._seed = f"{seed}/remote/{train}"
        at = RemoteAddresses.of(train)
        self._ends = {"control": (at.gateway, at.centre), "picture": (at.camera, at.screen)}
        self._usual = self._links("control", fitted.control_link) | self._links("picture", fitted.picture_link)
        self._disturbed: dict[Address, tuple[int, FaultyLink]] = {}

    def carry(self, now_ms: int, sender: Address, packet: Packet) -> list[tuple[int, Packet]]:
        until_ms, disturbed = self._disturbed.get(sender, (0, None))
        link = disturbed if disturbed and now_ms < until_ms else self._usual[sender]
        return [(one.delay_ms, packet) for one in link.carry(now_ms, packet.data) if one.data == packet.data]

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, DisturbLink):
            until_ms = now_ms + round(1000 * payload.duration)
            for name in self._ends if payload.link == "both" else [payload.link]:
                links = self._links(name, payload.faults, f"/{now_ms}")
                self._disturbed |= {end: (until_ms, link) for end, link in links.items()}

    def wake(self, now_ms: int) -> None:
        """It has no deadlines."""

    def _links(self, name: str, faults: LinkFaults, occasion: str = "") -> dict[Address, FaultyLink]:
        return {end: FaultyLink(faults, self._seed + occasion, end) for end in self._ends[name]}


def wire_remote(bench: "Bench", setup: TrainSetup) -> None:
    """Raises `InputError` if the train has video and the extra is missing."""
    scenario, number, fitted = bench.scenario, setup.number, setup.remote
    assert fitted is not None
    engine = setup.engine or 0

    def carry(now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        network = bench.actor(network_address(sender.partition("/")[2]))
        assert isinstance(network, MobileNetwork)
        return network.carry(now_ms, sender, packet)

    bench.links[Interface.REMOTE] = bench.links[Interface.VIDEO] = carry
    for actor in (
        MobileNetwork(number, fitted, scenario.seed),
        Gateway(number, engine, fitted.limits, fitted.cameras),
        *_camera_and_screen(number, engine, fitted),
        *centre_actors(scenario, setup, Random(f"{scenario.seed}/centre/{number}").randbytes, TMS),
    ):
        bench.place(actor)


def centre_actors(
    scenario: Scenario, setup: TrainSetup, random_bytes: Callable[[int], bytes], tms: Address | None = None
) -> list[Actor]:
    """The desk, and the operator unless that is a person."""
    number, fitted = setup.number, setup.remote
    assert fitted is not None
    desk = ControlDesk(number, setup.engine or 0, fitted.limits, fitted.cameras, random_bytes, tms)
    return (
        [desk, ScriptedOperator(number, scenario.train(number), fitted.style)]
        if fitted.operator == "script"
        else [desk]
    )


def video_logs(bench: "Bench") -> Callable[[Path], None]:
    """Call it before any screen is wrapped. What it returns writes the logs into `video/TRAIN` under a folder."""
    measured = [number for number, setup in bench.scenario.setups.items() if setup.remote and setup.remote.measure]
    screens = {number: bench.actor(RemoteAddresses.of(number).screen) for number in measured}

    def write(folder: Path) -> None:
        for number, screen in screens.items():
            from atolab.video.actors import Screen  # late: it needs the extra

            assert isinstance(screen, Screen)
            screen.write_logs(folder / "video" / number)

    return write


def _camera_and_screen(number: str, engine: int, fitted: RemoteDriving) -> tuple[Actor, Actor]:
    if fitted.picture == "sketch":
        return SketchCamera(number, engine), SketchScreen(number, engine)
    from atolab.video import require

    require()
    from atolab.video.actors import CabCamera, Screen  # late: it needs the extra

    return CabCamera(number), Screen(number, RemoteAddresses.of(number).centre, measure=fitted.measure)
