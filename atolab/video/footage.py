"""What is in front of the lens: the simulation as it runs, a ride simulated before, or a user's video file."""

from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple, Protocol, Self

import av
from PIL import Image, ImageOps

from atolab.errors import InputError
from atolab.video.drawing import advanced, draw
from rail_model.messages.gateway import GATEWAY_CYCLE_MS, CabView
from rail_model.messages.video import CameraSettings

STALE_VIEW_MS = 3 * GATEWAY_CYCLE_MS
_LOCAL_ONLY = {"format_whitelist": "mov,matroska,avi,mpegts,mpeg,h264,hevc", "protocol_whitelist": "none"}
"""No playlist, and no way from the file to another file or to the network."""
_UNREADABLE = "not a readable video; expected MP4, MOV, Matroska, WebM, AVI, MPEG or raw H.264 or H.265"
_USUAL_FRAMES_PER_S = 25


class Shot(NamedTuple):
    image: Image.Image
    """In the proportions of the camera."""
    view: CabView | None = None


class Footage(Protocol):
    def shoot(self, now_ms: int, elapsed_ms: int, settings: CameraSettings) -> Shot | None:
        """`elapsed_ms` starts again with each camera, so that a recording shows the same to all of them."""


class LiveView:
    """Without fresh views it gives nothing. An old one under a new time stamp would fool the receiver."""

    def __init__(self) -> None:
        self.view: CabView | None = None

    def shoot(self, now_ms: int, elapsed_ms: int, settings: CameraSettings) -> Shot | None:
        if self.view is None or now_ms - self.view.time_ms > STALE_VIEW_MS:
            return None
        view = advanced(self.view, now_ms)
        return Shot(draw(view, settings), view)


class Ride:
    """It stands still at its last view."""

    def __init__(self, views: Sequence[CabView]) -> None:
        self._views = views

    def shoot(self, now_ms: int, elapsed_ms: int, settings: CameraSettings) -> Shot:
        views = self._views
        time_ms = min(views[0].time_ms + elapsed_ms, views[-1].time_ms)
        view = advanced(views[bisect_right(views, time_ms, key=lambda view: view.time_ms) - 1], time_ms)
        return Shot(draw(view, settings), view)


class VideoFile:
    """A local file, played in a loop and fitted into the picture with black bars. Raises `InputError`."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
        self._path = path
        self._start()

    def _start(self) -> None:
        self._elapsed_ms = 0
        self._frames = self._looped()
        self._frame, self._ends_ms = next(self._frames)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._frames.close()

    def shoot(self, now_ms: int, elapsed_ms: int, settings: CameraSettings) -> Shot:
        if elapsed_ms < self._elapsed_ms:
            self._frames.close()
            self._start()
        self._elapsed_ms = elapsed_ms
        while self._ends_ms <= elapsed_ms:
            self._frame, self._ends_ms = next(self._frames)
        return Shot(self._fitted(self._frame, settings))

    def _looped(self) -> Generator[tuple[av.VideoFrame, float], None, None]:
        """Each frame with the time at which the next is due."""
        ends_ms = 0.0
        while True:
            began_ms, seconds = ends_ms, 0.0
            try:
                for frame, seconds in self._played_once():
                    ends_ms = round(began_ms + 1000 * seconds, 3)
                    yield frame, ends_ms
            except PermissionError:
                raise
            except (av.FFmpegError, OSError) as error:  # FFmpeg may seek before the start of a short file
                cause = f"damaged after {seconds:.1f} s: {error.strerror}" if seconds else _UNREADABLE
                raise InputError(f"{self._path}: {cause}") from None
            if not seconds:
                raise InputError(f"{self._path}: it holds no pictures")

    def _played_once(self) -> Iterator[tuple[av.VideoFrame, float]]:
        # FFmpeg gets an open file, because it would read a name as a URL.
        with (
            self._path.open("rb") as file,
            av.open(file, "r", container_options=dict(_LOCAL_ONLY), metadata_errors="ignore") as container,
        ):
            if (stream := container.streams.best("video")) is None:
                return
            assert isinstance(stream, av.VideoStream)
            self._pixel_aspect = float(stream.sample_aspect_ratio or 1)
            usual_s = 1 / float(stream.guessed_rate or _USUAL_FRAMES_PER_S)
            seconds = 0.0
            for frame, following in pairwise(chain(container.decode(stream), [None])):
                assert frame is not None
                if following is None or following.pts is None or frame.pts is None or following.pts <= frame.pts:
                    seconds += usual_s
                else:
                    seconds += following.time - frame.time
                yield frame, seconds

    def _fitted(self, frame: av.VideoFrame, settings: CameraSettings) -> Image.Image:
        size, is_turned = (settings.width, settings.height), frame.rotation % 180 == 90
        room, shape = size[::-1] if is_turned else size, (frame.width * self._pixel_aspect, frame.height)
        scale = min(room[0] / shape[0], room[1] / shape[1])
        width, height = (max(1, round(scale * side)) for side in shape)
        image = Image.fromarray(frame.to_ndarray(width=width, height=height, format="rgb24", interpolation="AREA"))
        return ImageOps.pad(image.rotate(frame.rotation, expand=True), size)
