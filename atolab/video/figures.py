"""How each thing in a cab view looks. The signs are plain likenesses, and follow no country's rule book."""

from typing import NamedTuple

from atolab.video.perspective import Canvas, Colour, Span, shaded
from rail_model.automation import ObjectClass
from rail_model.infrastructure import Side
from rail_model.messages.gateway import BoardInView, CrossingInView, CrossingSignal, PlatformInView, Sighting

WHITE, BLACK, RED, YELLOW = (245, 245, 240), (25, 25, 28), (215, 30, 30), (250, 210, 20)
BLUE, GREEN, ORANGE, GREY = (20, 60, 165), (20, 190, 70), (250, 120, 15), (130, 132, 135)
_SKIN, _FUR, _GLASS, _ASPHALT = (225, 180, 150), (115, 75, 40), (35, 50, 65), (72, 72, 76)
_SIGN_OFFSET_M = 2.9


class _Patch(NamedTuple):
    """A part of a figure, in shares of the figure's width and height."""

    xs: Span
    ys: Span
    colour: Colour
    is_round: bool = False


def _pair(left: Span, ys: Span, colour: Colour, is_round: bool = False) -> tuple[_Patch, _Patch]:
    return _Patch(left, ys, colour, is_round), _Patch((1 - left[1], 1 - left[0]), ys, colour, is_round)


_BODIES = {
    ObjectClass.CAR: (170, 35, 35),
    ObjectClass.TRAIN: (200, 50, 40),
    ObjectClass.DEBRIS: (85, 65, 45),
    ObjectClass.UNKNOWN: (90, 80, 110),
}
_PATCHES: dict[ObjectClass, tuple[_Patch, ...]] = {
    ObjectClass.PERSON: (
        *_pair((0.18, 0.46), (0, 0.5), (35, 45, 85)),
        _Patch((0.15, 0.85), (0.47, 0.85), ORANGE),
        *_pair((0, 0.15), (0.45, 0.83), shaded(ORANGE, 0.2)),
        _Patch((0.3, 0.7), (0.85, 1), _SKIN, True),
    ),
    ObjectClass.ANIMAL: (
        *_pair((0.14, 0.2), (0, 0.5), shaded(_FUR, 0.3)),
        *_pair((0.27, 0.33), (0, 0.5), shaded(_FUR, 0.3)),
        _Patch((0.08, 0.92), (0.38, 0.76), _FUR, True),
        _Patch((0.74, 0.88), (0.6, 0.9), _FUR),
        _Patch((0.72, 1), (0.8, 1), _FUR, True),
    ),
    ObjectClass.CAR: (
        _Patch((0.1, 0.9), (0.6, 0.93), _GLASS),
        *_pair((0.04, 0.26), (-0.05, 0.28), BLACK, True),
        *_pair((0.04, 0.2), (0.4, 0.5), WHITE),
    ),
    ObjectClass.TRAIN: (
        _Patch((0, 1), (0, 0.17), BLACK),
        _Patch((0.1, 0.9), (0.55, 0.85), _GLASS),
        _Patch((0, 1), (0.42, 0.48), WHITE),
        *_pair((0.12, 0.24), (0.26, 0.35), YELLOW, True),
    ),
    ObjectClass.FIRE: (
        *_pair((0, 0.5), (0, 0.65), RED, True),
        _Patch((0.25, 0.75), (0, 1), ORANGE, True),
        _Patch((0.37, 0.63), (0, 0.55), YELLOW, True),
    ),
    ObjectClass.SMOKE: (
        _Patch((0.3, 0.65), (0, 0.4), shaded(GREY, 0.35), True),
        _Patch((0.1, 0.8), (0.2, 0.75), shaded(GREY, 0.15), True),
        *_pair((0, 0.65), (0.5, 1), GREY, True),
    ),
}
_FLAGS = {CrossingSignal.FLAG_STOP: RED, CrossingSignal.FLAG_PROCEED: GREEN}


