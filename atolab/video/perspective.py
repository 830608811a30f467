"""A pinhole camera over straight, level track, which paints flat shapes in fog.

Metres throughout: `x` to the right of the track's centre, `y` above the rails, `z` ahead of the train's front.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from PIL import Image, ImageDraw, ImageFont

from rail_model.messages.video import CameraSettings

Colour = tuple[int, int, int]
Span = tuple[float, float]

FOG: Colour = (205, 212, 218)
HORIZON_M = 5000.0
NEAREST_M = 0.5
_CONTRAST_AT_VISIBILITY = 0.05
_SHADES_OF_FOG = 100
_SMOOTHED_UP_TO_ROWS = 540


@lru_cache(maxsize=8192)
def mix(one: Colour, other: Colour, share_of_other: float) -> Colour:
    red, green, blue = (round(a + (b - a) * share_of_other) for a, b in zip(one, other, strict=True))
    return red, green, blue


def shaded(colour: Colour, darkness: float) -> Colour:
    return mix(colour, (0, 0, 0), darkness)


class Canvas:
    """What is painted later covers what was painted before. A small picture is painted at twice its size."""

    def __init__(self, settings: CameraSettings, visibility: float, backdrop: Image.Image | None = None) -> None:
        scale = 2 if settings.height <= _SMOOTHED_UP_TO_ROWS else 1
        self.image = (
            backdrop.copy() if backdrop else Image.new("RGB", (scale * settings.width, scale * settings.height))
        )
        self.visibility = max(visibility, NEAREST_M)
        self._pen = ImageDraw.Draw(self.image)
        self._centre = self.image.width / 2, self.image.height / 2
        self._focal_length = self._centre[0] / math.tan(math.radians(settings.field_of_view_deg) / 2)
        self._height = settings.above_rail
        self._sin, self._cos = math.sin(tilt := math.radians(settings.tilt_deg)), math.cos(tilt)

    def project(self, x: float, y: float, z: float) -> tuple[float, float]:
        y -= self._height
        scale = self._focal_length / max(z * self._cos + y * self._sin, 0.1)
        return self._centre[0] + x * scale, self._centre[1] - (y * self._cos - z * self._sin) * scale

    def sky(self, colour: Colour) -> None:
        horizon = self.project(0, 0, HORIZON_M)[1]
        for row in range(self.image.height):
            elevation = max(horizon - row, 0) / self._focal_length
            blue = min(1, 5 * elevation) * self._contrast(500)
            self._pen.line((0, row, self.image.width, row), mix(FOG, colour, blue))

    def land(self, colour: Colour) -> None:
        for near, far in self._slices((0, HORIZON_M)):
            top = max(self.project(0, 0, far)[1], 0)
            if top < self.image.height:
                self._pen.rectangle((0, top, *self.image.size), self._in_fog(colour, near))

    def resolves_up_to(self, spacing: float) -> float:
        """How far away lines on the ground with this spacing are still a row and a half apart."""
        return math.sqrt(self._focal_length * self._height * spacing / 1.5)

    def floor(self, xs: Span, zs: Span, colour: Colour, y: float = 0.0) -> None:
        for near, far in self._slices(zs):
            self._polygon(((xs[0], y, near), (xs[1], y, near), (xs[1], y, far), (xs[0], y, far)), colour, near)

    def wall(self, x: float, ys: Span, zs: Span, colour: Colour) -> None:
        """Parallel to the track."""
        for near, far in self._slices(zs):
            self._polygon(((x, ys[0], near), (x, ys[1], near), (x, ys[1], far), (x, ys[0], far)), colour, near)

    def face(self, outline: Iterable[tuple[float, float]], z: float, colour: Colour) -> None:
        """Facing the train."""
        if z >= NEAREST_M:
            self._polygon([(x, y, z) for x, y in outline], colour, z)

    def plate(self, xs: Span, ys: Span, z: float, colour: Colour) -> None:
        self.face(((xs[0], ys[0]), (xs[1], ys[0]), (xs[1], ys[1]), (xs[0], ys[1])), z, colour)

    def oval(self, xs: Span, ys: Span, z: float, colour: Colour) -> None:
        if z >= NEAREST_M:
            (left, top), (right, bottom) = self.project(xs[0], ys[1], z), self.project(xs[1], ys[0], z)
            if right > max(left, 0) and left < self.image.width and bottom > top:
                self._pen.ellipse((left, top, right, bottom), self._in_fog(colour, z))

    def block(self, xs: Span, ys: Span, zs: Span, colour: Colour) -> None:
        if xs[0] > 0 or xs[1] < 0:
            self.wall(min(xs, key=abs), ys, zs, shaded(colour, 0.25))
        if ys[1] < self._height:
            self.floor(xs, zs, mix(colour, FOG, 0.25), ys[1])
        self.plate(xs, ys, zs[0], colour)

    def write(self, text: str, x: float, y: float, z: float, height: float) -> None:
        if z >= NEAREST_M and 5 <= (size := round(height * self._focal_length / z)) <= self.image.height:
            self._pen.text(self.project(x, y, z), text, self._in_fog((0, 0, 0), z), _font(size), anchor="mm")

    def _slices(self, zs: Span) -> Iterable[Span]:
        """From far to near, each short enough to have one colour in the fog."""
        near, far = max(zs[0], NEAREST_M), min(zs[1], HORIZON_M)
        if near < far < near + 2:
            return [(near, far)]
        edges = [near]
        while edges[-1] < far:
            edges.append(min(far, edges[-1] + max(self.visibility / 80, edges[-1] / 6)))
        return reversed(list(pairwise(edges)))

    def _polygon(self, corners: Iterable[tuple[float, float, float]], colour: Colour, z: float) -> None:
        self._pen.polygon([self.project(*corner) for corner in corners], self._in_fog(colour, z))

    def _contrast(self, z: float) -> float:
        return math.pow(_CONTRAST_AT_VISIBILITY, z / self.visibility)

    def _in_fog(self, colour: Colour, z: float) -> Colour:
        return mix(FOG, colour, round(self._contrast(z) * _SHADES_OF_FOG) / _SHADES_OF_FOG)


@lru_cache(maxsize=64)
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
