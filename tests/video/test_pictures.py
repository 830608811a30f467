import math
from dataclasses import replace

import av
import numpy as np
import pytest

from atolab.video import quality
from atolab.video.drawing import advanced, draw
from rail_model.automation import ObjectClass
from rail_model.infrastructure import Side
from rail_model.messages.gateway import BoardInView, CabView, CrossingInView, CrossingSignal, PlatformInView, Sighting
from tests.video.rig import TINY

LEVEL = TINY.revised(width=320, height=180, tilt_deg=0)
EMPTY = CabView(0, front=0, speed=10, visibility=10_000)


def pixels(settings=LEVEL, **changes):
    return np.asarray(draw(replace(EMPTY, **changes), settings), int)


def thing(kind=ObjectClass.UNKNOWN, distance=40, offset=0):
    return Sighting("it", kind, distance, offset, length=0.1, width=2, height=2)


@pytest.mark.parametrize("field_of_view", [20, 60])
def test_an_object_stands_where_a_pinhole_camera_sees_it(field_of_view):
    settings = LEVEL.revised(field_of_view_deg=field_of_view)
    rows, columns = np.nonzero((pixels(settings, objects=(thing(offset=3),)) != pixels(settings)).any(axis=2))
    per_metre = 320 / math.tan(math.radians(field_of_view / 2)) / 40
    expected = 320 + 2 * per_metre, 320 + 4 * per_metre, 180 + 0.8 * per_metre, 180 + 2.8 * per_metre
    assert (columns.min(), columns.max(), rows.min(), rows.max()) == pytest.approx(expected, abs=1.5)


def test_everything_has_a_look_of_its_own():
    views = [
        {},
        {"front": 0.2},
        {"boards": (BoardInView("M1", 20),)},
        {"boards": (BoardInView("M2", 20),)},
        *({"objects": (thing(kind),)} for kind in ObjectClass),
        *({"crossings": (CrossingInView("X", 30, 8, signal),)} for signal in CrossingSignal),
        *({"platforms": (PlatformInView(-10, 80, side),)} for side in (Side.LEFT, Side.RIGHT, Side.BOTH)),
    ]
    assert len({pixels(**view).tobytes() for view in views}) == len(views)


def test_fog_leaves_a_twentieth_of_the_contrast_at_the_visibility():
    def redness(visibility):
        red, _, blue = pixels(objects=(thing(ObjectClass.TRAIN),), visibility=visibility)[226, 320]
        return red - blue

    assert (redness(40) - redness(0)) / (redness(math.inf) - redness(0)) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("tilt", [-20, 20])
def test_things_at_and_behind_the_lens_can_be_drawn(tilt):
    settings = TINY.revised(tilt_deg=tilt, field_of_view_deg=120, above_rail=1.5)
    objects = tuple(thing(kind, distance, 1) for kind in ObjectClass for distance in (-5, 0, 0.5, 1))
    boards = BoardInView("two\nlines", 0.5), BoardInView("two\nlines", 3), BoardInView("", 3)
    assert (pixels(settings, objects=objects, boards=boards) != pixels(settings)).any()


def test_a_view_goes_on_at_its_speeds():
    view = advanced(replace(EMPTY, objects=(replace(thing(), along=2, across=-1),)), 500)
    assert (view.front, view.objects[0].distance, view.objects[0].offset) == (5, 36, -0.5)


def test_quality_follows_the_definitions():
    def flat(luma):
        return av.VideoFrame.from_ndarray(np.full((96, 64), luma, np.uint8), "yuv420p")

    assert quality.squared_error(flat(100), flat(110)) == 100
    assert quality.psnr_db(100) == pytest.approx(28.13, abs=0.01)
    assert quality.ssim(flat(100), flat(200)) == pytest.approx(2 * 100 * 200 / (100**2 + 200**2), abs=0.001)
    assert quality.psnr_db(0) == 100
