"""A camera and a screen without pixels: what is in view crosses the link as a list. They need no extra."""

from protocol import Value
from protocol.remote import PacketNumber, PictureState, Signal
from protocol.remote import variables as v
from rail_model.actor import Actor, Address, Packet, RemoteAddresses
from rail_model.messages.gateway import CabView
from rail_model.messages.video import StartVideo, StopVideo
from remote_driving.display import Board, Crossing, Scene, Shown, Thing
from remote_driving.link import LinkEnd

FROZEN_MS = 500
_MOST_ENTRIES = v.N_ITER.highest


class SketchCamera(Actor):
    def __init__(self, train: str, engine: int) -> None:
        addresses = RemoteAddresses.of(train)
        super().__init__(addresses.camera)
        self._link = LinkEnd(self, addresses.screen, engine)
        self._is_on = False

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, StartVideo | StopVideo):
            self._is_on = isinstance(payload, StartVideo)
        elif isinstance(payload, CabView) and self._is_on:
            self._link.send(now_ms, PacketNumber.SKETCH, **_to_wire(Scene.of(payload)))

    def wake(self, now_ms: int) -> None:
        """It draws whenever the vehicle tells what is in view."""


class SketchScreen(Actor):
    def __init__(self, train: str, engine: int) -> None:
        addresses = RemoteAddresses.of(train)
        super().__init__(addresses.screen)
        self._centre = addresses.centre
        self._link = LinkEnd(self, addresses.camera, engine, FROZEN_MS)
        self._is_on = False
        self._captured_ms = 0

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, StartVideo | StopVideo):
            self._is_on, self.deadline_ms = isinstance(payload, StartVideo), None
        elif isinstance(payload, Packet) and self._is_on:
            sketch = self._link.read(sender, payload, PacketNumber.SKETCH)
            if sketch is not None and self._link.admit(now_ms, sketch):
                self._captured_ms, self.deadline_ms = sketch["T_TIMESTAMP"], now_ms + FROZEN_MS
                self.send(self._centre, Shown(PictureState.GOOD, self._captured_ms, _from_wire(sketch)))

    def wake(self, now_ms: int) -> None:
        self.deadline_ms = None
        self.send(self._centre, Shown(PictureState.FROZEN, self._captured_ms))


def _to_wire(scene: Scene) -> Value:
    """Where a list is too long for the packet, the view ends at the first entry that is left out."""
    lists = (scene.things, scene.boards, scene.crossings)
    left_out = (entries[_MOST_ENTRIES].distance for entries in lists if len(entries) > _MOST_ENTRIES)
    return {
        "D_VISIBILITY": v.D_VISIBILITY.from_si(min([scene.visibility, *left_out]), int, clamp=True),
        "objects": [
            {
                "D_AHEAD": v.D_AHEAD.from_si(thing.distance),
                "D_OFFSET": v.D_OFFSET.from_si(thing.offset, clamp=True),
                "L_WIDTH": v.L_WIDTH.from_si(thing.width),
                "V_ACROSS": v.V_ACROSS.from_si(thing.across),
            }
            for thing in scene.things[:_MOST_ENTRIES]
        ],
        "boards": [
            {"D_AHEAD": v.D_AHEAD.from_si(board.distance), "X_BOARD": board.name.encode().decode("latin-1")}
            for board in scene.boards[:_MOST_ENTRIES]
        ],
        "crossings": [
            {
                "D_AHEAD": v.D_AHEAD.from_si(crossing.distance, clamp=True),
                "L_CROSSING": v.L_CROSSING.from_si(crossing.length, clamp=True),
                "M_SIGNAL": crossing.signal,
            }
            for crossing in scene.crossings[:_MOST_ENTRIES]
        ],
    }


def _from_wire(sketch: Value) -> Scene:
    of_a_thing = (v.D_AHEAD, v.D_OFFSET, v.L_WIDTH, v.V_ACROSS)
    return Scene(
        v.D_VISIBILITY.to_si(sketch["D_VISIBILITY"]),
        tuple(Thing(*(part.to_si(thing[part.name]) for part in of_a_thing)) for thing in sketch["objects"]),
        tuple(
            Board(v.D_AHEAD.to_si(board["D_AHEAD"]), board["X_BOARD"].encode("latin-1").decode(errors="replace"))
            for board in sketch["boards"]
        ),
        tuple(
            Crossing(v.D_AHEAD.to_si(lx["D_AHEAD"]), v.L_CROSSING.to_si(lx["L_CROSSING"]), Signal(lx["M_SIGNAL"]))
            for lx in sketch["crossings"]
        ),
    )
