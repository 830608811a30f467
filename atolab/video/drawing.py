"""Draws the view from the cab. Trees and the texture of the ground are scenery, fixed to the running position."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from random import Random
from typing import NamedTuple

from PIL import Image

from atolab.video import figures
from atolab.video.perspective import HORIZON_M, Canvas, mix, shaded
from rail_model.messages.gateway import CabView
from rail_model.messages.video import CameraSettings

_SKY, _GRASS, _BALLAST = (95, 150, 220), (98, 132, 66), (138, 130, 120)
_SLEEPER, _RAIL, _TRUNK, _LEAVES = (82, 68, 56), (205, 205, 212), (70, 52, 36), (58, 108, 52)
_SLEEPER_SPACING_M, _TUFT_SPACING_M, _TREE_SPACING_M = 0.6, 1.0, 17.0
_TREES_UP_TO_M = 500.0


class _Chance(NamedTuple):
    """What makes one piece of scenery unlike the next."""

    side: int
    offset: float
    size: float
    darkness: float


def _draw_lot(random: Random) -> _Chance:
    return _Chance(random.choice((-1, 1)), random.random(), random.random(), random.randrange(5) / 4)


_CHANCES = [_draw_lot(Random(seed)) for seed in range(499)]


def draw(view: CabView, settings: CameraSettings) -> Image.Image:
    """The picture has the camera's size, or a multiple of it."""
    canvas = Canvas(settings, view.visibility, _backdrop(settings, view.visibility))
    _draw_ground(canvas, view.front)
    for crossing in view.crossings:
        figures.draw_road(canvas, crossing)
    for x in (-0.75, 0.75):
        canvas.floor((x - 0.036, x + 0.036), (0, HORIZON_M), _RAIL)
    for platform in reversed(view.platforms):
        figures.draw_platform(canvas, platform)
    for _, paint in sorted(_upright_things(canvas, view), key=lambda thing: -thing[0]):
        paint()
    return canvas.image


def advanced(view: CabView, time_ms: int) -> CabView:
    """The view a moment later, if everything keeps its speed. A camera may be quicker than the vehicle's cycle."""
    elapsed = (time_ms - view.time_ms) / 1000
    run = view.speed * elapsed
    return replace(
        view,
        time_ms=time_ms,
        front=view.front + run,
        objects=tuple(
            replace(it, distance=it.distance - run + it.along * elapsed, offset=it.offset + it.across * elapsed)
            for it in view.objects
        ),
        boards=tuple(replace(it, distance=it.distance - run) for it in view.boards),
        crossings=tuple(replace(it, distance=it.distance - run) for it in view.crossings),
        platforms=tuple(replace(it, distance=it.distance - run) for it in view.platforms),
    )


@lru_cache(maxsize=4)
def _backdrop(settings: CameraSettings, visibility: float) -> Image.Image:
    canvas = Canvas(settings, visibility)
    canvas.sky(_SKY)
    canvas.land(_GRASS)
    canvas.floor((-2.4, 2.4), (0, HORIZON_M), shaded(_BALLAST, 0.12))
    canvas.floor((-1.8, 1.8), (0, HORIZON_M), _BALLAST)
    return canvas.image


def _scenery(front: float, spacing: float, up_to: float) -> Iterator[tuple[float, _Chance]]:
    """From far to near, each with its distance."""
    for number in range(math.floor((front + up_to) / spacing), math.floor(front / spacing), -1):
        yield number * spacing - front, _CHANCES[number % len(_CHANCES)]


def _draw_ground(canvas: Canvas, front: float) -> None:
    for z, chance in _scenery(front, _TUFT_SPACING_M, canvas.resolves_up_to(_TUFT_SPACING_M)):
        x = chance.side * (2.5 + 12 * chance.offset**2)
        tuft = (x, x + chance.side * (0.3 + chance.size))
        canvas.floor(tuft, (z, z + 0.3 + chance.size), shaded(_GRASS, 0.25 * chance.darkness))
    resolved_up_to = canvas.resolves_up_to(_SLEEPER_SPACING_M)
    canvas.floor((-1.3, 1.3), (resolved_up_to, HORIZON_M), mix(_BALLAST, _SLEEPER, 0.55))
    for z, chance in _scenery(front, _SLEEPER_SPACING_M, resolved_up_to):
        canvas.floor((-1.3, 1.3), (z, z + 0.22), shaded(_SLEEPER, 0.25 * chance.darkness))


def _upright_things(canvas: Canvas, view: CabView) -> Iterator[tuple[float, Callable[[], None]]]:
    """Each with its distance. Trees keep clear of roads, and never hide an object."""
    for z, chance in _scenery(view.front, _TREE_SPACING_M, min(_TREES_UP_TO_M, view.visibility)):
        if not any(-5 < z - crossing.distance < crossing.length + 5 for crossing in view.crossings):
            yield HORIZON_M + z, partial(_draw_tree, canvas, z, chance)
    for board in view.boards:
        yield board.distance, partial(figures.draw_board, canvas, board)
    for crossing in view.crossings:
        yield crossing.distance, partial(figures.draw_crossing_signs, canvas, crossing)
    for thing in view.objects:
        yield thing.distance, partial(figures.draw_object, canvas, thing)


def _draw_tree(canvas: Canvas, z: float, chance: _Chance) -> None:
    x, height = chance.side * (14 + 30 * chance.offset), 6 + 7 * chance.size
    leaves = shaded(_LEAVES, 0.45 * chance.darkness)
    canvas.plate((x - 0.2, x + 0.2), (0, 0.4 * height), z, _TRUNK)
    canvas.oval((x - 0.35 * height, x + 0.35 * height), (0.22 * height, 0.75 * height), z, shaded(leaves, 0.15))
    canvas.oval((x - 0.24 * height, x + 0.28 * height), (0.42 * height, height), z, leaves)
