"""An operator who is a script. It has the desk's display and controls, as a person would, and nothing else."""

from collections import deque

from rail_model.actor import Actor, Address, RemoteAddresses
from rail_model.train import Train
from remote_driving.actions import ClaimControl, EmergencyBrake, GiveUpControl, Permit, SetLever, SoundHorn
from remote_driving.display import DeskDisplay, Picture
from remote_driving.on_sight import OnSight, Response
from remote_driving.settings import OperatorStyle

LEVER_STEPS = 50
REPEAT_MS = 1000
"""An input that still holds is given again so often, which answers the desk's vigilance."""
_BLIND = Response(lever=-1.0, emergency=False, horn=False, has_arrived=False)


class ScriptedOperator(Actor):
    """On each permission it claims the train, drives to the next marker board and releases the train.

    Once the train has been taken from it, it waits for a new permission.
    """

    def __init__(self, number: str, train: Train, style: OperatorStyle) -> None:
        addresses = RemoteAddresses.of(number)
        super().__init__(addresses.operator)
        self._number = number
        self._desk = addresses.centre
        self._train = train
        self._style = style
        self._permission: Permit | None = None
        self._movement: OnSight | None = None
        self._pictures = deque[tuple[int, Picture]]()
        self._lever: float | None = None
        self._lever_ms = self._horn_ms = 0

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if not isinstance(payload, DeskDisplay) or payload.by_hand:
            return
        if payload.permission is not self._permission:
            self._begin(payload.permission)
        picture = self._noticed(now_ms, payload.picture)
        if self._movement and payload.has_control:
            self._act(now_ms, self._movement.respond(now_ms, picture, payload) if picture else _BLIND)

    def wake(self, now_ms: int) -> None:
        """It acts on each display."""

    def _begin(self, permission: Permit | None) -> None:
        self._permission, self._movement = permission, None
        if permission:
            self._movement = OnSight(self._train, self._style, permission.speed, permission.past)
            self.send(self._desk, ClaimControl(train=self._number))

    def _noticed(self, now_ms: int, picture: Picture | None) -> Picture | None:
        """The newest picture that has been on the screen for the reaction time."""
        pictures, due_ms = self._pictures, now_ms - 1000 * self._style.reaction
        if picture is None:
            pictures.clear()
            return None
        pictures.append((now_ms, picture))
        while len(pictures) > 1 and pictures[1][0] <= due_ms:
            pictures.popleft()
        return pictures[0][1] if pictures[0][0] <= due_ms else None

    def _act(self, now_ms: int, response: Response) -> None:
        train, lever = self._number, round(response.lever * LEVER_STEPS) / LEVER_STEPS
        if response.horn and now_ms >= self._horn_ms + REPEAT_MS:
            self._horn_ms = now_ms
            self.send(self._desk, SoundHorn(train=train))
        if response.has_arrived:
            self._movement = None
            self.send(self._desk, GiveUpControl(train=train))
        elif response.emergency:
            self._lever = None
            self.send(self._desk, EmergencyBrake(train=train))
        elif lever != self._lever or now_ms >= self._lever_ms + REPEAT_MS:
            self._lever, self._lever_ms = lever, now_ms
            self.send(self._desk, SetLever(train=train, position=lever))