def draw_object(canvas: Canvas, thing: Sighting) -> None:
    xs = thing.offset - thing.width / 2, thing.offset + thing.width / 2
    zs = thing.distance, thing.distance + thing.length
    if body := _BODIES.get(thing.kind):
        canvas.block(xs, (0, thing.height), zs, body)
    if thing.kind in (ObjectClass.TRAIN, ObjectClass.CAR) and xs[0] * xs[1] > 0:
        canvas.wall(min(xs, key=abs), (0.58 * thing.height, 0.83 * thing.height), zs, _GLASS)
    _draw_patches(canvas, thing.kind, xs, thing.height, thing.distance)


def draw_board(canvas: Canvas, board: BoardInView) -> None:
    """A yellow arrow on blue points at the track that it is for."""
    x, z = _SIGN_OFFSET_M, board.distance
    _draw_post(canvas, x, 2.4, z)
    canvas.plate((x - 0.5, x + 0.5), (2.3, 3.3), z, BLUE)
    arrow = (-0.45, 0), (0, 0.42), (0, 0.17), (0.42, 0.17), (0.42, -0.17), (0, -0.17), (0, -0.42)
    canvas.face([(x + right, 2.8 + up) for right, up in arrow], z, YELLOW)
    canvas.plate((x - 0.5, x + 0.5), (1.85, 2.25), z, WHITE)
    canvas.write(board.id[:12], x, 2.05, z, min(0.3, 1.6 / max(len(board.id[:12]), 1)))


def draw_platform(canvas: Canvas, platform: PlatformInView) -> None:
    zs = platform.distance, platform.distance + platform.length
    for side, sign in ((Side.LEFT, -1), (Side.RIGHT, 1)):
        if platform.side in (side, Side.BOTH):
            canvas.block((1.7 * sign, 5.2 * sign), (0, 0.55), zs, (160, 158, 152))
            canvas.floor((2.2 * sign, 2.35 * sign), zs, YELLOW, 0.55)


def draw_road(canvas: Canvas, crossing: CrossingInView) -> None:
    canvas.floor((-300, 300), (crossing.distance, crossing.distance + crossing.length), _ASPHALT)


def draw_crossing_signs(canvas: Canvas, crossing: CrossingInView) -> None:
    x, z = _SIGN_OFFSET_M, crossing.distance
    _draw_post(canvas, -x, 2.9, z)
    for rise in (-0.4, 0.4):
        bar = (-0.6, -rise - 0.1), (0.6, rise - 0.1), (0.6, rise + 0.1), (-0.6, -rise + 0.1)
        canvas.face([(right - x, 2.7 + up) for right, up in bar], z, RED if rise < 0 else WHITE)
    if flag := _FLAGS.get(crossing.signal):
        _draw_patches(canvas, ObjectClass.PERSON, (x, x + 0.6), 1.8, z)
        _draw_post(canvas, x, 2.4, z)
        canvas.plate((x - 0.8, x), (1.8, 2.4), z, flag)
    elif crossing.signal is not CrossingSignal.NONE:
        _draw_post(canvas, x, 2.4, z)
        canvas.plate((x - 0.6, x + 0.6), (2.3, 3.0), z, BLACK)
        for lamp in (x - 0.52, x + 0.06):
            lit = crossing.signal is CrossingSignal.LIGHTS_ON
            canvas.oval((lamp, lamp + 0.46), (2.42, 2.88), z, (255, 40, 30) if lit else (60, 55, 55))


def _draw_post(canvas: Canvas, x: float, height: float, z: float) -> None:
    canvas.plate((x - 0.04, x + 0.04), (0, height), z, GREY)


def _draw_patches(canvas: Canvas, kind: ObjectClass, xs: Span, height: float, z: float) -> None:
    left, width = xs[0], xs[1] - xs[0]
    for (start, end), (bottom, top), colour, is_round in _PATCHES.get(kind, ()):
        paint = canvas.oval if is_round else canvas.plate
        paint((left + start * width, left + end * width), (bottom * height, top * height), z, colour)
